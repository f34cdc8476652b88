/** The CDK context that this repository's app reads. docs/library.md describes each key. */
const CONTEXT_KEYS = [
  "stackName",
  "trigger",
  "inputPrefix",
  "outputPrefix",
  "errorsPrefix",
  "memorySize",
  "timeoutSeconds",
  "logRetentionDays",
  "removalPolicy",
  "alarmTopicArn",
  "fanOut",
  "sliceBytes",
  "maxConcurrentSlices",
  "workPrefix",
] as const;

export type ContextKey = (typeof CONTEXT_KEYS)[number];

/** What else a user may call a key: mostly the construct's prop, where that has another name. */
const OTHER_NAMES: Partial<Record<ContextKey, string>> = {
  stackName: "stack",
  timeoutSeconds: "timeout",
  logRetentionDays: "logRetention",
  alarmTopicArn: "alarmTopic",
};

/** Throws if any of these context keys was meant as one of ours, and is not. Other keys are someone else's. */
export function requireNoNearMiss(givenKeys: string[]): void {
  const problems = givenKeys.flatMap((given) => {
    const intended = intendedKey(given);
    return intended && intended !== given ? [`unknown context key ${given}: write ${intended}`] : [];
  });
  if (problems.length === 0) return;
  const sources = "-c, CDK_CONTEXT, cdk.json, cdk.context.json or ~/.cdk.json";
  throw new Error(`${problems.join("; ")} (a key can come from ${sources})`);
}

function intendedKey(given: string): ContextKey | undefined {
  const matches = (name: string | undefined): boolean => name !== undefined && comparable(name) === comparable(given);
  return CONTEXT_KEYS.find((key) => matches(key) || matches(OTHER_NAMES[key]));
}

function comparable(name: string): string {
  return name.replace(/[-_]/g, "").toLowerCase();
}
