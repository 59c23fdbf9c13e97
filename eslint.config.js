import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import ts from 'typescript-eslint';

/** Each may import only from those before it. */
const LAYERS = [
  'numeric',
  'sweep',
  'circuit',
  'design',
  'synthesis',
  'board',
  'extraction',
  'diagnosis',
  'identification',
  'verification',
  'tuning',
  'layout',
  'project',
  'station',
  'cli',
];
/** These may touch files and the clock, and use calibrations. */
const STATEFUL = ['project', 'station'];
const OUTER = ['drivers', 'calibration', 'dashboards'];

const forbid = (files, ...patterns) => ({ files, rules: { 'no-restricted-imports': ['error', { patterns }] } });
const folders = (names) => ({
  regex: `^(\\.\\./)+(src/)?(${names.join('|')})/`,
  message: 'Imports go one way; see docs/architecture.md.',
});
const system = { regex: '^node:', message: 'This folder touches no file, socket or clock.' };

export default defineConfig(
  { ignores: ['dist', '**/*.generated.ts'] },
  js.configs.recommended,
  {
    files: ['**/*.{ts,tsx}'],
    ignores: ['test/**', 'kernel/**'],
    extends: [ts.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-module-boundary-types': 'error',
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_' }],
    },
  },
  { files: ['test/**/*.ts', 'kernel/*.ts'], extends: [ts.configs.recommended] },
  LAYERS.slice(0, -1).map((layer, k) =>
    forbid(
      [`src/${layer}/**`],
      folders([...LAYERS.slice(k + 1), ...OUTER.filter((name) => !STATEFUL.includes(layer) || name !== 'calibration')]),
      ...(STATEFUL.includes(layer) ? [] : [system]),
    ),
  ),
  forbid(['calibration/**'], folders([...LAYERS.slice(LAYERS.indexOf('synthesis')), 'drivers', 'dashboards']), system),
  forbid(['drivers/**'], folders(['cli', 'dashboards', 'extraction', 'diagnosis', 'verification', 'tuning', 'layout'])),
  forbid(['src/cli/!(main).ts'], {
    regex: '^\\./program\\.js$',
    message: 'The program loads the commands, not the other way round.',
  }),
  forbid(['dashboards/**'], {
    ...folders(['cli', 'drivers']),
    regex: `${folders(['cli', 'drivers']).regex}(?!dialects)`,
  }),
);
