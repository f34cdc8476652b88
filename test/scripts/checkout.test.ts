import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { join, matchesGlob } from "node:path";
import { buildSync } from "esbuild";
import { describe, expect, it } from "vitest";
import { folderWith, run } from "../support/command.ts";
import { ROOT, SAMPLE } from "../support/inputs.ts";

const ESBUILD = { "node_modules/esbuild/package.json": "{}" };
const NODE_20 = { "20.cjs": 'Object.defineProperty(process.versions, "node", { value: "20" })' };

function checkoutWith(files) {
  const cwd = folderWith(files);
  for (const path of [".gitattributes", ".npmrc", "package.json", "scripts"]) {
    cpSync(join(ROOT, path), join(cwd, path), { recursive: true });
  }
  return cwd;
}

describe("a checkout", () => {
  it("gets LF where Git is set to write CRLF", async () => {
    const cwd = checkoutWith({ "sample.txt": SAMPLE });
    await run("bash", ["-c", "git init && git add . && git -c core.autocrlf=true checkout-index -a --prefix=new/"], {
      cwd,
    });
    expect(readFileSync(join(cwd, "new", "sample.txt"), "utf8")).toBe(SAMPLE);
  });

  it("gets its tools with NODE_ENV=production and --omit=dev", async () => {
    const cwd = checkoutWith({
      "tool/package.json": '{ "name": "tool", "version": "1.0.0" }',
    });
    const install = `echo '{ "devDependencies": { "tool": "file:tool" } }' > package.json
      npm install --omit=dev --offline --silent --no-audit && ls node_modules`;
    const env = { NODE_ENV: "production", npm_config_include: undefined, npm_config_local_prefix: undefined };
    expect((await run("bash", ["-c", install], { cwd, env })).stdout).toBe("tool\n");
  });

  it.each([
    ["nothing installed", {}, /^[^\n]*run "npm install"\.\n$/],
    ["only Node 20", ESBUILD, /^[^\n]*Node 24 on the PATH[^\n]*"npm ci --ignore-scripts=false"\.\n$/],
  ])("with %s says in one line how to mend that, from every script that needs it", async (_, files, advice) => {
    const cwd = checkoutWith({ ...files, ...NODE_20 });
    const { scripts } = JSON.parse(readFileSync(join(cwd, "package.json"), "utf8"));
    for (const script of Object.values(scripts).filter((line) => /node \S+\.ts|prepare/.test(line))) {
      const env = { NODE_OPTIONS: "--require ./20.cjs", npm_command: "run" };
      const result = await run("bash", ["-c", script], { cwd, env });
      expect(result).toEqual({ code: 1, stdout: "", stderr: expect.stringMatching(advice) });
    }
  });
});

describe("prepare", () => {
  const DIST = { "dist/cli/hyperloop.js": "" };

  function prepare(npmCommand, files, { variables, flags = [], build = 'console.log("built")' } = {}) {
    const cwd = checkoutWith(files);
    writeFileSync(join(cwd, "scripts", "build.ts"), build);
    const env = { npm_command: npmCommand, npm_config_user_agent: "npm/11.19.1 node/v24.21.0", ...variables };
    return run(process.execPath, [...flags, "scripts/prepare.js"], { cwd, env });
  }

  it.each([
    ["dist is built", { ...ESBUILD, ...DIST }, []],
    ["nothing is installed", {}, []],
    ["Node 24 is missing", { ...ESBUILD, ...NODE_20 }, ["--require", "./20.cjs"]],
  ])("under npx builds nothing, and succeeds, where %s", async (_, files, flags) => {
    expect(await prepare("exec", files, { flags })).toEqual({ code: 0, stdout: "", stderr: "" });
  });

  it.each(["yarn/1.22.22 npm/? node/v24.21.0", "pnpm/10.0.0 npm/? node/v24.21.0", "bun/1.3.0 npm/? node/v24.3.0"])(
    "succeeds with nothing installed, under an npx that has inherited the user agent %s",
    async (userAgent) => {
      const result = await prepare("exec", {}, { variables: { npm_config_user_agent: userAgent } });
      expect(result).toEqual({ code: 0, stdout: "", stderr: "" });
    },
  );

  it("under npx builds where only dist is missing", async () => {
    expect(await prepare("exec", ESBUILD)).toEqual({ code: 0, stdout: "built\n", stderr: "" });
  });

  it.each(["ci", "install", "pack", undefined])("builds again where npm's command is %s", async (npmCommand) => {
    expect(await prepare(npmCommand, { ...ESBUILD, ...DIST })).toEqual({ code: 0, stdout: "built\n", stderr: "" });
  });

  it.each([
    ["Yarn", { npm_config_user_agent: "yarn/1.22.22 npm/? node/v24.21.0" }],
    ["Bun", { BUN_WHICH_IGNORE_CWD: "node-gyp" }],
  ])("builds again where npx has started %s", async (_, variables) => {
    const result = await prepare("exec", { ...ESBUILD, ...DIST }, { variables });
    expect(result).toEqual({ code: 0, stdout: "built\n", stderr: "" });
  });

  it("fails if the build does", async () => {
    const result = await prepare("ci", ESBUILD, { build: 'throw new Error("a broken build")' });
    expect(result).toMatchObject({ code: 1, stderr: expect.stringContaining("a broken build") });
  });
});

it("finds its tools where a workspace has hoisted them", async () => {
  const root = folderWith({ ...ESBUILD, "packages/routes/package.json": '{ "type": "module" }' });
  const cwd = join(root, "packages", "routes");
  cpSync(join(ROOT, "scripts"), join(cwd, "scripts"), { recursive: true });
  const result = await run(process.execPath, ["scripts/check-tools.js"], { cwd });
  expect(result).toEqual({ code: 0, stdout: "", stderr: "" });
});

it("has `cdk watch` watch all the source that is deployed, and nothing that a synthesis writes", () => {
  const { watch } = JSON.parse(readFileSync(join(ROOT, "cdk.json"), "utf8"));
  const isWatched = (path) => watch.include.some((pattern) => matchesGlob(path, pattern));
  const entryPoints = ["bin/app.ts", "lambda/index.ts", "lambda/fan-out/index.ts", "scripts/build.ts"];
  const options = { absWorkingDir: ROOT, outdir: "unused", write: false, metafile: true, format: "esm" };
  const { inputs } = buildSync({
    ...options,
    entryPoints,
    bundle: true,
    platform: "node",
    packages: "external",
  }).metafile;
  expect(Object.keys(inputs).filter((path) => !isWatched(path))).toEqual([]);
  expect(["dist/function/index.js", "dist/types/lib/index.d.ts", "cdk.out/tree.json"].filter(isWatched)).toEqual([]);
});
