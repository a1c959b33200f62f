// npm run bench -- estimation [--only limit,power,unaimed,others,promise,zone,peers,weak,faults,tracking,growth] [--scenes N] [--first-seed S] [--rows 1,2]
// npm run bench -- estimation --table CSV [--column bob_dbm=A,eve_dbm=B] [--base FOLDER]
import { estimateChannel } from '../dist/estimation/estimate.js';
import { mean, median } from '../dist/math/statistics.js';
import { ratioToDb } from '../dist/math/units.js';
import { coefficientError } from '../test-support/soundings.js';
import { faults, tracking } from './estimation/faults.js';
import { peers, weak } from './estimation/peers.js';
import { promises, zone } from './estimation/promises.js';
import { otherBenches, powerOnly } from './estimation/rates.js';
import { cpuMsOf, describe, flags, inTurn, report, seeds, sounded, type Case } from './estimation/support.js';
import { table } from './estimation/tables.js';

async function limit(): Promise<void> {
  const sizes = [
    { cells: 4, eveCells: 4 },
    { cells: 16 },
    { cells: 63 },
    { cells: 64, eveCells: 16 },
    { cells: 256, eveCells: 64 },
  ];
  const cases = [2, 5].flatMap((codebook) =>
    sizes.map((size): Case => ({ kind: 'complex', codebook, antennas: 2, snrDb: 70, ...size })),
  );
  const rows = await inTurn(cases, async (options) => {
    const runs = await inTurn(seeds(Math.ceil(1500 / options.cells)), async (seed) => {
      const { truth, setup, soundings } = await sounded(options, seed);
      const { channel } = estimateChannel(setup, soundings, { seed });
      return { readings: soundings.length, ratio: coefficientError(truth, channel) * soundings.length };
    });
    return [describe(options), runs[0].readings, ratioToDb(mean(runs.map(({ ratio }) => ratio))).toFixed(2)];
  });
  report('Error of each coefficient over the noise/T limit', ['Bench', 'T', 'Excess (dB)'], rows);
}

async function growth(): Promise<void> {
  const cases: Case[] = [
    { kind: 'power', cells: 64 },
    { kind: 'complex', cells: 256, eveCells: 64, antennas: 4 },
    { kind: 'power', cells: 64, patterns: 3900 },
    { kind: 'power', cells: 640 },
    { kind: 'complex', cells: 2560, eveCells: 640, antennas: 4 },
  ];
  const rows = await inTurn(cases, async (options) => {
    const { setup, soundings } = await sounded({ ...options, unaimed: true }, 1);
    const states = soundings.length * (options.cells + (options.eveCells ?? 0));
    const times = Array.from({ length: states < 1e6 ? 9 : 1 }, () =>
      cpuMsOf(() => estimateChannel(setup, soundings, { seed: 1 })),
    );
    const [ms, peakMb] = [median(times), process.resourceUsage().maxRSS / 1024];
    return [describe(options), soundings.length, ms.toFixed(0), ((1000 * ms) / states).toFixed(2), peakMb.toFixed(0)];
  });
  report('Cost of one estimate', ['Bench', 'Readings', 'CPU ms', 'us per state in the table', 'Peak MB so far'], rows);
}

const parts: Record<string, () => Promise<void>> = {
  growth,
  limit,
  power: () => powerOnly(false),
  unaimed: () => powerOnly(true),
  others: otherBenches,
  promise: promises,
  zone,
  peers,
  weak,
  faults,
  tracking,
  table,
};
for (const name of (flags.only ?? (flags.table ? 'table' : 'limit,power')).split(',')) {
  if (!Object.hasOwn(parts, name)) throw new Error(`No part "${name}". There are: ${Object.keys(parts).join(', ')}`);
  await parts[name]();
}
