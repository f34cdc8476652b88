// Keeps the constructs of one stack from sharing a key, where one would replace or delete the other's object.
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
  readonly bucket: IBucket;
  readonly prop: "inputPrefix" | "outputPrefix" | "errorsPrefix" | "workPrefix";
  readonly prefix: string;
}

/** Nothing is compared across stacks, where a name such as `data-${Aws.ACCOUNT_ID}` may stand for different buckets. */
const claimsByStack = new WeakMap<Stack, Claim[]>();

/** Records a construct's prefixes. Throws if an earlier construct of its stack has an overlapping one on that bucket. */
export function claimPrefixes(scope: Construct, bucket: IBucket, { prefixes, slicing }: ResolvedProps): void {
  const { path } = scope.node;
  const claims: Claim[] = [
    { path, bucket, prop: "inputPrefix", prefix: prefixes.input },
    { path, bucket, prop: "outputPrefix", prefix: prefixes.output },
    { path, bucket, prop: "errorsPrefix", prefix: prefixes.errors },
  ];
  if (slicing) claims.push({ path, bucket, prop: "workPrefix", prefix: slicing.workPrefix });

  const stack = Stack.of(scope);
  const earlierClaims = claimsByStack.get(stack) ?? [];
  const problems = claims.flatMap((claim) => {
    const earlier = earlierClaims.find((each) => areInConflict(claim, each));
    return earlier ? [`${describe(claim)} overlaps ${describe(earlier)}: set another ${claim.prop} on ${path}`] : [];
  });
  if (problems.length > 0) {
    throw new Error(`constructs on one bucket could replace each other's objects: ${problems.join("; ")}`);
  }
  claimsByStack.set(stack, [...earlierClaims, ...claims]);
}

function areInConflict(a: Claim, b: Claim): boolean {
  // Under a work prefix, each execution has a folder of its own.
  if (a.prop === "workPrefix" && b.prop === "workPrefix") return false;
  return isSameBucket(a.bucket, b.bucket) && prefixesOverlap(a.prefix, b.prefix);
}

function describe({ path, prop, prefix }: Claim): string {
  return `the ${prop} "${prefix}" of ${path}`;
}
