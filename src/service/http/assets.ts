import { readdirSync } from 'node:fs';
import { createRequire } from 'node:module';
import { extname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

const MEDIA_TYPES: Partial<Record<string, string>> = {
  '.html': 'text/html; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.svg': 'image/svg+xml',
};

/** Through the package root: tsc compiles the scripts into dist/, and leaves the other files where they are. */
const FOLDERS = ['src', 'dist'].map((top) =>
  fileURLToPath(new URL(`../../../${top}/service/dashboard`, import.meta.url)),
);

/** The dashboard's files by route. Only these are ever read, whatever path a request names. */
export function dashboardAssets(): Map<string, { path: string; mediaType: string }> {
  const { resolve } = createRequire(import.meta.url);
  const files = [
    ...FOLDERS.flatMap((folder) => readdirSync(folder).map((name) => [name, join(folder, name)])),
    ...['uPlot.iife.min.js', 'uPlot.min.css'].map((name) => [name, resolve(`uplot/dist/${name}`)]),
  ];
  return new Map(
    files.flatMap(([name, path]) => {
      const mediaType = MEDIA_TYPES[extname(name)];
      return mediaType ? [[name === 'index.html' ? '/' : `/dashboard/${name}`, { path, mediaType }]] : [];
    }),
  );
}
