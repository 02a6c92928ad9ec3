import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    exclude: ["test/install/**"],
    // No test mocks a module, so files can share a process and load the CDK once.
    isolate: false,
    // More than the cores, since many tests wait for a deadline.
    maxWorkers: 4,
    // The token function stops the young generation from growing, in its whole process. Threads for the collector and
    // the compiler's last tier cost more of two busy cores than they save.
    execArgv: ["--min-semi-space-size=16", "--single-threaded-gc", "--no-turbofan"],
    reporters: ["dot"],
    silent: "passed-only",
    testTimeout: 60_000,
    hookTimeout: 60_000,
    env: {
      AWS_EC2_METADATA_DISABLED: "true",
      AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED: "true",
      CDK_DISABLE_CLI_TELEMETRY: "true",
    },
  },
});
