import { expect, it, onTestFinished, vi } from "vitest";
import { run } from "../support/command.ts";

it("keeps the user's FORCE_COLOR from a child process", async () => {
  vi.stubEnv("FORCE_COLOR", "1");
  onTestFinished(() => vi.unstubAllEnvs());
  expect(await run(process.execPath, ["--eval", "console.log(13)"])).toEqual({ code: 0, stdout: "13\n", stderr: "" });
});
