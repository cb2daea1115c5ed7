import { defineConfig } from 'vitest/config';

export default defineConfig({
  // Node 20 has no `using` statement.
  oxc: { target: 'node20' },
  test: {
    include: ['test/**/*.test.ts'],
    globalSetup: ['test/support/announce-skips.ts'],
    setupFiles: ['test/support/setup.ts'],
    // Only to end a hang: no test asserts a speed.
    testTimeout: 300_000,
    hookTimeout: 300_000,
    maxWorkers: 2,
  },
});
