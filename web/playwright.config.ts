import { defineConfig } from "@playwright/test";
import { chromiumOptions, firefoxOptions } from "./tests/programs.js";

export default defineConfig({
  testDir: process.env.TEST_DIR ?? "tests",
  outputDir: "generated/test-results",
  reporter: "list",
  workers: 1,
  // These only end a test that hangs. Nothing asserts a time.
  timeout: 300_000,
  expect: { timeout: 60_000 },
  use: { viewport: { width: 1280, height: 900 } },
  projects: [
    { name: "chromium", use: { browserName: "chromium", launchOptions: chromiumOptions() } },
    {
      name: "firefox",
      testIgnore: "module.spec.ts",
      use: { browserName: "firefox", launchOptions: firefoxOptions() },
    },
  ],
});
