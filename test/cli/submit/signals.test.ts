import { execFileSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { CLI, folderWith, HAS_TERMINALS, run } from "../../support/command.ts";
import { useDeployment } from "../../support/deployment.ts";
import { largeOutputFile, SAMPLE, SAMPLE_OUTPUT } from "../../support/inputs.ts";
import { faults } from "../../support/proxy.ts";

const { s3, proxy, submit, inShell } = await useDeployment();

/** Ours, and the user's own, which runs npm. Node 20 aborts at exit on a closed terminal, and Node 24 does not. */
const NODES = [...new Set([process.execPath, process.env.npm_node_execpath ?? process.execPath])];
const ARGS = ["in", "--out", "out"];
const LARGE = largeOutputFile().input;

/** A batch that stalls with an upload and a download half done. */
function stalledBatch() {
  const folder = folderWith({ "in/large": LARGE, "in/small": SAMPLE });
  proxy.inject("UploadPart", () => {});
  proxy.inject("GetObject", faults.stallAfter(3), { key: /^output/ });
  const isMidway = () => proxy.operations().includes("UploadPart") && readdirSync(join(folder, "out")).length > 0;
  const debris = () => ({
    files: readdirSync(join(folder, "out")),
    isUploadOpen: !proxy.operations().includes("AbortMultipartUpload"),
  });
  return { folder, debris, midway: () => vi.waitUntil(isMidway, 60_000) };
}
const NO_DEBRIS = { files: [], isUploadOpen: false };

describe("a run that is stopped", () => {
  it.each([
    ["SIGINT", "SIGINT"],
    ["SIGTERM", "SIGTERM"],
    ["SIGHUP", "SIGHUP"],
    ["SIGHUP", "SIGTERM"],
  ])("by %s cleans up, though %s follows in the middle of that", async (first, second) => {
    const { folder, debris, midway } = stalledBatch();
    const onSpawn = async (child) => {
      await midway();
      proxy.inject(
        "AbortMultipartUpload",
        faults.after(() => child.kill(second) && sleep(100)),
      );
      child.kill(first);
    };
    const { code, stderr } = await submit(folder, ARGS, { onSpawn });
    expect([code, stderr, debris()]).toEqual([130, expect.stringMatching(/^stopped .*\n.*interrupted\n$/), NO_DEBRIS]);
  });

  it("ends at once at a later signal, though its clean-up hangs", async () => {
    const { folder, midway } = stalledBatch();
    let child = null;
    proxy.inject("AbortMultipartUpload", () => sleep(2_000).then(() => child.kill("SIGINT")));
    const onSpawn = (spawned) => {
      child = spawned;
      midway().then(() => child.kill("SIGINT"));
    };
    expect((await submit(folder, ARGS, { onSpawn })).stderr).toBe("");
    expect(child.signalCode).toBe("SIGINT");
  });

  it.runIf(HAS_TERMINALS).each(NODES)(
    "by the closing of its terminal cleans up, and exits with 130, on %s",
    async (node) => {
      const { folder, debris, midway } = stalledBatch();
      // As an interactive shell does, this one passes the hang-up on to its job.
      const line = `"${node}" "${CLI}" submit --bucket ${s3.bucket} ${ARGS.join(" ")} <&0 &
      job=$!; trap 'kill -HUP $job; wait $job; echo $? > code' HUP; wait`;
      const onSpawn = (terminal) => midway().then(() => terminal.kill("SIGKILL"));
      const env = { AWS_ENDPOINT_URL: proxy.url, HOME: folder, SHELL: "/bin/bash" };
      await run("script", ["-qc", line, "/dev/null"], { cwd: folder, env, input: null, onSpawn });
      const code = await vi.waitUntil(
        () => existsSync(join(folder, "code")) && readFileSync(join(folder, "code"), "utf8"),
        60_000,
      );
      expect([code, debris()]).toEqual(["130\n", NO_DEBRIS]);
    },
  );
});

describe.runIf(process.platform === "linux")("with a pipe as an argument", () => {
  it.each([
    ["whose writer is slow", "submit file <(exec 2>&-; echo $BASHPID > writer; echo 1; exec sleep 600)"],
    ["that nobody has opened", "mkfifo pipe; submit file pipe"],
  ])("%s, a fatal error ends the run", async (_, line) => {
    const folder = folderWith({ file: SAMPLE });
    const writer = join(folder, "writer");
    onTestFinished(() => existsSync(writer) && process.kill(Number(readFileSync(writer, "utf8"))));
    proxy.inject("PutObject", faults.status(400, "ExpiredToken"), { times: Infinity });
    expect(await inShell(folder, line)).toMatchObject({ code: 3, stderr: expect.stringContaining("expired") });
  });

  it("waits for a writer that comes late, and reads to its end", async () => {
    const folder = folderWith({ file: SAMPLE });
    execFileSync("mkfifo", [join(folder, "pipe")]);
    const writeLate = () => run("sh", ["-c", "{ head -3 file; sleep 0.2; tail -n +4 file; } > pipe"], { cwd: folder });
    proxy.inject("PutObject", faults.after(writeLate), { key: /file/ });
    const { code, stdout } = await submit(folder, ["pipe", "file"]);
    expect([code, stdout]).toEqual([0, `==> pipe <==\n${SAMPLE_OUTPUT}==> file <==\n${SAMPLE_OUTPUT}`]);
  });

  it("finds the end of one that is empty", async () => {
    expect((await inShell(folderWith(), "submit <(true)")).stderr).toContain("[EMPTY_FILE]");
  });
});
