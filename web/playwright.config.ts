import { defineConfig } from "@playwright/test";
import { chromiumOptions } from "./tests/programs.js";

export default defineConfig({
  testDir: process.env.TEST_DIR ?? "tests",
  outputDir: "generated/test-results",
  reporter: "list",
  workers: 1,
  // These only end a test that hangs. Nothing asserts a time.
  timeout: 300_000,
  expect: { timeout: 60_000 },
  use: { launchOptions: chromiumOptions(), viewport: { width: 1280, height: 900 } },
});
