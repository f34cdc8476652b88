import { EXIT, parse } from "./command.ts";
import { findDeployment } from "./remote/deployment.ts";
import { DEPLOYMENT_HELP, DEPLOYMENT_OPTIONS } from "./remote/deployment-flags.ts";
import { Batch } from "./submit/batch.ts";
import { toStdout } from "./submit/destinations.ts";
import { listFiles } from "./submit/files.ts";
import { toFolder } from "./submit/out-folder.ts";
import { Progress } from "./submit/progress.ts";
import { closeLostTerminalsOnExit, stopOnSignal } from "./submit/signals.ts";

export const help = `Usage: hyperloop submit FILE... [--out DIR] [--resume]

Uploads files and folders, waits for the deployed function, and fetches each output or prints its error
report. Exits with 1 if any file failed.

In the bucket, a file keeps its own name, and a file from a folder its path inside that folder. Thumbs.db,
desktop.ini and names that start with a dot are skipped in folders.

--out replaces only an empty file or an earlier output. If any other is in the way, nothing is uploaded.

Options:
  --out DIR             Save the outputs in this folder, instead of printing them
  --resume              Do not upload a file if the bucket has an identical copy with a current result
${DEPLOYMENT_HELP}

Example:
  hyperloop submit inputs/ --out answers/
  hyperloop submit week1/ --folder week1 --out answers/week1/`;

const OPTIONS = { ...DEPLOYMENT_OPTIONS, out: { type: "string" }, resume: { type: "boolean" } } as const;

export async function run(args: string[]): Promise<number> {
  closeLostTerminalsOnExit();
  const { values, positionals } = parse(args, OPTIONS, { required: ["FILE"], max: Infinity });
  const files = listFiles(positionals, values.out);
  const destination =
    values.out === undefined ? toStdout({ withHeadings: files.length > 1 }) : toFolder(values.out, files);

  using progress = new Progress(files.length, { folder: values.folder });
  const deployment = await findDeployment(values);
  stopOnSignal((reason) => deployment.session.stop(reason));
  // Not before now, since signing in may ask for an MFA code on the same terminal.
  progress.show();

  await new Batch({ deployment, destination, progress, resume: values.resume ?? false }).run(files);
  return progress.hasFailures ? EXIT.refused : EXIT.ok;
}
