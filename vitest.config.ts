import { availableParallelism } from "node:os";
import { resolve } from "node:path";
import { defineConfig } from "vitest/config";
import { replaceUserSettings } from "./local/environment.ts";

// The workers inherit this process's environment.
replaceUserSettings();

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    exclude: ["test/ceph/**"],
    // Many tests wait on a child process or a socket, so more workers than cores still pay.
    maxWorkers: 2 * availableParallelism(),
    // The cache spares each process compiling the CDK and the SDK anew.
    env: { NODE_COMPILE_CACHE: resolve("node_modules", ".cache", "node") },
    // Node runs the source as it is. Vite's runner turns each import into a getter, which slows the hot loops tenfold.
    experimental: { viteModuleRunner: false, nodeLoader: false },
    // Only there to end a hang: no test measures time. On a busy machine the longest takes minutes.
    testTimeout: 600_000,
    hookTimeout: 600_000,
  },
});
