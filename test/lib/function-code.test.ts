import {
  appendFileSync,
  chmodSync,
  cpSync,
  existsSync,
  globSync,
  readFileSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { dirname, join } from "node:path";
import { buildSync } from "esbuild";
import { describe, expect, it } from "vitest";
import { BUNDLE } from "../../local/local-function.ts";
import { bundled, projectWith, run } from "../support/command.ts";
import { ROOT } from "../support/inputs.ts";

const APP = `
  import { App, Stack } from "aws-cdk-lib";
  import { Hyperloop } from "hyperloop/cdk";
  const app = new App({ outdir: "assembly" });
  new Hyperloop(new Stack(app), "Hyperloop");
  app.synth();`;

const REQUIRE = { js: 'const require = process.getBuiltinModule("node:module").createRequire(import.meta.url);' };
const external = ["aws-cdk-lib", "constructs"];

describe("an app that is bundled with the construct inside", () => {
  it.each([
    ["beside a dist/function of its own", { format: "cjs", outfile: "dist/app.cjs" }],
    ["at the top of its project", { format: "cjs" }],
    ["as an ES module", { format: "esm", banner: REQUIRE }],
  ])("ships the package's function, %s", async (_, options) => {
    const app = bundled(APP, { ...options, external }, { "dist/function/index.js": "the app's own" });
    const cwd = options.outfile ? dirname(dirname(app)) : dirname(app);
    expect(await run(process.execPath, [app], { cwd })).toMatchObject({ code: 0, stderr: "" });
    const [asset] = globSync(join(cwd, "assembly", "asset.*", "index.js"));
    expect(readFileSync(asset).equals(readFileSync(join(BUNDLE, "index.js")))).toBe(true);
  });

  it("says what to do where the package is not installed", async () => {
    const app = bundled(APP, { format: "cjs", external });
    const cwd = dirname(app);
    rmSync(join(cwd, "node_modules", "hyperloop"));
    expect((await run(process.execPath, [app], { cwd })).stderr).toMatch(/Error: cannot find the function.* external/);
    expect(existsSync(join(cwd, "assembly", "manifest.json"))).toBe(false);
  });
});

/** Installs a copy of the build in a project, as a fork with another name and its own code. Returns its dist folder. */
function installFork(project, folderName) {
  const dist = join(project, "node_modules", folderName, "dist");
  cpSync(join(ROOT, "dist"), dist, { recursive: true });
  const manifest = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));
  writeFileSync(join(dist, "..", "package.json"), JSON.stringify({ ...manifest, name: "@acme/routes" }));
  appendFileSync(join(dist, "function", "index.js"), "// fork");
  const buildId = readFileSync(join(dist, "function-build-id"), "utf8").trim();
  for (const file of [join(dist, "function-build-id"), join(dist, "cdk.js")]) {
    writeFileSync(file, readFileSync(file, "utf8").replace(buildId, "fork"));
  }
  return dist;
}

describe.each(["@acme/routes", "an-alias"])("a fork that is installed as %s, beside the original,", (name) => {
  function projectWithFork() {
    const manifest = JSON.stringify({ dependencies: { hyperloop: "*", [name]: "*" } });
    const cwd = projectWith({ "app.mjs": APP.replace("hyperloop/cdk", `${name}/cdk`), "package.json": manifest });
    symlinkSync(ROOT, join(cwd, "node_modules", "hyperloop"));
    installFork(cwd, name);
    const where = { absWorkingDir: cwd, entryPoints: ["app.mjs"], outfile: "bundled.cjs" };
    buildSync({ ...where, bundle: true, platform: "node", external });
    return cwd;
  }

  it.each(["app.mjs", "bundled.cjs"])("ships its own code from %s", async (app) => {
    const cwd = projectWithFork();
    expect(await run(process.execPath, [app], { cwd })).toMatchObject({ code: 0, stderr: "" });
    const [asset] = globSync(join(cwd, "assembly", "asset.*", "index.js"));
    expect(readFileSync(asset, "utf8").endsWith("// fork")).toBe(true);
  });

  it("never ships the original's code in place of its own, and names no package to install", async () => {
    const cwd = projectWithFork();
    rmSync(join(cwd, "node_modules", name), { recursive: true });
    const { code, stderr } = await run(process.execPath, ["bundled.cjs"], { cwd });
    const [message] = stderr.match(/^Error: .*/m);
    expect([code, message]).toEqual([1, expect.stringContaining("cannot find the function's code")]);
    expect(message).not.toMatch(/hyperloop|install/i);
  });
});

describe.skipIf(process.platform === "win32")("a package whose files only its owner's group may read", () => {
  function strictProject(files) {
    const cwd = projectWith({ "app.mjs": APP, ...files });
    const code = join(installFork(cwd, "hyperloop"), "function");
    for (const file of globSync(join(code, "*"))) chmodSync(file, 0o640);
    return { cwd, code };
  }
  const synth = (cwd, flags = "", env = {}) =>
    run("sh", ["-c", `umask 027 && "$0" ${flags} app.mjs`, process.execPath], { cwd, env });
  const modesOf = (pattern) => globSync(pattern).map((file) => statSync(file).mode & 0o777);

  it("is staged readable by all, even over an earlier copy that is not, and is itself left alone", async () => {
    const { cwd, code } = strictProject();
    const staged = join(cwd, "assembly", "asset.*", "*");
    for (let attempt = 0; attempt < 2; attempt++) {
      expect((await synth(cwd)).code).toBe(0);
      expect(modesOf(staged)).toEqual([0o644, 0o644]);
      for (const file of globSync(staged)) chmodSync(file, 0o640);
    }
    expect(modesOf(join(code, "*"))).toEqual([0o640, 0o640]);
  });

  it("is made readable where it is, if nothing is staged", async () => {
    const { cwd, code } = strictProject();
    expect((await synth(cwd, "", { CDK_CONTEXT_JSON: '{ "aws:cdk:disable-asset-staging": true }' })).code).toBe(0);
    expect(modesOf(join(code, "*"))).toEqual([0o644, 0o644]);
  });

  it("is made readable with no staging, though the CDK has deleted its own helper's folder", async () => {
    const app = APP.replace('"Hyperloop");', '"Hyperloop", { removalPolicy: "destroy" });');
    const { cwd, code } = strictProject({ "app.mjs": app });
    const env = { CDK_CONTEXT_JSON: '{ "aws:cdk:disable-asset-staging": true }' };
    expect(await synth(cwd, "", env)).toMatchObject({ code: 0, stderr: "" });
    expect(modesOf(join(code, "*"))).toEqual([0o644, 0o644]);
  });

  it("is synthesized again in one process, into an outdir that was removed in between", async () => {
    const { cwd } = strictProject({
      "app.mjs": `${APP}
        process.getBuiltinModule("node:fs").rmSync("assembly", { recursive: true });
        const second = new App({ outdir: "assembly" });
        new Hyperloop(new Stack(second), "Hyperloop");
        second.synth();`,
    });
    expect(await synth(cwd)).toMatchObject({ code: 0, stderr: "" });
    expect(existsSync(join(cwd, "assembly", "Default.template.json"))).toBe(true);
  });

  it.each([
    ["refuses", '() => { throw new Error("EPERM") }'],
    ["ignores", "() => {}"],
  ])("is refused where the file system %s a new mode", async (_, chmod) => {
    const { cwd } = strictProject({
      "disk.cjs": `const fs = require("fs"), { chmodSync } = fs;
        fs.chmodSync = (path, mode) => (/\\.js(on)?$/.test(path) ? (${chmod})() : chmodSync(path, mode));`,
    });
    const stderr = expect.stringContaining("Error: Lambda can only load files that all users may read");
    expect(await synth(cwd, "--require ./disk.cjs")).toMatchObject({ code: 1, stderr });
  });
});
