import { once } from "node:events";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { ListObjectsV2Command } from "@aws-sdk/client-s3";
import { beforeEach, describe, expect, it } from "vitest";
import { range } from "../../../generator/random.ts";
import { runFannedOut } from "../../../local/fan-out.ts";
import { withHeldTimers, withInstantSleeps, withMinuteClock } from "../../support/clock.ts";
import { CLI, folderWith, HAS_TERMINALS, run } from "../../support/command.ts";
import { useDeployment } from "../../support/deployment.ts";
import { GARBLED, GARBLED_MESSAGE, SAMPLE, SAMPLE_OUTPUT } from "../../support/inputs.ts";
import { faults } from "../../support/proxy.ts";
import { lambdaService, linkThatHangsUpOnce, overTls, runsLocally, webProxy } from "../../support/services.ts";

const { s3, proxy, command, handle, trigger, remove, deny, resultsOf } = await useDeployment();

beforeEach(async () => {
  const { Contents = [] } = await s3.client.send(new ListObjectsV2Command({ Bucket: s3.bucket }));
  for (const { Key } of Contents) await remove(Key);
});

const RETRY = ["retry", "--wait", "--bucket", s3.bucket, "--function", "solver"];
const REFUSED = `refused: ${GARBLED_MESSAGE} [WRONG_NUMBER_COUNT]`;
const THROTTLED = [429, "TooManyRequestsException"];

const nameIn = (event) => event.Records[0].s3.object.key.replace("input/", "");
const linesOf = (text) => text.split("\n").slice(0, -1);

/** On a slow machine, any run may print the advice after ten seconds, and the counts after a minute. */
const withoutAdvice = (lines) => lines.filter((line) => !line.includes("this run is still waiting for the result"));
const withoutTimedLines = (lines) => withoutAdvice(lines).filter((line) => !line.startsWith("waiting for "));

/**
 * Uploads { name: body }, and runs the command against a function that does what `invoked` does. Only `wholeStderr`
 * has the timed lines.
 */
async function retry(inputs, invoked, { args = [], answers = [], env, ...options } = {}) {
  for (const [name, body] of Object.entries(inputs)) await s3.put(`input/${name}`, body);
  const lambda = await lambdaService("solver", answers, invoked);
  const { code, stdout, stderr } = await command([...RETRY, ...args], { ...options, env: { ...lambda.env, ...env } });
  const wholeStderr = linesOf(stderr);
  return { code, stdout: linesOf(stdout), stderr: withoutTimedLines(wholeStderr), wholeStderr, events: lambda.events };
}

const solve = (event) => handle(event);
const ONE_AT_A_TIME = { args: ["--concurrency", "1"] };

/** The variables that run some code in the command before its own. */
const preloading = (code) => ({ NODE_OPTIONS: `--require ${join(folderWith({ "first.cjs": code }), "first.cjs")}` });

describe("retry --wait, with the shipped bundle,", () => {
  const endpoint = { url: proxy.url };

  it("solves the pending inputs, and leaves the others alone", async () => {
    for (const [name, body] of Object.entries({ done: SAMPLE, bad: GARBLED })) {
      await s3.put(`input/${name}`, body);
      await trigger(`input/${name}`);
    }
    expect(await retry({ "a + é": SAMPLE }, runsLocally({ endpoint }))).toMatchObject({
      code: 0,
      stdout: ["a + é: solved"],
      stderr: ["1 input: 1 solved, 0 refused, 0 failed"],
      events: [{ type: "RequestResponse" }],
    });
    expect(await resultsOf("a + é")).toEqual({ output: SAMPLE_OUTPUT });
  });

  it("says how each input ended, and goes on after a denied write and a killed process", async () => {
    proxy.inject("PutObject", faults.status(403, "AccessDenied"), { key: /denied/, times: Infinity });
    const killOne = ({ child }, event) => nameIn(event) === "killed" && child.kill("SIGKILL");
    const inputs = { bad: GARBLED, denied: SAMPLE, killed: SAMPLE, last: SAMPLE };
    expect(await retry(inputs, runsLocally({ endpoint }, killOne), ONE_AT_A_TIME)).toMatchObject({
      code: 1,
      stdout: ["last: solved"],
      stderr: [
        `bad: ${REFUSED}`,
        expect.stringMatching(/^denied: failed: Error: .*AccessDenied.* needs the permission s3:PutObject/),
        "killed: failed: Runtime.ExitError: Runtime exited with error: signal: killed",
        "4 inputs: 1 solved, 1 refused, 2 failed",
      ],
    });
  });

  it("gives the error of a function that crashes while it loads", async () => {
    const { code, stderr } = await retry({ a: SAMPLE }, runsLocally({ endpoint, environment: { INPUT_PREFIX: "in" } }));
    expect([code, stderr[0]]).toEqual([1, expect.stringMatching(/^a: failed: Error: the input prefix must be/)]);
  });

  it("waits for fan-out's result, which comes after the function has returned", async () => {
    const executions = [];
    const fanOut = (event) => void executions.push(runFannedOut(event, { endpoint, sliceBytes: 40 }));
    const result = await retry({ bad: GARBLED, good: SAMPLE }, fanOut);
    await Promise.all(executions);
    expect(result).toMatchObject({ code: 1, stdout: ["good: solved"], stderr: [`bad: ${REFUSED}`, expect.anything()] });
  });
});

describe("a function's error", () => {
  it.each([
    [
      { errorType: "Sandbox.Timedout", errorMessage: "RequestId: 1 Error: Task timed out after 5.00 seconds" },
      "Sandbox.Timedout: RequestId: 1 Error: Task timed out after 5.00 seconds",
    ],
    [{ errorType: "Runtime.OutOfMemory" }, "Runtime.OutOfMemory"],
    [{ errorMessage: "Task timed out after 5.00 seconds" }, "Task timed out after 5.00 seconds"],
    [
      { errorType: "Runtime.ImportModuleError", errorMessage: "Cannot find module\nRequire stack:\r\n- index.js\n" },
      "Runtime.ImportModuleError: Cannot find module Require stack: - index.js",
    ],
    [{ errorType: "\x1b[2J", errorMessage: "\x9b\nb: solved" }, "\\u001b[2J: \\u009b b: solved"],
    [{ errorMessage: { nested: 1 } }, '{"errorMessage":{"nested":1}}'],
    ["not\nJSON", "not JSON"],
    ["null", "null"],
  ])("in the payload %j is one line of text", async (payload, text) => {
    expect(await retry({ "a\nb": SAMPLE }, () => payload)).toMatchObject({
      code: 1,
      stdout: [],
      stderr: [`"a\\nb": failed: ${text}`, "1 input: 0 solved, 0 refused, 1 failed"],
    });
  });
});

describe("with --refused, the earlier report is not the new result", () => {
  const args = ["--refused"];
  const later = (action) => (event) => void sleep(700).then(() => action(event));

  async function refuse(body) {
    const ETag = await s3.put("input/a", body);
    const report = JSON.stringify({ version: 1, code: "OUT_OF_TIME", message: "earlier" });
    await s3.put("errors/a.json", report, { "input-etag": ETag });
  }

  it("where an output comes later", async () => {
    await refuse(SAMPLE);
    expect(await retry({}, later(solve), { args })).toMatchObject({ code: 0, stdout: ["a: solved"] });
  });

  it("where another report comes later", async () => {
    await refuse(GARBLED);
    expect((await retry({}, later(solve), { args })).stderr[0]).toBe(`a: ${REFUSED}`);
  });

  it("where the same report is written again at once", async () => {
    const refuseJustNow = faults.after(() => trigger("input/a"));
    await refuse(GARBLED);
    // The first such request is the listing's, and the second comes just before the invocation.
    proxy.inject("HeadObject", refuseJustNow, { key: /^errors/, times: 2 });
    expect((await retry({}, solve, { args })).stderr[0]).toBe(`a: ${REFUSED}`);
  });

  it("where the input is deleted", async () => {
    await refuse(SAMPLE);
    const { stderr } = await retry({}, async () => void (await remove("input/a")), { args });
    expect(stderr[0]).toBe("a: failed: it has been deleted");
  });

  it("where nothing comes", async () => {
    await refuse(SAMPLE);
    const { code, stderr } = await retry({}, () => {}, { args: [...args, "--timeout", "2"] });
    expect([code, stderr[0]]).toEqual([1, expect.stringMatching(/^a: failed: timed out after 2 s: /)]);
  });
});

describe("throttling", () => {
  const NOTICE = 'Lambda is throttling function "solver" (ReservedFunctionConcurrentInvocationLimitExceeded)';

  it("is named once, and waited out", async () => {
    const answers = range(1, 5).map(() => THROTTLED);
    expect(await retry({ a: SAMPLE, b: SAMPLE }, solve, { answers })).toMatchObject({
      code: 0,
      stderr: [`${NOTICE}, so this run keeps trying`, "2 inputs: 2 solved, 0 refused, 0 failed"],
    });
  });

  it("may outlast --timeout while other inputs get through", async () => {
    const names = range(1, 8).map(String);
    const throttleFirst = async (event, response) => {
      if (nameIn(event) === "1" && !(await s3.get("output/8"))) {
        return response.writeHead(429, { "x-amzn-errortype": THROTTLED[1] }).end("{}");
      }
      await sleep(600);
      await solve(event);
    };
    const inputs = Object.fromEntries(names.map((name) => [name, SAMPLE]));
    const { code, stdout } = await retry(inputs, throttleFirst, { args: ["--concurrency", "2", "--timeout", "4"] });
    expect([code, stdout.length]).toEqual([0, 8]);
  });

  it("stops the run if nothing gets through, and is named as the cause", async () => {
    const answers = range(1, 99).map(() => THROTTLED);
    const { code, stderr } = await retry({ a: SAMPLE }, solve, { answers, args: ["--timeout", "1"] });
    expect([code, stderr[1]]).toEqual([3, expect.stringContaining(`${NOTICE}, and has been for 1 s: check its`)]);
  });
});

describe("an error that passes", () => {
  const ERRORS = [
    [502, "ResourceNotReadyException"],
    [502, "ENINotReadyException"],
    [502, "EC2ThrottledException"],
    [409, "ResourceConflictException"],
    [409, "CodeArtifactUserPendingException"],
    [500, "ServiceException"],
  ];
  const notice = (name) => `Lambda is unable to run function "solver" (${name}: No.)`;

  it.each(ERRORS)("such as %i %s is named once, and waited out", async (status, name) => {
    const answers = range(1, 3).map(() => [status, name]);
    expect(await retry({ a: SAMPLE, b: SAMPLE }, solve, { answers })).toMatchObject({
      code: 0,
      stderr: [`${notice(name)}, so this run keeps trying`, "2 inputs: 2 solved, 0 refused, 0 failed"],
    });
  });

  it.each(ERRORS)("such as %i %s is named again if it outlasts --timeout", async (status, name) => {
    const answers = range(1, 99).map(() => [status, name]);
    expect(await retry({ a: SAMPLE }, solve, { answers, args: ["--timeout", "2"] })).toMatchObject({
      code: 3,
      stderr: [
        `${notice(name)}, so this run keeps trying`,
        expect.stringContaining(`${notice(name)}, and has been for 2 s: try again later`),
      ],
    });
  });

  it("does not hide the throttling that follows it", async () => {
    const { stderr } = await retry({ a: SAMPLE }, solve, { answers: [ERRORS[0], THROTTLED] });
    expect(stderr.join("\n")).toMatch(/^.*ResourceNotReadyException.*\n.*throttling.*\n1 input: 1 solved/);
  });
});

describe("a slow file is invoked once", () => {
  /** A minute of silence passes in 0.6 s. The SDK starts that timer 3 s late. */
  const HASTE = `
    const { prototype } = require("net").Socket;
    const { setTimeout } = prototype;
    prototype.setTimeout = function (ms, ...rest) { return setTimeout.call(this, ms / 100, ...rest); };`;

  it("though it is silent for longer than other requests may be", async () => {
    proxy.inject("HeadObject", () => {}, { key: /^input/ });
    const slowly = (event) => sleep(5_000).then(() => solve(event));
    const result = await retry({ a: SAMPLE }, slowly, { env: preloading(HASTE), args: ["--timeout", "9000"] });
    expect(result).toMatchObject({ code: 0, stderr: ["1 input: 1 solved, 0 refused, 0 failed"], events: [{}] });
  });

  it.each([
    ["drops the connection", (response) => response.destroy()],
    ["answers 504", (response) => response.writeHead(504).end("<html>\n<h1>Gateway Time-out</h1>\n</html>")],
    ["answers 502", (response) => response.writeHead(502).end()],
  ])("though a gateway %s, and the bucket then tells its result", async (_, giveUp) => {
    const behindGateway = async (event, response) => {
      await sleep(1_200);
      giveUp(response);
      await sleep(500);
      await solve(event);
    };
    expect(await retry({ a: SAMPLE }, behindGateway)).toMatchObject({
      code: 0,
      stdout: ["a: solved"],
      stderr: [expect.stringMatching(/^a: lost the connection to Lambda/), expect.anything()],
      events: [{}],
    });
  });

  it("though it outlasts --timeout", async () => {
    const { code, stderr, events } = await retry({ a: SAMPLE }, () => new Promise(() => {}), {
      args: ["--timeout", "1"],
    });
    expect([code, events.length]).toEqual([1, 1]);
    expect(stderr[0]).toMatch(/^a: failed: timed out after 1 s: .*may still be running/);
  });
});

describe("a request is sent again", () => {
  /** The first invocation ends in `fail`. It solves the input all the same, so that a run that waits still ends. */
  function failingOnce(fail) {
    const failures = [fail];
    return async (event, response) => {
      await solve(event);
      await failures.shift()?.(response);
    };
  }

  it("where its connection breaks at once", async () => {
    // The command's clock stands still, so that a busy machine cannot make the failure a late one.
    const env = preloading("const now = Date.now(); Date.now = () => now;");
    const dropped = failingOnce((response) => response.destroy());
    expect(await retry({ a: SAMPLE }, dropped, { env })).toMatchObject({ code: 0, events: [{}, {}] });
  });

  it("where Lambda itself answers with an error, however late", async () => {
    const lateError = failingOnce(async (response) => {
      await sleep(1_200);
      response.writeHead(500, { "x-amzn-errortype": "ServiceException" }).end("{}");
    });
    expect(await retry({ a: SAMPLE }, lateError)).toMatchObject({ code: 0, events: [{}, {}] });
  });

  it.each(
    Object.entries({
      "before the TLS handshake": async (url) => ({ AWS_ENDPOINT_URL_LAMBDA: await linkThatHangsUpOnce(url, 1_200) }),
      "before a proxy has answered CONNECT": async (url) => ({
        AWS_ENDPOINT_URL_LAMBDA: url,
        https_proxy: await linkThatHangsUpOnce((await webProxy(url)).url, 1_200),
        no_proxy: "",
      }),
    }),
  )("where its connection ends late, but %s", async (_, variablesFor) => {
    await s3.put("input/a", SAMPLE);
    const lambda = await lambdaService("solver", [], solve);
    const { url, certificate } = await overTls(lambda.env.AWS_ENDPOINT_URL_LAMBDA);
    const AWS_CA_BUNDLE = join(folderWith({ "ca.pem": certificate }), "ca.pem");
    const env = { AWS_CA_BUNDLE, ...(await variablesFor(url)) };
    const { code, stderr } = await command([...RETRY, "--timeout", "30"], { env });
    expect([code, withoutTimedLines(linesOf(stderr))]).toEqual([0, ["1 input: 1 solved, 0 refused, 0 failed"]]);
    expect(lambda.events).toHaveLength(1);
  });
});

describe("an input that changes after its invocation", () => {
  const failed = (cause) => ({ code: 1, stderr: [`a: failed: ${cause}`, "1 input: 0 solved, 0 refused, 1 failed"] });
  const SOLVED = { code: 0, stdout: ["a: solved"] };

  const THOROUGH_POLL = 4;

  /** Does something in a poll, after that has found no output. Call it at the invocation. */
  function duringPoll(count, action) {
    const nothing = faults.after(() => {});
    proxy.inject("HeadObject", nothing, { key: /^errors/, times: count - 1 });
    proxy.inject("HeadObject", faults.after(action), { key: /^errors/ });
  }

  it("is named at the next thorough poll if it has been deleted", async () => {
    expect(await retry({ a: SAMPLE }, async () => void (await remove("input/a")))).toMatchObject(
      failed("it has been deleted"),
    );
    // One in the listing, one in each poll, and a last look.
    expect(proxy.requests.filter(({ key }) => key === "output/a")).toHaveLength(1 + THOROUGH_POLL + 1);
  });

  it("is solved if it was deleted with its result in place", async () => {
    const solveAndDelete = (event) => solve(event).then(async () => void (await remove("input/a")));
    expect(await retry({ a: SAMPLE }, solveAndDelete)).toMatchObject(SOLVED);
  });

  it("is solved if both happen in the middle of a thorough poll", async () => {
    const invoked = (event) => duringPoll(THOROUGH_POLL, () => solve(event).then(() => remove("input/a")));
    expect(await retry({ a: SAMPLE }, invoked)).toMatchObject(SOLVED);
  });

  it("is solved if it is replaced just after its late result", async () => {
    const invoked = (event) => duringPoll(1, () => solve(event).then(() => s3.put("input/a", GARBLED)));
    expect(await retry({ a: SAMPLE }, invoked)).toMatchObject(SOLVED);
  });

  it.each([
    [403, "AccessDenied"],
    [500, "InternalError"],
  ])("is solved if it gives %i while its result is late", async (status, code) => {
    const invoked = (event) => {
      proxy.inject("HeadObject", faults.status(status, code), { key: /^input/, times: Infinity });
      duringPoll(2, () => solve(event));
    };
    expect(await retry({ a: SAMPLE }, invoked, withInstantSleeps())).toMatchObject(SOLVED);
  });

  it("is looked at only in the thorough polls", async () => {
    const invoked = (event) => {
      proxy.reset();
      duringPoll(2 * THOROUGH_POLL, () => solve(event));
    };
    expect(await retry({ a: SAMPLE }, invoked, withInstantSleeps())).toMatchObject(SOLVED);
    expect(proxy.requests.filter(({ key }) => key === "input/a")).toHaveLength(2);
  });

  it("is named if it has been replaced, with no word of fetching", async () => {
    const replace = async () => void (await s3.put("input/a", GARBLED));
    expect(await retry({ a: SAMPLE }, replace)).toMatchObject(failed("another upload has replaced it"));
  });
});

describe("retry --wait", () => {
  it("times out where the function returns and no result comes", async () => {
    const { code, stderr } = await retry({ a: SAMPLE }, () => {}, { args: ["--timeout", "2"] });
    expect([code, stderr[0]]).toEqual([1, expect.stringMatching(/^a: failed: timed out after 2 s: the function ret/)]);
  });

  it("advises once where results are late, and goes on waiting", async () => {
    const { fireTimers, ...options } = withHeldTimers(10_000, proxy.url);
    const polled = [];
    let timersFired = 0;
    // An input's timer is set before its first poll. Once both are polled, the ten seconds pass and the results come.
    const onFirstPoll = async (event) => {
      polled.push(event);
      if (polled.length < 2) return;
      timersFired = await fireTimers();
      await Promise.all(polled.map(solve));
    };
    const invoked = (event) => {
      const firstPoll = faults.after(() => onFirstPoll(event));
      proxy.inject("HeadObject", firstPoll, { key: RegExp(`^output/${nameIn(event)}$`) });
    };
    const result = await retry({ a: SAMPLE, b: SAMPLE }, invoked, options);
    expect(timersFired).toBe(2);
    expect(result).toMatchObject({
      code: 0,
      wholeStderr: [
        expect.stringMatching(
          /^[ab]: the function has returned, .*With fan-out, that is normal.* input\/, output\/ and errors\/$/,
        ),
        "2 inputs: 2 solved, 0 refused, 0 failed",
      ],
    });
  });

  it("gives no such advice for a result that has come, or while the function may be running", async () => {
    const { fireTimers, ...options } = withHeldTimers(10_000, proxy.url);
    const solveOrDrop = (event, response) =>
      nameIn(event) === "a" ? solve(event) : sleep(1_200).then(() => void response.destroy());
    // The ten seconds pass once "a" is solved and "b" has lost its connection.
    const onSpawn = async ({ stdout, stderr }) => {
      await Promise.all([once(stdout, "data"), once(stderr, "data")]);
      await fireTimers();
      await trigger("input/b");
    };
    const { wholeStderr } = await retry({ a: SAMPLE, b: SAMPLE }, solveOrDrop, { ...options, onSpawn });
    expect(wholeStderr).toEqual([
      expect.stringMatching(/^b: lost the connection/),
      "2 inputs: 2 solved, 0 refused, 0 failed",
    ]);
  });

  it("names an input that is unreadable or has been deleted, and runs neither", async () => {
    deny(/^input\/b/);
    const solveAndDelete = (event) => solve(event).then(async () => void (await remove("input/c")));
    expect(await retry({ a: SAMPLE, b: SAMPLE, c: SAMPLE }, solveAndDelete, ONE_AT_A_TIME)).toMatchObject({
      code: 1,
      stderr: [
        expect.stringMatching(/^b: failed: .*s3:GetObject/),
        "c: failed: it has been deleted",
        "3 inputs: 1 solved, 0 refused, 2 failed",
      ],
      events: [{}],
    });
  });

  it.each([
    [{ args: ["--function", "other"] }, 'there is no function "other"'],
    [{ answers: [[403, "AccessDeniedException"]] }, "allow lambda:InvokeFunction"],
    [{ answers: [[502, "KMSAccessDeniedException"]] }, 'cannot start function "solver": KMSAccessDeniedException: No.'],
    [{ args: ["--timeout", "1"], env: { AWS_ENDPOINT_URL_LAMBDA: "http://127.0.0.1:9" } }, "cannot reach function"],
  ])("with %j exits with 3, and says why once", async (options, message) => {
    const hang = () => new Promise(() => {});
    const result = await retry({ a: SAMPLE, b: SAMPLE }, hang, options);
    expect(result).toMatchObject({ code: 3, stdout: [], stderr: [expect.stringContaining(message)] });
  });

  it("says how far it got before it was stopped", async () => {
    const answers = [[], [400, "ExpiredTokenException"]];
    expect(await retry({ a: SAMPLE, b: SAMPLE }, solve, { ...ONE_AT_A_TIME, answers })).toMatchObject({
      code: 3,
      stderr: ["stopped with 1 of 2 inputs left: 1 solved, 0 refused, 0 failed", expect.stringContaining("expired")],
    });
  });

  it("signs with S3's time where this machine's clock is wrong", async () => {
    const env = preloading("const { now } = Date; Date.now = () => now() - 864e5 * 400;");
    const { events } = await retry({ a: SAMPLE }, solve, { env });
    const signedAt = Date.parse(events[0].signedAt.replace(/(....)(..)(..T..)(..)/, "$1-$2-$3:$4:"));
    expect(Math.abs(Date.now() - signedAt)).toBeLessThan(864e5);
  });

  it("prints its counts each minute", async () => {
    const { passMinute, ...options } = withMinuteClock(proxy.url);
    const { wholeStderr } = await retry({ a: SAMPLE }, (event) => passMinute().then(() => solve(event)), options);
    expect(wholeStderr[0]).toBe("waiting for 1 of 1 input: 0 solved, 0 refused, 0 failed");
  });

  it.runIf(HAS_TERMINALS)("keeps its counts on one line of a terminal, and erases it", async () => {
    await s3.put("input/a", SAMPLE);
    const lambda = await lambdaService("solver", [], solve);
    const env = { ...lambda.env, AWS_ENDPOINT_URL: proxy.url, HOME: folderWith() };
    const line = `"${process.execPath}" "${CLI}" ${RETRY.join(" ")}`;
    const { stdout } = await run("script", ["-qec", line, "/dev/null"], { env, input: null });
    expect(stdout).toContain("waiting for 1 of 1 input");
    const onScreen = linesOf(stdout).map((text) => text.trim().split("\x1b[K").at(-1));
    expect(withoutAdvice(onScreen)).toEqual(["a: solved", "1 input: 1 solved, 0 refused, 0 failed"]);
  });
});
