// Sees at synthesis whether a deploy of the bucket's own stack would remove the construct's trigger.
import { Annotations, CfnResource, Stack, Stage } from "aws-cdk-lib";
import type { IBucket } from "aws-cdk-lib/aws-s3";
import type { Construct } from "constructs";
import type { ResolvedProps } from "./resolve-props.ts";
import { isSameBucket } from "./same-bucket.ts";

const MERGE_FLAG = "@aws-cdk/aws-s3:keepNotificationInImportedBucket";

/** The properties of the CDK's `Custom::S3BucketNotifications`. */
interface Notifications {
  /** Whether a deploy replaces the bucket's whole configuration, and does not merge into it. */
  readonly Managed?: boolean;
  readonly NotificationConfiguration?: { readonly EventBridgeConfiguration?: object };
}

/** Adds a warning if the trigger is at risk. `reference` is the bucket on which the trigger was added. */
export function warnOfTriggerAtRisk(scope: Construct, reference: IBucket, trigger: ResolvedProps["trigger"]): void {
  // A validation runs once the construct's stage is complete, so it also sees what is added after the construct.
  scope.node.addValidation({
    validate: (): string[] => {
      for (const resource of notificationsInStageOf(scope)) {
        // The CDK makes it as Bucket/Notifications/Resource.
        const owner = resource.node.scope?.node.scope as IBucket | undefined;
        if (!owner || owner === reference || !isSameBucket(owner, reference)) continue;
        if (!removesTrigger(resource, trigger)) continue;
        Annotations.of(scope).addWarningV2("hyperloop:triggerAtRisk", describeRisk(owner, trigger));
      }
      return [];
    },
  });
}

/**
 * The rest of the app may be unfinished when a stage is synthesized. Reading a resource there would freeze it, since
 * the CDK can cache what it resolves, and the notifications that its owner adds later would be lost.
 */
function notificationsInStageOf(scope: Construct): CfnResource[] {
  const resources = scope.node.root.node.findAll().filter(isNotificationsResource);
  return resources.filter((resource) => Stage.of(resource) === Stage.of(scope));
}

function isNotificationsResource(construct: Construct): construct is CfnResource {
  return CfnResource.isCfnResource(construct) && construct.cfnResourceType === "Custom::S3BucketNotifications";
}

function removesTrigger(resource: CfnResource, trigger: ResolvedProps["trigger"]): boolean {
  const { Managed, NotificationConfiguration } = propertiesOf(resource);
  if (!Managed) return false;
  const keepsSwitchOn = NotificationConfiguration?.EventBridgeConfiguration !== undefined;
  return trigger === "notification" || !keepsSwitchOn;
}

function describeRisk(owner: IBucket, trigger: ResolvedProps["trigger"]): string {
  const setSwitch = "set eventBridgeEnabled: true on the bucket";
  const useEventBridge = trigger === "eventBridge" ? setSwitch : `use trigger: "eventBridge" and ${setSwitch}`;
  // The name of a nested stack is a token.
  const stackPath = Stack.of(owner).node.path;
  return (
    `The bucket ${owner.node.path} has notifications in stack ${stackPath}. A deploy that changes them ` +
    `replaces all others, which removes Hyperloop's trigger with no error. To prevent that, set "${MERGE_FLAG}": true ` +
    `in the app's context, or ${useEventBridge}. See "Other notifications on the bucket" in Hyperloop's docs/library.md.`
  );
}

/** As the template will have them, with any overrides. The CDK has no public way to read a custom resource's. */
function propertiesOf(resource: CfnResource): Notifications {
  const template = (resource as unknown as { _toCloudFormation(): object })._toCloudFormation();
  const [{ Properties }] = Object.values<{ Properties: Notifications }>(Stack.of(resource).resolve(template).Resources);
  return Properties;
}
