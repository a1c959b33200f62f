import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import tseslint from 'typescript-eslint';
import noImportCircles from './.ci/no-import-circles.js';

/** A folder may import only from those before it. */
const layers = [
  'core',
  'math',
  'model',
  'solvers',
  'estimation',
  'formats',
  'transports',
  'boards',
  'receivers',
  'room',
  'emulators',
  'attackers',
  'runlog',
  'config',
  'control',
  'experiments',
  'reports',
  'service',
  'setup',
  'cli',
];
const withoutIo = new Set(['math', 'model', 'solvers', 'estimation']);

const layerRules = layers.map((layer, index) => {
  const later = [...layers.slice(index + 1), 'index\\.js'].join('|');
  const patterns = [{ regex: `^(\\.\\./)+(${later})(/|$)`, message: `${layer}/ may import only from earlier layers.` }];
  if (withoutIo.has(layer)) {
    patterns.push({ regex: '^node:(fs|net|http|child_process|worker_threads)', message: `${layer}/ does no I/O.` });
  }
  return {
    files: [`src/${layer}/**/*.ts`],
    ignores: ['**/*.test.ts'],
    rules: { 'no-restricted-imports': ['error', { patterns }] },
  };
});

export default defineConfig(
  { ignores: ['dist', 'runs', '**/build'] },
  js.configs.recommended,
  tseslint.configs.recommended,
  {
    files: ['src/**/*.ts'],
    ignores: ['**/*.test.ts'],
    extends: [tseslint.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/switch-exhaustiveness-check': ['error', { considerDefaultExhaustiveForUnions: true }],
      eqeqeq: 'error',
      'no-console': 'error',
    },
  },
  {
    files: ['**/*.ts'],
    plugins: { irsd: { rules: { 'no-import-circles': noImportCircles } } },
    rules: { 'irsd/no-import-circles': 'error' },
  },
  layerRules,
);
