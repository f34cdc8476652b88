// Stops a command that would reach another stack, account or region than `cdk deploy` does. That one may be production.
// A cdk.json above the current folder may be someone else's, so it can stop a command, and never gives it a setting.
import { join } from "node:path";
import { DEFAULT_STACK } from "../../lambda/bucket/settings.ts";
import { quote } from "../../lambda/core/model/input-error.ts";
import { shellFlag, UsageError } from "../command.ts";
import { type AccountFlags, findProjectAbove, readProjectSettings, readStackName } from "./cdk-settings.ts";

/** What CloudFormation allows, and so what is safe to paste into a command. */
const STACK_NAME = /^[a-z][a-z\d-]*$/i;

const ACCOUNT_SETTINGS = [
  { name: "profile", variable: "CDK_PROFILE" },
  { name: "region", variable: "CDK_REGION" },
] as const;

interface TargetFlags extends AccountFlags {
  readonly stack?: string;
  readonly bucket?: string;
}

/** Throws with every flag that the user must add. */
export function requireClearTarget(flags: TargetFlags): void {
  if (flags.stack === "") throw new UsageError("--stack is empty, as from an unset variable: give the stack's name");
  if (flags.bucket !== undefined) return;

  const projectAbove = findProjectAbove();
  const problems: string[] = [];
  if (flags.stack === undefined) problems.push(...stackProblems(projectAbove));
  if (projectAbove !== undefined) problems.push(...accountProblems(projectAbove, flags));
  if (problems.length > 0) throw new UsageError(problems.join("; "));
}

function stackProblems(projectAbove: string | undefined): string[] {
  // The current folder counts too, so that a file above it cannot hide another name in ~/.cdk.json.
  const folders = projectAbove === undefined ? ["."] : [projectAbove, "."];
  const other = folders.map(readStackName).find((setting) => setting && setting.stackName !== DEFAULT_STACK);
  if (!other) return [];
  const { source, stackName } = other;
  const name = STACK_NAME.test(stackName) ? stackName : "NAME";
  return [`${source} sets stackName to ${quote(stackName)}, so name the stack: pass --stack ${name}`];
}

function accountProblems(projectAbove: string, flags: AccountFlags): string[] {
  return ACCOUNT_SETTINGS.flatMap(({ name, variable }) => {
    const isGiven = flags[name] !== undefined || process.env[variable] !== undefined;
    if (isGiven) return [];
    const value = readProjectSettings(projectAbove)?.[name]?.toString();
    if (value === undefined) return [];
    const setting = `${join(projectAbove, "cdk.json")} sets ${name} to ${quote(value)}`;
    return [`${setting}, which is not used from a subfolder: pass ${shellFlag(name, value)}`];
  });
}
