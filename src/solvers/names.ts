// Apart from the schema, so that --help can list them without loading it.
export const BASELINE_NAMES = ['random', 'bob-only', 'ignore-surface', 'greedy'] as const;
export const METHOD_NAMES = ['robust', 'ao', 'gda', 'nash', 'hop', ...BASELINE_NAMES] as const;
export const EFFORTS = ['low', 'default', 'high'] as const;
