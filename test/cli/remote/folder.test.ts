import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { withHeldTimers, withMinuteClock } from "../../support/clock.ts";
import { CLI, folderWith, run } from "../../support/command.ts";
import { useDeployment } from "../../support/deployment.ts";
import { GARBLED, OTHER, SAMPLE, SAMPLE_OUTPUT } from "../../support/inputs.ts";
import { faults } from "../../support/proxy.ts";
import { cloudFormation, lambdaService } from "../../support/services.ts";

const { s3, proxy, command, submit, handle, trigger, onUpload, resultsOf } = await useDeployment();

const BUCKET = ["--bucket", s3.bucket];
const COMMANDS = [["submit", "-"], ["status"], ["retry", "--function", "solver"]];

const uploads = () => proxy.requests.filter(({ operation }) => operation === "PutObject").map(({ key }) => key);

const solveNow = (event) => handle(event);

async function retry(args, { solve = solveNow, env, ...options } = {}) {
  const lambda = await lambdaService("solver", [], solve);
  return command(["retry", ...BUCKET, "--function", "solver", ...args], { ...options, env: { ...env, ...lambda.env } });
}

describe("--folder", () => {
  it("keeps two batches with the same names apart, and resumes inside one", async () => {
    const cwd = folderWith({ "week1/1.txt": SAMPLE, "week2/1.txt": OTHER.input });
    const first = ["week1/", "--folder", "mon", "--out", "answers/"];
    expect(await submit(cwd, first)).toMatchObject({ code: 0, stdout: "answers/1.txt\n" });
    expect(await submit(cwd, ["week2/", "--folder", "tue", "--resume"])).toMatchObject({ stdout: OTHER.output });
    expect(await submit(cwd, [...first, "--resume"])).toMatchObject({ code: 0 });

    expect(uploads()).toEqual(["input/mon/1.txt", "input/tue/1.txt"]);
    expect(await resultsOf("mon/1.txt")).toEqual({ output: SAMPLE_OUTPUT });
    expect(readdirSync(join(cwd, "answers"))).toEqual(["1.txt"]);
    expect(readFileSync(join(cwd, "answers", "1.txt"), "utf8")).toBe(SAMPLE_OUTPUT);
  });

  it.each([
    ["wed", "wed/"],
    ["2026/week 1/", "2026/week 1/"],
    ["é 路+100% &?#*/..x", "é 路+100% &?#*/..x/"],
    ["-it's $(touch x)", "-it's $(touch x)/"],
  ])("%j has status and retry see only that folder, and name its inputs from there", async (name, path) => {
    const flag = `--folder=${name}`;
    const cwd = folderWith({ good: SAMPLE, bad: GARBLED });
    expect(await submit(cwd, ["good", "bad", flag])).toMatchObject({
      code: 1,
      stdout: `==> good <==\n${SAMPLE_OUTPUT}`,
    });
    await s3.put(`input/${path}set/late`, SAMPLE);
    await s3.put(`input/${path.slice(0, -1)}2/neighbour`, SAMPLE);
    proxy.reset();

    const status = await command(["status", ...BUCKET, flag]);
    expect(status.stdout).toBe(
      "refused  bad  [WRONG_NUMBER_COUNT]\npending  set/late\n3 inputs: 1 solved, 1 refused, 1 pending\n",
    );

    // The advice, as it stands, in a shell.
    const [, advised] = status.stderr.match(/run "hyperloop (.*)" on the same deployment/);
    const lambda = await lambdaService("solver", [], solveNow);
    const line = `"$0" "$1" ${advised} --bucket ${s3.bucket} --function solver`;
    const env = { ...lambda.env, AWS_ENDPOINT_URL: proxy.url, HOME: cwd };
    const retried = await run("bash", ["-c", line, process.execPath, CLI], { cwd, env });
    expect(retried).toMatchObject({ code: 0, stdout: "set/late: solved\n" });
    expect(await retry([flag, "--refused"])).toMatchObject({ code: 0, stdout: "bad\n" });
    expect(proxy.requests.filter(({ key }) => key !== "" && !key.includes(`/${path}`))).toEqual([]);
  });

  it("goes under the stack's own prefixes", async () => {
    const outputs = { BucketName: s3.bucket, InputPrefix: "a/", OutputPrefix: "b/", ErrorsPrefix: "c/" };
    const { env } = await cloudFormation({ HyperloopStack: outputs });
    onUpload((key) => trigger(key, { input: "a/", output: "b/", errors: "c/" }));
    const result = await command(["submit", "-", "--folder", "mon"], { env, input: GARBLED });
    expect([result.stderr, uploads()]).toEqual([expect.stringContaining("line 19"), ["a/mon/stdin"]]);
  });

  it.each([
    "",
    "/",
    "/mon",
    "mon//",
    "a//b",
    ".",
    "..",
    "./mon",
    "a/../b",
    "s3://bucket/input/mon",
    ".\\week1\\",
    "2026\\week1",
    "week1\r",
    "a\tb",
    "\u009b",
    "x".repeat(1_020),
  ])("is refused before any request, in case %#", async (name) => {
    const results = await Promise.all(COMMANDS.map((args) => command([...args, ...BUCKET, "--folder", name])));
    const refused = { code: 2, stdout: "", stderr: expect.stringMatching(/^hyperloop \w+: .*--folder.*\n$/) };
    expect([results, proxy.requests]).toEqual([[refused, refused, refused], []]);
  });
});

describe("with --folder, the advice", () => {
  it("of a submit that waits in vain has the flag", async () => {
    const { passMinute, ...options } = withMinuteClock(proxy.url, { a: SAMPLE });
    onUpload(() => {});
    proxy.inject("HeadObject", faults.after(passMinute), { key: /^output/ });
    const { stderr } = await command(["submit", "a", ...BUCKET, "--folder", "thu", "--timeout", "1"], options);
    expect(stderr).toMatch(/^No result yet .*"hyperloop retry --wait --folder thu"/m);
    expect(stderr).toMatch(/^a: timed out .*"hyperloop retry --wait --folder thu".*output\/thu\/a$/m);
  });

  it("of a retry with nothing to run has the flag", async () => {
    await s3.put("input/fri/bad", GARBLED);
    await trigger("input/fri/bad");
    const { stderr } = await retry(["--folder", "fri"]);
    expect(stderr).toContain(`s3://${s3.bucket}/input/fri/ has 1 input`);
    expect(stderr).toContain('run "hyperloop status --json --folder fri"');
  });

  it("on a late result names the function's prefixes, which have no folder", async () => {
    await s3.put("input/sat/a", SAMPLE);
    const { fireTimers, ...options } = withHeldTimers(10_000, proxy.url);
    const solve = (event) =>
      void proxy.inject(
        "HeadObject",
        faults.after(() => fireTimers().then(() => handle(event))),
      );
    const { stderr } = await retry(["--wait", "--folder", "sat"], { ...options, solve });
    expect(stderr).toMatch(/uses these prefixes: input\/, output\/ and errors\/$/m);
  });
});

describe("an --input-prefix inside the stack's own", () => {
  it.each([
    [["--input-prefix", "a/week1/"], "--folder week1/"],
    [["--input-prefix", "a/week 1", "--errors-prefix", "c/x/"], "--folder='week 1'"],
    [[...BUCKET, "--input-prefix", "input/week1/"], "--folder week1/"],
    [[...BUCKET, "--input-prefix", "input/w/", "--output-prefix", "output/w/"], "--folder w/"],
  ])("in %j is refused, with the advice %s", async (flags, advice) => {
    const { env } = await cloudFormation({ HyperloopStack: { BucketName: s3.bucket, InputPrefix: "a/" } });
    const results = await Promise.all(COMMANDS.map((args) => command([...args, ...flags], { env })));
    const refused = { code: 2, stdout: "", stderr: expect.stringContaining(`pass ${advice} instead`) };
    expect([results, proxy.requests]).toEqual([[refused, refused, refused], []]);
  });

  it.each([
    [["--input-prefix", "input/"]],
    [["--input-prefix", "input/sun/", "--output-prefix", "output/sun/", "--errors-prefix", "errors/sun/"]],
  ])("is no fault in %j", async (flags) => {
    const result = await command(["submit", "-", ...BUCKET, ...flags], { input: SAMPLE });
    expect(result).toMatchObject({ code: 0, stdout: SAMPLE_OUTPUT });
  });
});
