import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { projectRoot, scratchFolder } from './files.js';

/** Writes a file for the current test, and returns its path. */
export function saved(name: string, content: string | Uint8Array, folder = scratchFolder()): string {
  const path = join(folder, name);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, content);
  return path;
}

export const samplePath = (name: string): string => join(projectRoot, 'test-support/samples', name);

export const examplePath = (name: string): string => join(projectRoot, 'examples', name);
