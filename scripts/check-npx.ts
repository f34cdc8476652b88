// Runs `npx hyperloop` in a new checkout, before and after the install. Each npm runs `prepare` there at other times.
import assert from "node:assert/strict";
import { appendFileSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { attempt, copyCheckout, type Ending, install, run, SAMPLE_OUTPUT } from "./as-user.ts";

const MARK = "// A build would remove this line.\n";

/** `npm` is a package such as "npm@10", and `yarn` the path of Yarn 1. */
export function checkNpx(folder: string, npm: string, yarn: string): void {
  install(folder, npm);
  const npmBin = join(folder, "node_modules", "npm", "bin");
  const checkout = join(folder, "checkout");
  copyCheckout(checkout);

  /** npx keeps its link to the checkout in the cache. With --no, it cannot fetch the unrelated package of our name. */
  function npxArguments(cache: string): string[] {
    const flags = ["--no", `--cache=${join(folder, cache)}`, "--loglevel=error", "--no-update-notifier"];
    return [join(npmBin, "npx-cli.js"), ...flags, "--", "hyperloop", "solve", "examples/sample.txt"];
  }

  function solve(cache: string): Ending {
    return attempt(checkout, process.execPath, ...npxArguments(cache));
  }

  const before = solve("used-before");
  assert.match(before.stderr, /^hyperloop: .*run "npm ci.*\n$/, `before the install, on ${npm}: ${before.stderr}`);
  assert.deepEqual([before.code, before.stdout], [3, ""]);

  // Here npx inherits Yarn's user agent, as it does in a script.
  const underYarn = attempt(
    checkout,
    yarn,
    "--silent",
    "exec",
    "--",
    process.execPath,
    ...npxArguments("used-by-yarn"),
  );
  assert.match(underYarn.stderr, /^hyperloop: .*run "npm ci/m, `under Yarn, on ${npm}: ${underYarn.stderr}`);

  run(checkout, process.execPath, join(npmBin, "npm-cli.js"), "ci", "--prefer-offline");
  const bundle = join(checkout, "dist", "cli", "hyperloop.js");
  appendFileSync(bundle, MARK);
  for (const cache of ["used-before", "used-by-yarn", "new"]) {
    const after = solve(cache);
    assert.match(after.stdout, SAMPLE_OUTPUT, `after the install, on ${npm}: ${after.stderr}`);
    assert.deepEqual([after.code, after.stderr], [0, ""]);
    assert(readFileSync(bundle, "utf8").endsWith(MARK), `npx has built again, on ${npm}`);
  }
}
