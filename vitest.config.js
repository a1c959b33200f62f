import { defineConfig } from 'vitest/config';

// Generous deadlines: they only catch hangs, so a busy machine must not trip them.
const shared = { testTimeout: 120_000, hookTimeout: 120_000, setupFiles: ['test-support/setup.ts'] };

export default defineConfig({
  test: {
    maxWorkers: 2,
    projects: [
      { test: { ...shared, name: 'unit', include: ['src/**/*.test.ts'] } },
      { test: { ...shared, name: 'hil', include: ['hil-tests/**/*.test.ts'], fileParallelism: false } },
    ],
  },
});
