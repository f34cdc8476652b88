import { defineConfig } from "vitest/config";
import { loopbackEnvironment } from "./local/environment.ts";

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    env: loopbackEnvironment(),
    // Node runs the source as it is. Vite's runner turns each import into a getter, which slows the hot loops tenfold.
    experimental: { viteModuleRunner: false, nodeLoader: false },
    // Only there to end a hang: no test measures time.
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
