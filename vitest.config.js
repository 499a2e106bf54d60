import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.js'],
    globalSetup: ['test/support/build.js'],
    reporters: ['default', './test/support/skips.js'],
    // The default leaves one core idle, which on two is half.
    maxWorkers: '100%',
    // Only a guard against hangs: speed is measured in bench/.
    testTimeout: 180_000,
    hookTimeout: 180_000,
  },
});
