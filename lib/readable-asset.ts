import { chmodSync, existsSync, readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { AssetStaging } from "aws-cdk-lib";
import type { IConstruct } from "constructs";

const READABLE_BY_ALL = 0o444;

/**
 * Makes the files of a function's asset readable by all, or throws. The CDK keeps each file's mode in the zip, and
 * Lambda loads code as a user of its own, so a package built or installed under umask 027 would deploy and never run.
 */
export function makeAssetReadable(functionConstruct: IConstruct): void {
  for (const staging of functionConstruct.node.findAll()) {
    if (!(staging instanceof AssetStaging)) continue;
    // This is the copy in cdk.out, or the package's own folder under `cdk --no-staging`.
    const folder = staging.absoluteStagedPath;
    // The CDK may have deleted a temporary folder that it did not stage, or reused the path of a copy that is gone.
    if (!existsSync(folder)) continue;
    for (const name of readdirSync(folder)) makeReadable(join(folder, name));
  }
}

function makeReadable(path: string): void {
  if (isReadableByAll(path)) return;
  let cause: unknown;
  try {
    chmodSync(path, statSync(path).mode | READABLE_BY_ALL);
  } catch (error) {
    cause = error;
  }
  // Some file systems accept a new mode and ignore it.
  if (isReadableByAll(path)) return;
  throw new Error(
    `Lambda can only load files that all users may read, and the mode of ${path} cannot be changed to allow that: ` +
      "synthesize without --no-staging, into a folder that keeps file modes",
    { cause },
  );
}

function isReadableByAll(path: string): boolean {
  return (statSync(path).mode & READABLE_BY_ALL) === READABLE_BY_ALL;
}
