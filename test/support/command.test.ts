import { spawnSync } from "node:child_process";
import { expect, it, onTestFinished } from "vitest";
import { run } from "./command.ts";

const HAS_PGREP = !spawnSync("pgrep").error;
const ENDLESS = 'console.log("started"); setInterval(() => {}, 1000)';

/** Ends the test while the program runs. `run` resolves only once every process that holds its output has ended. */
async function abandon(program, args) {
  const { promise: started, resolve } = Promise.withResolvers();
  // These hooks run in reverse order, so this one follows that of `run`.
  onTestFinished(async () => expect(await ended).toEqual({ code: null, stdout: "started\n", stderr: "" }));
  const ended = run(program, args, { onSpawn: ({ stdout }) => stdout.once("data", resolve) });
  await started;
}

it("ends a program that its test leaves running", () => abandon(process.execPath, ["--eval", ENDLESS]));

it.runIf(HAS_PGREP)("ends what a shell has started too", () =>
  abandon("sh", ["-c", '"$0" --eval "$1"; echo ended', process.execPath, ENDLESS]),
);
