import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { TestContext } from 'vitest';
import { atEnd } from './cleanup.js';

export const projectRoot = fileURLToPath(new URL('..', import.meta.url));

/** A folder that is removed when the current test ends. */
export function scratchFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), 'irsd-'));
  atEnd(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Third-party data that may not be redistributed lives beside the checkout; without it the test skips. */
export function externalData(context: TestContext, relativePath: string): string {
  const path = join(projectRoot, '..', 'shared', relativePath);
  if (!existsSync(path)) context.skip(`needs ../shared/${relativePath}, which is not distributed with irsd`);
  return path;
}
