import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium, type Browser } from 'playwright-core';

const QUIET = ['--disable-gpu', '--disable-quic', '--disable-background-networking', '--disable-component-update'];

/** Chromium from the path, or as IRSD_CHROMIUM names it. */
export function launchBrowser(): Promise<Browser> {
  const onPath = (process.env.PATH ?? '').split(delimiter).map((folder) => join(folder, 'chromium'));
  const executablePath = process.env.IRSD_CHROMIUM ?? onPath.find((path) => existsSync(path));
  if (!executablePath) throw new Error('install chromium, or set IRSD_CHROMIUM');
  return chromium.launch({ executablePath, args: [...QUIET, '--disable-sync', '--no-first-run'] });
}
