import { Annotations, Duration, RemovalPolicy, Stack, Token } from "aws-cdk-lib";
import type { Construct } from "constructs";
import { type Prefixes, requireSafePrefixes, resolvePrefixes } from "../lambda/bucket/layout.ts";
import { DEFAULT_MEMORY_MB } from "../lambda/bucket/settings.ts";
import { describeValue } from "../lambda/core/model/describe-value.ts";
import { MAX_STREAM_BYTES } from "../lambda/core/model/limits.ts";
import type { HyperloopProps } from "./props.ts";

/** A shorter timeout may keep back too little time, at 7% of a core, to finish the current case and write a report. */
const SAFE_TIMEOUT_SECONDS = 30;

/** The most items that an inline Map state runs at once. */
const MAP_CONCURRENCY = 40;

const DEFAULT_SLICE_BYTES = 64 * 2 ** 20;
const DEFAULT_WORK_PREFIX = "hyperloop-work/";

const FAN_OUT_PROPS = ["sliceBytes", "maxConcurrentSlices", "workPrefix"] as const;

/** The props with their defaults filled in. */
export interface ResolvedProps {
  readonly trigger: NonNullable<HyperloopProps["trigger"]>;
  readonly prefixes: Prefixes;
  readonly memorySize: number;
  readonly timeout: Duration;
  readonly removalPolicy: RemovalPolicy;
  /** Set only where fan-out is on. */
  readonly slicing?: Slicing;
}

export interface Slicing {
  readonly sliceBytes: number;
  readonly maxConcurrentSlices: number;
  readonly workPrefix: string;
}

/** Fills in the defaults, and throws for what could not be deployed or would not be safe. */
export function resolveProps(scope: Construct, props: HyperloopProps): ResolvedProps {
  const {
    trigger = "notification",
    memorySize = DEFAULT_MEMORY_MB,
    timeout = Duration.minutes(15),
    removalPolicy = RemovalPolicy.RETAIN,
  } = props;
  const prefixes = resolvePrefixes({
    input: requireLiteral("inputPrefix", props.inputPrefix),
    output: requireLiteral("outputPrefix", props.outputPrefix),
    errors: requireLiteral("errorsPrefix", props.errorsPrefix),
  });
  requireWithin("memorySize", memorySize, { min: 128, max: 10_240, unit: "MB" });
  if (typeof timeout?.toSeconds !== "function") {
    throw new Error(`timeout must be a Duration, such as Duration.seconds(300), found ${describeValue(timeout)}`);
  }
  // The CDK's own check for a whole number would not show that the amount is a string.
  requireWithin("timeout", timeout.toSeconds({ integral: false }), { min: 5, max: 900, unit: "seconds" });
  if (trigger !== "notification" && trigger !== "eventBridge") {
    throw new Error(`trigger must be "notification" or "eventBridge", found ${JSON.stringify(trigger)}`);
  }
  const { account, region } = Stack.of(scope);
  requireSame(props.bucket?.env.region, region, "S3 triggers no function in another region");
  if (trigger === "eventBridge") {
    requireSame(props.bucket?.env.account, account, "S3 sends events only to EventBridge in the bucket's own account");
  }

  if (!timeout.isUnresolved() && timeout.toSeconds() < SAFE_TIMEOUT_SECONDS) {
    Annotations.of(scope).addWarningV2(
      "hyperloop:shortTimeout",
      `With a timeout under ${SAFE_TIMEOUT_SECONDS} seconds, Lambda may end the function before it has written its OUT_OF_TIME report.`,
    );
  }
  // An explicit `false`, as in `fanOut: isProd`, shows that the user knows of the switch.
  if (props.fanOut === undefined) warnOfIgnoredFanOutProps(scope, props);
  return {
    trigger,
    prefixes,
    memorySize,
    timeout,
    removalPolicy,
    slicing: isFanOutOn(props.fanOut) ? resolveSlicing(props, prefixes) : undefined,
  };
}

/** CDK context from `-c` is always a string, and its type, `any`, passes for a boolean. */
function isFanOutOn(fanOut: boolean | string | undefined): boolean {
  if (typeof fanOut !== "string" || fanOut === "") return Boolean(fanOut);
  const word = fanOut.trim().toLowerCase();
  if (word === "true" || word === "false") return word === "true";
  throw new Error(`fanOut must be true or false, found ${describeValue(fanOut)}`);
}

function warnOfIgnoredFanOutProps(scope: Construct, props: HyperloopProps): void {
  const ignored = FAN_OUT_PROPS.filter((name) => props[name] !== undefined);
  if (ignored.length === 0) return;
  Annotations.of(scope).addWarningV2(
    "hyperloop:fanOutIsOff",
    `fanOut is off, so these settings are ignored: ${ignored.join(", ")}. Set fanOut to true or false, or remove them.`,
  );
}

function resolveSlicing(props: HyperloopProps, prefixes: Prefixes): Slicing {
  const { sliceBytes = DEFAULT_SLICE_BYTES, maxConcurrentSlices = MAP_CONCURRENCY } = props;
  const workPrefix = requireLiteral("workPrefix", props.workPrefix) ?? DEFAULT_WORK_PREFIX;
  requireSafePrefixes({ ...prefixes, work: workPrefix });
  requireWithin("sliceBytes", sliceBytes, { min: 1, max: MAX_STREAM_BYTES, unit: "bytes" });
  requireWithin("maxConcurrentSlices", maxConcurrentSlices, { min: 1, max: MAP_CONCURRENCY, unit: "slices" });
  return { sliceBytes, maxConcurrentSlices, workPrefix };
}

function requireLiteral(name: string, prefix: string | undefined): string | undefined {
  if (!Token.isUnresolved(prefix)) return prefix;
  throw new Error(`${name} must be plain text, found a token: prefixes are checked for overlap at synth time`);
}

function requireWithin(name: string, value: number, range: { min: number; max: number; unit: string }): void {
  // A token's value is not known until the deploy.
  if (Token.isUnresolved(value)) return;
  const { min, max, unit } = range;
  if (Number.isInteger(value) && value >= min && value <= max) return;
  throw new Error(`${name} must be a whole number of ${unit} from ${min} to ${max}, found ${describeValue(value)}`);
}

/** Throws if the bucket's region or account is known to differ from the stack's. */
function requireSame(ofBucket: string | undefined, ofStack: string, reason: string): void {
  if (!ofBucket) return;
  const areBothKnown = !Token.isUnresolved(ofBucket) && !Token.isUnresolved(ofStack);
  if (areBothKnown && ofBucket !== ofStack) {
    throw new Error(`the bucket is in ${ofBucket} and the stack in ${ofStack}: ${reason}`);
  }
}
