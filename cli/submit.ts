import { type Prefixes, resolvePrefixes } from "../lambda/bucket/layout.ts";
import { EXIT, messageOf, parse, UsageError, wholeNumber } from "./command.ts";
import { PipeClosed } from "./io.ts";
import { connect } from "./submit/connect.ts";
import { toFolder, toStdout } from "./submit/destinations.ts";
import { type LocalFile, listFiles } from "./submit/files.ts";
import { Progress } from "./submit/progress.ts";
import { type Output, Remote } from "./submit/remote.ts";

export const help = `Usage: hyperloop submit FILE... --bucket NAME [--out DIR]

Uploads files and folders, waits for the deployed function, and fetches each output or prints its error
report. Exits with 1 if any file failed. A file goes by its own name, and a file in a folder by its path
inside that folder; there, names that start with a dot are passed over.

Credentials, region and endpoint come from AWS_PROFILE, AWS_REGION, AWS_ENDPOINT_URL and ~/.aws.

Options:
  --bucket NAME         The stack's BucketName output
  --out DIR             Save the outputs here, in place of printing them
  --timeout SECONDS     How long to wait for each result, default 960
  --concurrency N       Requests at once, default 8
  --input-prefix P      Default input/
  --output-prefix P     Default output/
  --errors-prefix P     Default errors/

Example:
  hyperloop submit inputs/ --bucket my-bucket --out answers/`;

const TEXT = { type: "string" } as const;
const OPTIONS = {
  bucket: TEXT,
  out: TEXT,
  timeout: TEXT,
  concurrency: TEXT,
  "input-prefix": TEXT,
  "output-prefix": TEXT,
  "errors-prefix": TEXT,
};

export async function run(args: string[]): Promise<number> {
  const { values, positionals } = parse(args, OPTIONS, { required: ["FILE"], most: Infinity });
  const { bucket, out } = values;
  if (!bucket) throw new UsageError("missing --bucket");
  const timeoutSeconds = wholeNumber("timeout", values.timeout, [1, 86_400]) ?? 960;
  const concurrency = wholeNumber("concurrency", values.concurrency, [1, 50]) ?? 8;
  const prefixes = prefixesOf({
    input: values["input-prefix"],
    output: values["output-prefix"],
    errors: values["errors-prefix"],
  });
  const files = listFiles(positionals, out);
  const destination = out === undefined ? toStdout(files.length > 1) : toFolder(out, files);

  const client = await connect(bucket);
  const remote = new Remote({ client, bucket, prefixes, concurrency, timeoutSeconds });
  const progress = new Progress(files.length);
  const submitFile = async (file: LocalFile): Promise<Output> => {
    const stamp = await remote.upload(file);
    progress.uploaded();
    return remote.awaitOutput(file, stamp);
  };
  await Promise.all(
    files.map((file) =>
      destination(file, submitFile(file), progress).then(
        () => progress.solved(),
        (error: unknown) => {
          if (!(error instanceof PipeClosed)) progress.failed(`${file.path}: ${messageOf(error)}`);
        },
      ),
    ),
  );
  client.destroy();
  return progress.finish() ? EXIT.ok : EXIT.refused;
}

function prefixesOf(given: Partial<Prefixes>): Prefixes {
  try {
    return resolvePrefixes(given);
  } catch (error) {
    throw new UsageError(messageOf(error));
  }
}
