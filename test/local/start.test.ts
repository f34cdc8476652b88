import { readdirSync, watch } from "node:fs";
import { join } from "node:path";
import { describe, expect, it, onTestFinished } from "vitest";
import { installedFolder } from "../../scripts/installed.ts";
import { folderWith, run } from "../support/command.ts";
import { GARBLED, ROOT, SAMPLE_OUTPUT } from "../support/inputs.ts";

const start = (args, files) =>
  run(process.execPath, [join(ROOT, "local", "start.ts"), ...args], { env: { INIT_CWD: folderWith(files) } });

/** Settings with which the SDK refuses a custom endpoint, or cannot make a request at all. */
const hostileSettings = () => ({
  HOME: folderWith({ ".aws/config": "[default]\nuse_dualstack_endpoint = true\nrequest_checksum_calculation = x" }),
  AWS_USE_FIPS_ENDPOINT: "true",
  AWS_RETRY_MODE: "unheard-of",
});

it("npm test depends on none of the user's AWS settings", async () => {
  const vitest = [join(installedFolder("vitest"), "vitest.mjs"), "run", "test/local/s3-server.test.ts"];
  const result = await run(process.execPath, vitest, { cwd: ROOT, env: { ...hostileSettings(), NO_COLOR: "1" } });
  expect(result).toMatchObject({ code: 0, stdout: expect.stringContaining("1 passed") });
});

describe("npm start", () => {
  it("solves the sample, with time and memory on standard error", async () => {
    expect(await start([])).toEqual({
      code: 0,
      stdout: SAMPLE_OUTPUT,
      stderr: expect.stringMatching(/^function: \d+ ms.* [\d.]+ MiB\n$/),
    });
  });

  it("shows the report for a bad file in the user's folder", async () => {
    expect(await start(["bad.txt"], { "bad.txt": GARBLED })).toMatchObject({
      code: 1,
      stdout: "",
      stderr: expect.stringContaining('"line": 19'),
    });
  });

  it("solves in slices with the synthesized definition, and says how many ran", async () => {
    expect(await start(["--slice", "40"])).toEqual({
      code: 0,
      stdout: SAMPLE_OUTPUT,
      stderr: expect.stringMatching(/^fan-out: 3 slices ran; .* MiB\n$/),
    });
  });

  it.for(["SIGINT", "SIGTERM", "SIGHUP"])("ends at %s, and leaves no temporary folder", async (signal) => {
    const TMPDIR = folderWith();
    const watcher = watch(TMPDIR);
    onTestFinished(() => watcher.close());
    const onSpawn = (child) => watcher.once("change", () => child.kill(signal));

    const { code } = await run(process.execPath, [join(ROOT, "local", "start.ts")], { env: { TMPDIR }, onSpawn });
    // A process that a signal ends has no exit code.
    expect(code).toBeNull();
    expect(readdirSync(TMPDIR)).toEqual([]);
  });

  it.each([[[]], [["--slice", "40"]]])("with %j depends on none of the user's AWS settings", async (args) => {
    const result = await run(process.execPath, [join(ROOT, "local", "start.ts"), ...args], { env: hostileSettings() });
    expect(result).toMatchObject({ code: 0, stdout: SAMPLE_OUTPUT });
  });

  it.each([
    ["while its server listens", 'http.request = () => { throw new Error("broken") }'],
    [
      "that nothing catches",
      'http.request = () => { setImmediate(() => { throw new Error("broken") }); return never }',
    ],
    ["with the function's folder made", 'require("child_process").fork = () => { throw new Error("broken") }'],
  ])("ends with 3 after an error %s, and leaves no temporary folder", async (_, fault) => {
    const preload = `const http = require("http"), never = new (require("stream").PassThrough)();
      ${fault};
      require("module").syncBuiltinESMExports();`;
    const args = [
      "--require",
      join(folderWith({ "fault.cjs": preload }), "fault.cjs"),
      join(ROOT, "local", "start.ts"),
    ];
    const TMPDIR = folderWith();
    const stderr = expect.stringMatching(/^[^\n]*\bbroken\n$/);
    expect(await run(process.execPath, args, { env: { TMPDIR } })).toEqual({ code: 3, stdout: "", stderr });
    expect(readdirSync(TMPDIR)).toEqual([]);
  });

  it("names a file that it cannot read", async () => {
    expect(await start(["absent"])).toEqual({
      code: 3,
      stdout: "",
      stderr: "cannot read absent: no such file or directory\n",
    });
  });
});
