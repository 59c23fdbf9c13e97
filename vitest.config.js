// The deadlines are there to end a hang. No test measures speed.
const shared = {
  testTimeout: 120_000,
  hookTimeout: 120_000,
  expect: { poll: { timeout: 30_000, interval: 25 }, requireAssertions: true },
};

const SHIFT = [
  'test/project/*.test.ts',
  'test/station/{identity,model}.test.ts',
  'test/verification/production.test.ts',
  'test/browser/shift.test.ts',
];
const PAGES = ['test/browser/{page,ways-in,job,networks,screens}.test.ts', 'test/docs/*.test.ts'];
const FITS = [
  'test/extraction/{extraction,hard}.test.ts',
  'test/networks/tuning.test.ts',
  'test/diagnosis/*.test.ts',
  'test/identification/*.test.ts',
];
const LOOPS = ['test/cli/tune.test.ts', 'test/tuning/{moves,screws}.test.ts', 'test/layout/*.test.ts'];

export default {
  test: {
    maxWorkers: 2,
    projects: [
      {
        test: {
          ...shared,
          name: 'main',
          include: ['test/**/*.test.ts'],
          exclude: ['test/interop/**', 'test/package/**', ...PAGES, ...SHIFT, ...FITS, ...LOOPS],
        },
      },
      { test: { ...shared, name: 'pages', include: PAGES, globalSetup: 'test/support/find-browser.ts' } },
      { test: { ...shared, name: 'shift', include: SHIFT, globalSetup: 'test/support/find-browser.ts' } },
      { test: { ...shared, name: 'fits', include: FITS } },
      { test: { ...shared, name: 'loops', include: LOOPS } },
      { test: { ...shared, name: 'interop', include: ['test/interop/*.test.ts'] } },
      { test: { ...shared, name: 'package', include: ['test/package/*.test.ts'], testTimeout: 400_000 } },
    ],
  },
};
