import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

export default defineConfig(({ mode }) => ({
  // Generated code imports the client by this name, and must get the one that the tests use.
  resolve: { alias: { "skerry/client": fileURLToPath(new URL("host/client/index.ts", import.meta.url)) } },
  test: {
    // Those in test/browser need Chromium, so they have a command of their own.
    include: [mode === "browser" ? "test/browser/**/*.test.ts" : "test/**/*.test.ts"],
    exclude: mode === "browser" ? [] : ["test/browser/**"],
    // Tests compile modules and start processes; these only end a test that hangs.
    testTimeout: 120_000,
    hookTimeout: 240_000,
  },
}));
