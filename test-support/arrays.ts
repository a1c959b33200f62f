import { readFileSync } from 'node:fs';
import { parseArrayFile } from '../src/formats/array-file.js';

export const readArrays = async (path: string) => (await parseArrayFile(readFileSync(path), path))!;
