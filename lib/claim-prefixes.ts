// Keeps the constructs of one app from sharing a key, where one would replace or delete the other's object.
import { Stack } from "aws-cdk-lib";
import type { IBucket } from "aws-cdk-lib/aws-s3";
import type { Construct } from "constructs";
import { prefixesOverlap } from "../lambda/bucket/layout.ts";
import type { ResolvedProps } from "./resolve-props.ts";
import { isSameBucket } from "./same-bucket.ts";

/** One prefix that one construct uses. */
interface Claim {
  /** The construct's path. */
  readonly path: string;
  readonly stack: Stack;
  readonly bucket: IBucket;
  /** The construct's input prefix, whichever prefix it claims here. */
  readonly inputPrefix: string;
  readonly prop: "inputPrefix" | "outputPrefix" | "errorsPrefix" | "workPrefix";
  readonly prefix: string;
}

const claimsByApp = new WeakMap<Construct, Claim[]>();

/** Records a construct's prefixes. Throws if an earlier construct of its app has an overlapping one on that bucket. */
export function claimPrefixes(scope: Construct, bucket: IBucket, { prefixes, slicing }: ResolvedProps): void {
  const { path, root: app } = scope.node;
  const claimant = { path, stack: Stack.of(scope), bucket, inputPrefix: prefixes.input };
  const claims: Claim[] = [
    { ...claimant, prop: "inputPrefix", prefix: prefixes.input },
    { ...claimant, prop: "outputPrefix", prefix: prefixes.output },
    { ...claimant, prop: "errorsPrefix", prefix: prefixes.errors },
  ];
  if (slicing) claims.push({ ...claimant, prop: "workPrefix", prefix: slicing.workPrefix });

  const earlierClaims = claimsByApp.get(app) ?? [];
  const problems = claims.flatMap((claim) => {
    const earlier = earlierClaims.find((each) => areInConflict(claim, each));
    return earlier ? [`${describe(claim)} overlaps ${describe(earlier)}: set another ${claim.prop} on ${path}`] : [];
  });
  if (problems.length > 0) {
    throw new Error(`constructs on one bucket could replace each other's objects: ${problems.join("; ")}`);
  }
  claimsByApp.set(app, [...earlierClaims, ...claims]);
}

function areInConflict(a: Claim, b: Claim): boolean {
  // Under a work prefix, each execution has a folder of its own.
  if (a.prop === "workPrefix" && b.prop === "workPrefix") return false;
  // Two stacks with one input prefix solve the same files. They may also be for two accounts, where a name such as
  // `data-${Aws.ACCOUNT_ID}` stands for two buckets.
  if (a.stack !== b.stack && a.inputPrefix === b.inputPrefix) return false;
  return isSameBucket(a.bucket, b.bucket) && prefixesOverlap(a.prefix, b.prefix);
}

function describe({ path, prop, prefix }: Claim): string {
  return `the ${prop} "${prefix}" of ${path}`;
}
