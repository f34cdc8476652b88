// Installs the package outside the checkout, from a tarball and from a git URL, and uses it as its users would.
import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { cpSync, existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { gzipSync } from "node:zlib";
import { generate } from "../generator/families.ts";
import { OUTPUTS } from "../lambda/bucket/settings.ts";
import { LocalS3 } from "../local/s3-server.ts";
import manifest from "../package.json" with { type: "json" };
import { attempt, env, install, installedVersion, ROOT, run, SAMPLE_OUTPUT } from "./as-user.ts";
import { checkFork, checkWorkspace } from "./check-copies.ts";
import { checkRebuild, checkYarnFromGit, installOtherInstallers } from "./check-installers.ts";
import { checkNpx } from "./check-npx.ts";
import { installedFolder } from "./installed.ts";

const SAMPLE = join(ROOT, "examples", "sample.txt");

function oldestVersion(peer: keyof typeof manifest.peerDependencies): string {
  return `${peer}@${manifest.peerDependencies[peer].replace("^", "")}`;
}

/** The examples import "hyperloop", so a fork of another name is installed under that alias. */
function asHyperloop(source: string): string {
  return `hyperloop@${source}`;
}

function checkInstallation(folder: string, source: string, nodes: string[]): void {
  install(folder, asHyperloop(source));
  assert(!existsSync(join(folder, "node_modules", "aws-cdk-lib")), "the CDK is an optional peer");
  const command = join(folder, "node_modules", ".bin", "hyperloop");
  assert.match(run(folder, command, "solve", SAMPLE), SAMPLE_OUTPUT);
  const installed = join(folder, "node_modules", "hyperloop");
  checkReadmeLinks(installed);
  cpSync(join(installed, "examples"), folder, { recursive: true });
  for (const node of nodes) {
    assert.match(run(folder, node, command, "solve", SAMPLE), SAMPLE_OUTPUT);
    assert.match(run(folder, node, command, "submit", "--help"), /^Usage/);
  }

  install(folder, ...["aws-cdk-lib", "constructs", "@types/node"].map(installedVersion));
  assert(!existsSync(join(folder, "node_modules", "esbuild")), "users need no esbuild");
  const tsc = join(installedFolder("typescript"), "bin", "tsc");
  run(folder, process.execPath, tsc, "--strict", "--module", "nodenext", "--types", "node", "solve.mts", "cdk-app.cts");
  for (const node of nodes) {
    assert.match(run(folder, node, "solve.mjs", SAMPLE), SAMPLE_OUTPUT);
    run(folder, node, "cdk-app.cjs");
    const assembly = join(folder, "cdk.out");
    const asset = readdirSync(assembly).find((name) => name.startsWith("asset.")) ?? "no asset";
    assert.equal(
      run(
        join(assembly, asset),
        process.execPath,
        "--eval",
        'console.log(typeof (await import("./index.js")).handler)',
      ),
      "function\n",
    );
  }
}

function checkReadmeLinks(installed: string): void {
  const links = readFileSync(join(installed, "README.md"), "utf8").match(/(?<=\]\()[\w/.-]+(?=[#)])/g) ?? [];
  assert(links.length > 0, "the README has links");
  for (const link of links) assert(existsSync(join(installed, link)), `${link} is not packed`);
}

/** A project that has vendored a 0.1.0 gets the new code by the step in CHANGELOG.md. */
function checkUpgrade(folder: string, tarball: string): void {
  const earlier = `${folder}-earlier`;
  mkdirSync(earlier);
  writeFileSync(join(earlier, "package.json"), JSON.stringify({ name: manifest.name, version: "0.1.0" }));
  const earlierTarball = run(earlier, "npm", "pack", "--silent").trim();
  assert.notEqual(basename(tarball), earlierTarball, "each release packs to a file name of its own");

  install(folder, asHyperloop(`file:${join(earlier, earlierTarball)}`));
  install(folder, asHyperloop(`file:${tarball}`));
  assert.equal(run(folder, join(folder, "node_modules", ".bin", "hyperloop"), "--version"), `${manifest.version}\n`);
}

/** Installs a runtime such as "node@20", and returns its program. */
function runtime(name: string): string {
  const [program, version] = name.split("@");
  install(join(work, name), name);
  const path = join(work, name, "node_modules", ".bin", program);
  assert.match(run(work, path, "--version"), new RegExp(`^v?${version}\\b`));
  return path;
}

/** A file that is large enough to be tuned for must give the same bytes everywhere, with no word from V8. */
function checkTuning(folder: string, runtimes: Record<string, string>): void {
  const solve = [join(folder, "node_modules", ".bin", "hyperloop"), "solve"];
  const input = [...generate("ladder", { cities: 20_000, cases: 2 })].join("");
  writeFileSync(join(folder, "large.txt"), input);
  writeFileSync(join(folder, "large.gz"), gzipSync(input));
  writeFileSync(join(folder, "large.utf-16be"), Buffer.from(`\ufeff${input}`, "utf16le").swap16());
  const solved = { code: 0, stdout: run(folder, process.execPath, ...solve, "large.txt"), stderr: "" };
  const missing = { code: 3, stdout: "", stderr: "hyperloop solve: cannot read nowhere: no such file or directory\n" };
  for (const [name, program] of Object.entries(runtimes)) {
    for (const file of ["large.txt", "large.gz", "large.utf-16be"])
      assert.deepEqual(attempt(folder, program, ...solve, file), solved, name);
    assert.deepEqual(attempt(folder, program, ...solve, "nowhere"), missing, name);
  }
  // Untuned, Node 26 passes the statement's memory limit by far.
  const trace = run(folder, runtimes["node@26"], "--trace-opt", ...solve, "large.txt");
  assert.deepEqual([...new Set(trace.match(/(?<=readPlainLines.*)MAGLEV|TURBOFAN/g))], ["TURBOFAN"]);
}

/** With no function to answer, a submit ends in its timeout, once a folder's file has gone up in parts. */
async function checkUpload(folder: string, programs: string[]): Promise<void> {
  await using s3 = await LocalS3.start();
  const submit = [join(folder, "node_modules", ".bin", "hyperloop"), "submit", "batch", "--bucket", s3.bucket];
  const options = { cwd: folder, env: { ...env, HOME: folder, AWS_ENDPOINT_URL: s3.plain.url }, timeout: 60_000 };
  mkdirSync(join(folder, "batch"));
  for (const program of programs) {
    const bytes = Buffer.alloc(6 * 2 ** 20, program);
    writeFileSync(join(folder, "batch", "file"), bytes);
    await assert.rejects(promisify(execFile)(program, [...submit, "--timeout", "1"], options), /timed out after 1 s/);
    assert((await s3.get("input/file"))?.equals(bytes), program);
  }
}

/** An app as `cdk init` used to make them: the oldest CDK that we support, TypeScript 5, and CommonJS. */
function checkOlderApp(folder: string, tarball: string): void {
  install(
    folder,
    "--save-exact",
    oldestVersion("aws-cdk-lib"),
    oldestVersion("constructs"),
    "typescript@5",
    "@types/node@20",
  );
  install(folder, asHyperloop(tarball));
  cpSync(join(ROOT, "examples", "cdk-app.cts"), join(folder, "app.ts"));
  writeFileSync(join(folder, "solve.ts"), 'export { type Route, solveCase } from "hyperloop";\n');
  const tsc = join("node_modules", "typescript", "bin", "tsc");
  run(folder, process.execPath, tsc, "--strict", "--module", "commonjs", "--target", "es2022", "app.ts", "solve.ts");
  run(folder, process.execPath, "solve.js");
  run(folder, process.execPath, "app.js");
  const { Outputs, Resources } = JSON.parse(readFileSync(join(folder, "cdk.out", "Routes.template.json"), "utf8"));
  assert.match(JSON.stringify(Resources), /nodejs24\.x/);
  const outputs = [...Object.values(OUTPUTS), "LogGroupName", "FailureQueueUrl"];
  assert.deepEqual(Object.keys(Outputs), outputs, "the example has the outputs that the commands and the docs use");

  const app = readFileSync(join(folder, "app.js"), "utf8");
  writeFileSync(join(folder, "app.js"), app.replace('"Hyperloop", {', '$& trigger: "eventBridge", fanOut: true,'));
  run(folder, process.execPath, "app.js");
  const template = readFileSync(join(folder, "cdk.out", "Routes.template.json"), "utf8");
  for (const part of ["EventBridgeConfiguration", "Object Created", "DeadLetterConfig"])
    assert(template.includes(part));
}

/** Only an older CDK caches a bucket's notifications, and so shows whether the construct reads them too early. */
function checkOtherStacks(olderApp: string): void {
  cpSync(join(ROOT, "test", "support", "staged-app.ts"), join(olderApp, "staged-app.mts"));
  run(olderApp, process.execPath, "staged-app.mts");
}

const work = mkdtempSync(join(tmpdir(), "hyperloop-package-"));
try {
  const oldestNodes = (manifest.engines.node.match(/[\d.]+/g) ?? []).map((version) => `node@${version}`);
  const names = [...oldestNodes, "node@20", "node@22", "node@26", "bun@1.3", "bun@1"];
  const runtimes = Object.fromEntries(names.map((name) => [name, runtime(name)]));
  const nodes = [runtimes["node@20"], process.execPath];

  const tarball = run(ROOT, "npm", "pack", "--silent", "--pack-destination", work).trim();
  const sources: Record<string, string> = { "a tarball": pathToFileURL(join(work, tarball)).href };
  // npm cannot install one folder of a larger repository by a git URL.
  const gitUrl = existsSync(join(ROOT, ".git")) ? `git+${pathToFileURL(ROOT)}` : undefined;
  if (gitUrl) sources["the last commit, by git URL"] = gitUrl;
  for (const [index, [name, source]] of Object.entries(sources).entries()) {
    checkInstallation(join(work, `user-${index}`), source, nodes);
    console.log(`Installed from ${name}: the command, the solver and the construct work on Node 20 and 24.`);
  }
  checkUpgrade(join(work, "upgrade"), join(work, tarball));
  console.log(`Installed over the tarball of 0.1.0: the command is ${manifest.version}.`);
  checkTuning(join(work, "user-0"), runtimes);
  await checkUpload(join(work, "user-0"), Object.values(runtimes));
  console.log(`solve, plain, in gzip and in UTF-16, and an upload work on ${names.join(", ")}.`);
  checkOlderApp(join(work, "older-app"), sources["a tarball"]);
  console.log(
    `Installed beside ${oldestVersion("aws-cdk-lib")}: the types resolve in TypeScript 5, and it synthesizes.`,
  );
  checkOtherStacks(join(work, "older-app"));
  console.log("In a stage beside that CDK, it leaves the template of the bucket's owner as it is.");
  const fork = checkWorkspace(join(work, "workspace"));
  console.log("Renamed, in an npm workspace and under umask 027: it installs, solves and synthesizes.");
  checkFork(join(work, "fork-user"), fork, join(work, tarball));
  console.log("Under an alias with Yarn's Plug'n'Play, a fork deploys its own code, beside the original.");
  const installers = join(work, "installers");
  installOtherInstallers(installers);
  for (const npm of ["npm@10", "npm@11", "npm@12"]) {
    checkNpx(join(work, npm), npm, join(installers, "node_modules", ".bin", "yarn"));
    console.log(`On ${npm}, npx in a checkout says what to run before the install, and after it solves with no build.`);
  }
  for (const installer of ["yarn", "bun"] as const) checkRebuild(installers, installer);
  console.log("Through npx, an install with Yarn 1 or Bun builds again.");
  if (gitUrl) {
    checkYarnFromGit(installers, gitUrl);
    console.log("Installed by git URL with Yarn 1: the command works.");
  }
} finally {
  rmSync(work, { recursive: true });
}
