import { CloudFormationClient, DescribeStacksCommand, type Stack } from "@aws-sdk/client-cloudformation";
import { isErrorNamed } from "../../lambda/bucket/errors.ts";
import { OUTPUTS } from "../../lambda/bucket/settings.ts";
import type { Session } from "./session.ts";

/** A stack's outputs, by name. */
export type StackOutputs = Record<string, string | undefined> & Record<typeof OUTPUTS.bucket, string>;

/** Throws unless the outputs include the bucket's name. */
export async function getStackOutputs(stack: string, session: Session): Promise<StackOutputs> {
  const { Outputs = [], StackStatus } = (await describeStack(stack, session)) ?? {};
  const outputs = Object.fromEntries(Outputs.map(({ OutputKey, OutputValue }) => [OutputKey, OutputValue]));
  if (outputs[OUTPUTS.bucket]) return outputs;
  throw new Error(`stack "${stack}" has no ${OUTPUTS.bucket} output: ${explainNoOutputs(StackStatus)}`);
}

function explainNoOutputs(status = ""): string {
  const seeEvents = "and its events in CloudFormation say why";
  if (status === "DELETE_IN_PROGRESS") return `it is being deleted`;
  if (status === "DELETE_FAILED") return `its deletion failed (${status}), ${seeEvents}`;
  // A change set has been made for a new stack. The status lasts until someone executes that.
  if (status === "REVIEW_IN_PROGRESS") return `it has never been deployed (${status}): run "npx cdk deploy"`;
  const hasDeployFailed = status.endsWith("_FAILED") || status.startsWith("ROLLBACK_");
  if (hasDeployFailed) return `its deploy failed (${status}), ${seeEvents}`;
  if (status.endsWith("_IN_PROGRESS")) return `wait for its deploy (${status}), or pass --bucket`;
  const names = Object.values(OUTPUTS).join(", ");
  return (
    `the construct adds no outputs, so give the stack ${names}, as examples/cdk-app.cts does, or pass --bucket. ` +
    "Make them on the stack itself: inside a construct, an output gets a hashed name"
  );
}

async function describeStack(stack: string, session: Session): Promise<Stack | undefined> {
  const client = new CloudFormationClient(session.clientConfig);
  const label = { target: `stack "${stack}"`, permission: "cloudformation:DescribeStacks" };
  client.middlewareStack.add(session.retryMiddleware(() => label));
  try {
    const { Stacks } = await client.send(new DescribeStacksCommand({ StackName: stack }));
    return Stacks?.[0];
  } catch (error) {
    // This is CloudFormation's error for a stack that does not exist.
    if (!isErrorNamed(error, "ValidationError")) throw error;
    const advice = 'run "npx cdk deploy", look elsewhere with --profile or --region, or pass --stack or --bucket';
    throw new Error(`there is no stack "${stack}" in ${session.clientConfig.region}: ${advice}`);
  }
}
