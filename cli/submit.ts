import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { EXIT, messageOf, parse } from "./command.ts";
import { PipeClosed } from "./io.ts";
import { DEPLOYMENT_HELP, DEPLOYMENT_OPTIONS, findDeployment } from "./remote/deployment.ts";
import { Interrupted } from "./remote/session.ts";
import { toFolder, toStdout } from "./submit/destinations.ts";
import { type LocalFile, listFiles } from "./submit/files.ts";
import { Progress } from "./submit/progress.ts";
import { type Output, Results } from "./submit/results.ts";
import { upload } from "./submit/upload.ts";

export const help = `Usage: hyperloop submit FILE... [--out DIR]

Uploads files and folders, waits for the deployed function, and fetches each output or prints its error
report. Exits with 1 if any file failed. A file goes by its own name, and a file in a folder by its path
inside that folder; there, names that start with a dot are passed over.

Options:
  --out DIR             Save the outputs here, in place of printing them
${DEPLOYMENT_HELP}

Example:
  hyperloop submit inputs/ --out answers/`;

/** How long a stopped run may take to remove its unfinished uploads. */
const CLEAN_UP_MS = 10_000;

export async function run(args: string[]): Promise<number> {
  const options = { ...DEPLOYMENT_OPTIONS, out: { type: "string" } } as const;
  const { values, positionals } = parse(args, options, { required: ["FILE"], most: Infinity });
  const files = listFiles(positionals, values.out);
  const destination = values.out === undefined ? toStdout(files.length > 1) : toFolder(values.out, files);
  const deployment = await findDeployment(values);
  const { session, limit } = deployment;
  for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => session.stop(new Interrupted()));

  const results = new Results(deployment);
  const progress = new Progress(files.length);
  const submitFile = async (file: LocalFile): Promise<Output> => {
    const stamp = await limit(upload, file, deployment);
    progress.uploaded();
    return results.waitFor(file.name, stamp);
  };
  const everyFile = Promise.all(
    files.map((file) =>
      destination(file, submitFile(file), progress).then(
        () => progress.solved(),
        (error: unknown) => {
          if (error instanceof PipeClosed || session.stopped.aborted) return;
          progress.failed(`${file.path}: ${messageOf(error)}`);
        },
      ),
    ),
  );
  await Promise.race([everyFile, once(session.stopped, "abort").then(() => sleep(CLEAN_UP_MS))]);

  if (!session.stopped.aborted) return progress.finish() ? EXIT.ok : EXIT.refused;
  progress.stop();
  throw session.stopped.reason;
}
