import { CloudFormationClient, DescribeStacksCommand } from "@aws-sdk/client-cloudformation";
import { isNamed } from "../../lambda/bucket/failure.ts";
import type { Session } from "./session.ts";

/** A stack's outputs, by name. */
export async function outputsOf(stack: string, session: Session): Promise<Record<string, string | undefined>> {
  const client = new CloudFormationClient(session.config);
  const { region } = session.config;
  client.middlewareStack.add(
    session.persist(() => ({ target: `stack "${stack}"`, permission: "cloudformation:DescribeStacks" })),
  );
  const { Stacks = [] } = await client.send(new DescribeStacksCommand({ StackName: stack })).catch((error: unknown) => {
    if (!isNamed(error, "ValidationError")) throw error;
    const advice = 'run "npx cdk deploy", look elsewhere with --profile or --region, or pass --stack or --bucket';
    throw new Error(`there is no stack "${stack}" in ${region}: ${advice}`);
  });
  return Object.fromEntries((Stacks[0]?.Outputs ?? []).map(({ OutputKey, OutputValue }) => [OutputKey, OutputValue]));
}
