// `npm run bench -- NAME [flags]` runs bench/NAME.bench.ts; with no name, the solvers' benchmark.
import { readdirSync } from 'node:fs';

const SUFFIX = '.bench.ts';
const names = readdirSync(new URL('.', import.meta.url))
  .filter((file) => file.endsWith(SUFFIX))
  .map((file) => file.slice(0, -SUFFIX.length));
const name = /^[a-z]/.test(process.argv[2] ?? '') ? process.argv.splice(2, 1)[0] : 'solvers';

if (names.includes(name)) {
  await import(`./${name}${SUFFIX}`);
} else {
  console.error(`No benchmark "${name}". There are: ${names.join(', ')}`);
  process.exitCode = 2;
}
