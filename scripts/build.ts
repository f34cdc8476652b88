// Builds dist/: the function's bundles, the command, and the library with its declarations.
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { type BuildOptions, build, type Plugin } from "esbuild";
import { installedFolder } from "./installed.ts";

/** Every command but `solve` is a file of its own, loaded only when it is called. */
const SEPARATE_COMMANDS = ["submit", "status", "retry", "check", "validate", "generate", "draw"];

const separateCommands: Plugin = {
  name: "separate-commands",
  setup({ onResolve }): void {
    const filter = new RegExp(`^\\./(${SEPARATE_COMMANDS.join("|")})\\.ts$`);
    onResolve({ filter }, ({ path }) => ({ path: path.replace(/ts$/, "js"), external: true }));
  },
};

// CommonJS by default, which starts sooner, and which both `import` and `require` can load.
async function bundle(options: BuildOptions): Promise<void> {
  const { outputFiles } = await build({
    bundle: true,
    platform: "node",
    target: "node20",
    supported: { "dynamic-import": false },
    // Inlines constants, which a bundle would otherwise hold in variables.
    minifySyntax: true,
    logLevel: "warning",
    ...options,
    write: false,
  });
  for (const { path, text } of outputFiles) save(path, text);
}

/** Leaves an unchanged file alone, so that a build does not disturb a run that is using it. */
function save(path: string, text: string): void {
  if (existsSync(path) && readFileSync(path, "utf8") === text) return;
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, text, { mode: text.startsWith("#!") ? 0o755 : 0o644 });
}

// These come first. After a build that failed halfway, Node would otherwise take the command for an ES module.
for (const [folder, type] of Object.entries({ dist: "commonjs", "dist/function": "module", "dist/fan-out": "module" }))
  save(`${folder}/package.json`, `{ "type": "${type}" }\n`);

await Promise.all([
  bundle({
    entryPoints: { "function/index": "lambda/index.ts", "fan-out/index": "lambda/fan-out/index.ts" },
    outdir: "dist",
    target: "node24",
    // Lambda waits for the rehearsal only at a top-level `await`.
    format: "esm",
    // For the parts of the SDK that are CommonJS.
    banner: { js: 'const require = process.getBuiltinModule("node:module").createRequire(import.meta.url);' },
    mainFields: ["module", "main"],
    minify: true,
    alias: { "@aws-sdk/credential-provider-node": "./lambda/credentials.ts" },
  }),
  bundle({
    entryPoints: ["bin/hyperloop.ts", ...SEPARATE_COMMANDS.map((name) => `cli/${name}.ts`)],
    entryNames: "[name]",
    outdir: "dist/cli",
    external: ["@aws-sdk/*", "@smithy/*"],
    plugins: [separateCommands],
  }),
]);

// By this id the construct tells its own function from a fork's. See lib/function-code.ts.
const buildId = createHash("sha256")
  .update(readFileSync("dist/function/index.js"))
  .update(readFileSync("dist/fan-out/index.js"))
  .digest("hex");
save("dist/function-build-id", `${buildId}\n`);

await bundle({
  entryPoints: { solver: "lambda/core/index.ts", cdk: "lib/index.ts" },
  outdir: "dist",
  packages: "external",
  define: { "import.meta.dirname": "__dirname", BUILD_ID: JSON.stringify(buildId) },
});

const tsc = [join(installedFolder("typescript"), "bin", "tsc"), "-p", "scripts/tsconfig.declarations.json"];
execFileSync(process.execPath, tsc, { stdio: "inherit" });
