import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it, vi } from "vitest";
import { withMinuteClock } from "../../support/clock.ts";
import { CLI, HAS_TERMINALS, run } from "../../support/command.ts";
import { RESUME_ADVICE, useDeployment } from "../../support/deployment.ts";
import { GARBLED, SAMPLE, SAMPLE_OUTPUT } from "../../support/inputs.ts";
import { faults } from "../../support/proxy.ts";

const { s3, proxy, command, trigger, onUpload } = await useDeployment();

const withClock = (files) => withMinuteClock(proxy.url, files);

const SUBMIT = ["submit", "--bucket", s3.bucket];
const ADVICE = expect.stringMatching(/^No result yet after a minute.*"hyperloop retry --wait"/);
const linesOf = (text) => text.trim().split("\n");

/** Solves a file only two minutes after the command has begun to poll for it. */
function solveLate(name, passMinute, isReady = () => true) {
  const isPolled = () => proxy.requests.some(({ key }) => key === `output/${name}`);
  onUpload(async (key) => {
    if (key === `input/${name}`) {
      await vi.waitUntil(() => isPolled() && isReady(), 60_000);
      await passMinute();
      await passMinute();
    }
    await trigger(key);
  });
}

describe("while it waits", () => {
  it("submit prints its counts each minute, and the advice about retry once", async () => {
    const { passMinute, ...options } = withClock({ late: SAMPLE });
    solveLate("late", passMinute);
    const { code, stderr } = await command([...SUBMIT, "late"], options);
    const counts = "uploaded 1/1, solved 0, failed 0";
    expect([code, ...linesOf(stderr)]).toEqual([0, counts, ADVICE, counts, "1 file: 1 solved, 0 failed"]);
  });

  it("submit gives no advice once any file has a result, even a report", async () => {
    const { passMinute, ...options } = withClock({ slow: SAMPLE, bad: GARBLED });
    let printed = "";
    const onSpawn = (child) => child.stderr.on("data", (text) => (printed += text));
    solveLate("slow", passMinute, () => printed.includes("line 19"));
    const { stderr } = await command([...SUBMIT, "bad", "slow"], { ...options, onSpawn });
    const counts = "uploaded 2/2, solved 0, failed 1";
    expect(linesOf(stderr).slice(1)).toEqual([counts, counts, "2 files: 1 solved, 1 failed", RESUME_ADVICE]);
  });

  it("submit gives no advice while its first upload is still under way", async () => {
    const { passMinute, ...options } = withClock({ large: SAMPLE });
    proxy.inject("PutObject", faults.after(passMinute));
    const { stderr } = await command([...SUBMIT, "large"], options);
    expect(linesOf(stderr)).toEqual(["uploaded 0/1, solved 0, failed 0", "1 file: 1 solved, 0 failed"]);
  });

  it.runIf(HAS_TERMINALS)("submit gives the advice on a terminal too, where the counts take one line", async () => {
    const { passMinute, ...options } = withClock({ watched: SAMPLE });
    solveLate("watched", passMinute);
    const line = `"${process.execPath}" "${CLI}" ${SUBMIT.join(" ")} watched > /dev/null`;
    const { stdout } = await run("script", ["-qec", line, "/dev/null"], { ...options, input: null });
    const onScreen = linesOf(stdout).map((text) => text.trim().split("\x1b[K").at(-1));
    expect(onScreen).toEqual([ADVICE, "1 file: 1 solved, 0 failed"]);
  });

  it("status says each minute how far it has got", async () => {
    const { passMinute, ...options } = withClock();
    proxy.inject("GetObject", faults.after(passMinute), { key: /^$/ });
    expect((await command(["status", "--bucket", s3.bucket], options)).stderr).toBe("looking at input 0\n");
  });
});

describe("in the middle of an output", () => {
  /** Stops the output's download inside a route, until something else has happened. */
  function pauseDownload(name, cwd, meanwhile) {
    const hasPrintedStart = () => readFileSync(join(cwd, "out"), "utf8").includes(SAMPLE_OUTPUT.slice(0, 5));
    const pause = async ({ forward, response }) => {
      const { status, headers, body } = await forward();
      response.writeHead(status, headers).write(body.subarray(0, 5));
      await vi.waitUntil(hasPrintedStart, 60_000);
      await meanwhile();
      response.end(body.subarray(5));
    };
    proxy.inject("GetObject", pause, { key: RegExp(`^output/${name}`) });
  }
  const submit = (rest, options) =>
    run("sh", ["-c", `"${process.execPath}" "${CLI}" ${SUBMIT.join(" ")} ${rest}`], options);
  const counts = "uploaded 1/1, solved 0, failed 0\n";

  it.each(["> out 2>&1", "2>&1 | cat > out"])("the counts wait for its end, with %s", async (redirection) => {
    const { passMinute, ...options } = withClock({ merged: SAMPLE });
    pauseDownload("merged", options.cwd, passMinute);
    await submit(`merged ${redirection}`, options);
    expect(readFileSync(join(options.cwd, "out"), "utf8")).toBe(
      `${SAMPLE_OUTPUT}${counts}1 file: 1 solved, 0 failed\n`,
    );
  });

  it("the counts do not wait where they go elsewhere", async () => {
    const { passMinute, ...options } = withClock({ apart: SAMPLE });
    let printedMeanwhile = "";
    pauseDownload("apart", options.cwd, async () => {
      await passMinute();
      printedMeanwhile = readFileSync(join(options.cwd, "log"), "utf8");
    });
    await submit("apart > out 2> log", options);
    expect(printedMeanwhile).toBe(counts);
  });

  it("another file's failure waits for its end", async () => {
    const { passMinute, ...options } = withClock({ first: SAMPLE, second: GARBLED });
    onUpload((key) => key === "input/first" && trigger(key));
    pauseDownload("first", options.cwd, async () => {
      await vi.waitUntil(() => s3.get("input/second"), 60_000);
      const reportWasSent = Promise.withResolvers();
      proxy.onAnswered = ({ operation, key }) =>
        operation === "GetObject" && /^errors/.test(key) && reportWasSent.resolve();
      await trigger("input/second");
      await reportWasSent.promise;
      await passMinute();
    });
    await submit("first second > out 2>&1", options);
    const printed = readFileSync(join(options.cwd, "out"), "utf8");
    expect(printed).toContain(`==> first <==\n${SAMPLE_OUTPUT}`);
    expect(printed).toMatch(/^second: line 19/m);
  });
});
