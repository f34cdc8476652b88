// `npm start [-- FILE]`: the main job without AWS. Uploads a file, invokes the bundle, and prints the result.
import { createReadStream } from "node:fs";
import { join, resolve } from "node:path";
import { counted, EXIT, messageOf, parse, UsageError, wholeNumber } from "../cli/command.ts";
import { runAndExit } from "../cli/exit.ts";
import { PipeClosed, unreadable, warn, write } from "../cli/io.ts";
import { uploadEvent } from "../lambda/bucket/event.ts";
import { DEFAULT_PREFIXES, keysFor } from "../lambda/bucket/layout.ts";
import { MAX_STREAM_BYTES } from "../lambda/core/model/limits.ts";
import { replaceUserSettings } from "./environment.ts";
import { LocalFunction } from "./local-function.ts";
import type { InvokeResult } from "./runtime.ts";
import { type Endpoint, LocalS3 } from "./s3-server.ts";
import { removeTemporaryFoldersOnExit } from "./temporary-folders.ts";

const SAMPLE = join(import.meta.dirname, "..", "examples", "sample.txt");

async function run(args: string[]): Promise<number> {
  const { values, positionals } = parse(args, { slice: { type: "string" } }, { max: 1 });
  const sliceBytes = wholeNumber("slice", values.slice, { min: 1, max: Number.MAX_SAFE_INTEGER });
  const [file = SAMPLE] = positionals;
  await using s3 = await LocalS3.start();
  const keys = keysFor("input.txt", DEFAULT_PREFIXES);

  // npm runs a script in the package's folder, and keeps the user's own in INIT_CWD.
  const body = file === "-" ? process.stdin : createReadStream(resolve(process.env.INIT_CWD ?? "", file));
  await s3.put(keys.input, body).catch((error: unknown) => {
    throw body.errored ? unreadable(file, error) : error;
  });

  const event = uploadEvent(s3.bucket, keys.input);
  const summary = await (sliceBytes ? inSlices(event, s3.secure, sliceBytes) : inOneCall(event, s3.secure));
  const output = await s3.get(keys.output);
  if (output) write(output);
  else warn("The file was refused. Its report:", ...`${await s3.get(keys.report)}`.trimEnd().split("\n"));
  warn(summary);
  return output ? EXIT.ok : EXIT.refused;
}

async function inOneCall(event: unknown, endpoint: Endpoint): Promise<string> {
  await using lambda = new LocalFunction({ endpoint });
  const call = await lambda.invoke(event);
  if (call.error) throw new Error(`the function failed: ${call.error}`);
  return `function: ${call.wallMs.toFixed(0)} ms, ${costOf([call])}`;
}

async function inSlices(event: unknown, endpoint: Endpoint, sliceBytes: number): Promise<string> {
  // Imported only here, since it loads the CDK, which takes a second.
  const { runFannedOut } = await import("./fan-out.ts");
  const { calls, error } = await runFannedOut(event, { endpoint, sliceBytes: Math.min(sliceBytes, MAX_STREAM_BYTES) });
  if (error) throw new Error(`the execution failed: ${error}`);
  const slices = calls.filter(({ step }) => step === "slice").length;
  const reason = slices === 0 ? ", since the file went the single way" : "";
  return `fan-out: ${counted(slices, "slice")} ran${reason}; ${costOf(calls)}`;
}

function costOf(calls: InvokeResult[]): string {
  const cpuMs = calls.reduce((sum, call) => sum + call.cpuMs, 0);
  const peakMiB = Math.max(...calls.map((call) => call.peakMiB));
  return `${cpuMs.toFixed(0)} ms of CPU, peak memory ${peakMiB.toFixed(1)} MiB`;
}

/** Prints an error, and returns its exit code. */
function reportError(error: unknown): number {
  if (error instanceof PipeClosed) return EXIT.ok;
  // The error of a function that has crashed ends with its logs.
  warn(...messageOf(error).split("\n"));
  if (!(error instanceof UsageError)) return EXIT.failed;
  warn("Usage: npm start [-- FILE] [--slice BYTES]");
  return EXIT.usage;
}

replaceUserSettings();
removeTemporaryFoldersOnExit();
runAndExit(() => run(process.argv.slice(2)).catch(reportError));
