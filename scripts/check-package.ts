// Installs the package outside the checkout, from a tarball and from a git URL, and uses it as its users would.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { cpSync, existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { pathToFileURL } from "node:url";
import { childEnvironment } from "../local/environment.ts";

const ROOT = join(import.meta.dirname, "..");
const SAMPLE = join(ROOT, "examples", "sample.txt");
const SAMPLE_OUTPUT = /^3\n1 [23] 4\n5\n1 2 5 3 6\n$/;

// A user has neither this checkout's tools on the path, nor the variables of the npm script that runs this.
const env = {
  ...Object.fromEntries(
    Object.entries(childEnvironment()).filter(([name]) => !/^npm_(?!config_(registry|cache)$)/.test(name)),
  ),
  CDK_OUTDIR: "cdk.out",
  PATH: process.env.PATH?.split(delimiter)
    .filter((folder) => !folder.includes("node_modules"))
    .join(delimiter),
};

function run(cwd: string, program: string, ...args: string[]): string {
  return execFileSync(program, args, { cwd, env, encoding: "utf8", stdio: "pipe" });
}

function install(folder: string, ...packages: string[]): void {
  if (!existsSync(folder)) {
    mkdirSync(folder);
    writeFileSync(join(folder, "package.json"), JSON.stringify({ allowScripts: { node: true } }));
  }
  run(folder, "npm", "install", "--prefer-offline", ...packages);
}

function oldestVersion(peer: string): string {
  const { peerDependencies } = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));
  return `${peer}@${peerDependencies[peer].replace("^", "")}`;
}

function lockedVersion(name: string): string {
  const { packages } = JSON.parse(readFileSync(join(ROOT, "package-lock.json"), "utf8"));
  return `${name}@${packages[`node_modules/${name}`].version}`;
}

function checkInstallation(folder: string, source: string, nodes: string[]): void {
  install(folder, source);
  assert(!existsSync(join(folder, "node_modules", "aws-cdk-lib")), "the CDK is an optional peer");
  const command = join(folder, "node_modules", ".bin", "hyperloop");
  assert.match(run(folder, command, "solve", SAMPLE), SAMPLE_OUTPUT);
  cpSync(join(ROOT, "examples"), folder, { recursive: true });
  for (const node of nodes) {
    assert.match(run(folder, node, command, "solve", SAMPLE), SAMPLE_OUTPUT);
    assert.match(run(folder, node, command, "submit", "--help"), /^Usage/);
  }

  install(folder, ...["aws-cdk-lib", "constructs", "@types/node"].map(lockedVersion));
  assert(!existsSync(join(folder, "node_modules", "esbuild")), "users need no esbuild");
  const tsc = join(ROOT, "node_modules", "typescript", "bin", "tsc");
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

/** An app as `cdk init` used to make them: the oldest CDK that we support, TypeScript 5, and CommonJS. */
function checkOlderApp(folder: string, tarball: string): void {
  install(
    folder,
    "--save-exact",
    ...["aws-cdk-lib", "constructs"].map(oldestVersion),
    "typescript@5",
    "@types/node@20",
  );
  install(folder, tarball);
  cpSync(join(ROOT, "examples", "cdk-app.cts"), join(folder, "app.ts"));
  writeFileSync(join(folder, "solve.ts"), 'export { type Route, solveCase } from "hyperloop";\n');
  const tsc = join("node_modules", "typescript", "bin", "tsc");
  run(folder, process.execPath, tsc, "--strict", "--module", "commonjs", "--target", "es2022", "app.ts", "solve.ts");
  run(folder, process.execPath, "solve.js");
  run(folder, process.execPath, "app.js");
  assert.match(readFileSync(join(folder, "cdk.out", "Routes.template.json"), "utf8"), /nodejs24\.x/);
}

const work = mkdtempSync(join(tmpdir(), "hyperloop-package-"));
try {
  install(join(work, "node20"), "node@20");
  const nodes = [join(work, "node20", "node_modules", ".bin", "node"), process.execPath];
  assert.deepEqual(
    nodes.map((node) => run(work, node, "--version").slice(0, 3)),
    ["v20", "v24"],
  );

  const tarball = run(ROOT, "npm", "pack", "--silent", "--pack-destination", work).trim();
  const sources = { "a tarball": join(work, tarball), "the last commit, by git URL": `git+${pathToFileURL(ROOT)}` };
  for (const [index, [name, source]] of Object.entries(sources).entries()) {
    checkInstallation(join(work, `user-${index}`), source, nodes);
    console.log(`Installed from ${name}: the command, the solver and the construct work on Node 20 and 24.`);
  }
  checkOlderApp(join(work, "older-app"), sources["a tarball"]);
  console.log(
    `Installed beside ${oldestVersion("aws-cdk-lib")}: the types resolve in TypeScript 5, and it synthesizes.`,
  );
} finally {
  rmSync(work, { recursive: true });
}
