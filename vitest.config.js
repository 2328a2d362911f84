import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    // Tests compile modules and start processes; these only end a test that hangs.
    testTimeout: 120_000,
    hookTimeout: 240_000,
  },
});
