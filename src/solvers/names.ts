// Apart from the schema, so that --help can list them without loading it.
import { METHODS } from './methods.js';

type MethodName = keyof typeof METHODS;

export const METHOD_NAMES = Object.keys(METHODS) as [MethodName, ...MethodName[]];
export const EFFORTS = ['low', 'default', 'high'] as const;
