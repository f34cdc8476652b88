// `npm start [-- FILE]`: the main job without AWS. Uploads a file, invokes the bundle, and prints the result.
import { createReadStream } from "node:fs";
import { join, resolve } from "node:path";
import { EXIT, messageOf } from "../cli/command.ts";
import { PipeClosed, unreadable, warn, write } from "../cli/io.ts";
import { DEFAULT_PREFIXES, keysFor } from "../lambda/bucket/layout.ts";
import { uploadEvent } from "./event.ts";
import { LocalFunction } from "./local-function.ts";
import { LocalS3 } from "./s3-server.ts";

const SAMPLE = join(import.meta.dirname, "..", "examples", "sample.txt");

async function run(file: string): Promise<number> {
  await using s3 = await LocalS3.start();
  const keys = keysFor("input.txt", DEFAULT_PREFIXES);

  // npm runs a script in the package's folder, and keeps the user's own in INIT_CWD.
  const body = file === "-" ? process.stdin : createReadStream(resolve(process.env.INIT_CWD ?? "", file));
  await s3.put(keys.input, body).catch((error: unknown) => {
    throw body.errored ? unreadable(file, error) : error;
  });

  await using lambda = new LocalFunction({ endpoint: s3.secure });
  const { error, wallMs, cpuMs, peakMiB } = await lambda.invoke(uploadEvent(s3.bucket, keys.input));
  if (error) throw new Error(`the function failed: ${error}`);
  const output = await s3.get(keys.output);
  if (output) write(output);
  else warn(`The file was refused. Its report:\n${(await s3.get(keys.report))?.toString().trimEnd()}`);
  warn(`function: ${wallMs.toFixed(0)} ms, ${cpuMs.toFixed(0)} ms of CPU, peak memory ${peakMiB.toFixed(1)} MiB`);
  return output ? EXIT.ok : EXIT.refused;
}

const [file = SAMPLE, ...extra] = process.argv.slice(2);
if (extra.length > 0 || file === "--help") {
  warn("Usage: npm start [-- FILE]");
  process.exitCode = EXIT.usage;
} else {
  process.exitCode = await run(file).catch((error: unknown) => {
    if (error instanceof PipeClosed) return EXIT.ok;
    warn(messageOf(error));
    return EXIT.failed;
  });
}
