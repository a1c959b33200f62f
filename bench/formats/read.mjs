// Reads one file in a fresh process, and prints the processor time and the growth of peak memory as JSON.
import process from 'node:process';
import { readChannel } from '../../dist/formats/channel-file.js';
import { readSoundings } from '../../dist/formats/soundings/index.js';

const [path, repeats] = process.argv.slice(2);
const read = () => (path.endsWith('.csv') ? readSoundings([path], { frequencyHz: 5e9 }) : readChannel(path));

async function timed() {
  const start = process.cpuUsage();
  const refusal = await read().then(
    () => undefined,
    (error) => error.code ?? error.message,
  );
  const { user, system } = process.cpuUsage(start);
  return { ms: (user + system) / 1000, refusal };
}

const before = process.resourceUsage().maxRSS;
const first = await timed();
const mebibytes = (process.resourceUsage().maxRSS - before) / 1024;
// The first read also pays for compiling the reader, which would flatter the ratio. A mean includes garbage collection.
let ms = Number(repeats) > 0 ? 0 : first.ms;
for (let left = Number(repeats); left > 0; left--) ms += (await timed()).ms / Number(repeats);
process.stdout.write(JSON.stringify({ ms, mebibytes, refusal: first.refusal }));
