import os from 'node:os';

const shared = {
  extensionsToTreatAsEsm: ['.ts'],
  transform: { '\\.ts$': ['@swc/jest', { jsc: { target: 'es2022' } }] },
  // Source files import each other by the name that they have once compiled.
  moduleNameMapper: { '^(\\.{1,2}/.*)\\.js$': '$1' },
  // With src/ among the roots, coverage also lists the files that no test loads.
  roots: ['<rootDir>/__tests__', '<rootDir>/src'],
  testMatch: ['**/*.test.js'],
};

export default {
  globalSetup: '<rootDir>/scripts/bundle-before-tests.js',
  testTimeout: 60_000,
  // Tests often wait for a server or a program, so one worker more than there are cores keeps all cores busy.
  maxWorkers: os.availableParallelism() + 1,
  // A worker keeps the modules of every file that it has run, and a large process is slow to fork. So it is restarted.
  workerIdleMemoryLimit: '250MB',
  // Coverage counts only code that runs in a test's own process, so not the bundles that the CLI and Action tests start.
  collectCoverageFrom: ['src/**/*.ts'],
  coverageReporters: ['text-summary', 'lcov'],
  projects: [
    { ...shared, displayName: 'quick', testPathIgnorePatterns: ['/__tests__/(slow|buildgrid)/'] },
    { ...shared, displayName: 'slow', testMatch: ['**/__tests__/slow/*.test.js'] },
    { ...shared, displayName: 'buildgrid', testMatch: ['**/__tests__/buildgrid/*.test.js'] },
  ],
};
