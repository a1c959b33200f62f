// Apart from the schema, so that --help can list them without loading it.
export const METHOD_NAMES = [
  'robust',
  'ao',
  'gda',
  'nash',
  'hop',
  'random',
  'bob-only',
  'ignore-surface',
  'greedy',
] as const;
export const EFFORTS = ['low', 'default', 'high'] as const;

export type MethodName = (typeof METHOD_NAMES)[number];
