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

/** The construct's props whose names differ from their keys. */
const PROP_NAMES: Partial<Record<ContextKey, string>> = {
  timeoutSeconds: "timeout",
  logRetentionDays: "logRetention",
  alarmTopicArn: "alarmTopic",
};

/** The key that a user meant by `given`, which is that key or its prop's name, in any letter case. */
export function intendedKey(given: string): ContextKey | undefined {
  const matches = (name: string | undefined): boolean => name?.toLowerCase() === given.toLowerCase();
  return CONTEXT_KEYS.find((key) => matches(key) || matches(PROP_NAMES[key]));
}
