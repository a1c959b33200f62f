import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { predictPowers } from '../../dist/estimation/errors/prediction.js';
import { estimateChannel } from '../../dist/estimation/estimate.js';
import { readSoundings } from '../../dist/formats/soundings/index.js';
import { seededRandom } from '../../dist/math/random.js';
import { median, rootMeanSquare } from '../../dist/math/statistics.js';
import { dbmToWatts, dbToRatio } from '../../dist/math/units.js';
import { idealCodebook } from '../../dist/model/codebook.js';
import { promisedRate } from '../../dist/model/design.js';
import { ungrouped } from '../../dist/model/grouping.js';
import { ratesFromSnrs } from '../../dist/model/rates.js';
import type { Sounding } from '../../dist/model/reading.js';
import { mapReceivers, receiversOf } from '../../dist/model/receivers.js';
import { evaluate } from '../../dist/solvers/evaluate.js';
import { dbmOf, flags, report, seeds, shareOf } from './support.js';

const [POWER_DBM, NOISE_DBM] = [0, -90];
const BEST_HELD_OUT = 15;

interface Release {
  estimateChannel: typeof estimateChannel;
  evaluate: typeof evaluate;
}

async function releaseIn(folder: string): Promise<Release> {
  const load = (file: string): Promise<object> => import(pathToFileURL(join(resolve(folder), 'dist', file)).href);
  return { ...(await load('estimation/estimate.js')), ...(await load('solvers/evaluate.js')) } as Release;
}

/** A table of power readings from one one-bit surface. `--base` names another built checkout to compare with. */
export async function table(): Promise<void> {
  if (flags.table === undefined) throw new Error('This part needs --table CSV.');
  const columns = flags.column && Object.fromEntries(flags.column.split(',').map((pair) => pair.split('=')));
  const { soundings, cells, kinds } = await readSoundings([flags.table], { columns });
  const surfaces = { bob: { codebook: idealCodebook(2), grouping: ungrouped(cells.bob) } };
  const setup = { surfaces, antennas: 1, powerDbm: POWER_DBM, noiseDbm: mapReceivers(kinds, () => NOISE_DBM), kinds };
  const measured = (row: Sounding): number =>
    ratesFromSnrs(mapReceivers(kinds, (_, name) => dbToRatio(dbmOf(row, name) - NOISE_DBM))).secrecy;
  const beamformer = { re: [Math.sqrt(dbmToWatts(POWER_DBM))], im: [0] };

  /** The rows held out, the best predicted first. */
  const trial = (release: Release, heldOut: Sounding[], seed: number) => {
    const { channel } = release.estimateChannel(
      setup,
      soundings.filter((row) => !heldOut.includes(row)),
      { seed },
    );
    return heldOut
      .map((row) => ({ row, channel, ...release.evaluate(channel, { states: [...row.patterns.bob], beamformer }) }))
      .sort((a, b) => b.rate.certified - a.rate.certified)
      .map(({ row, rate }) => ({ row, channel, gap: measured(row) - promisedRate(rate) }));
  };
  const ways: Record<string, Sounding[][]> = {
    'A fifth at random': seeds(100).map((seed) =>
      seededRandom(seed, 'split')
        .shuffled(soundings)
        .slice(0, Math.round(soundings.length / 5)),
    ),
    [`The best ${BEST_HELD_OUT}`]: Array(5).fill(
      soundings.toSorted((a, b) => measured(b) - measured(a)).slice(0, BEST_HELD_OUT),
    ),
  };
  const base = flags.base === undefined ? undefined : await releaseIn(flags.base);
  const rows = Object.entries(ways).map(([way, splits]) => {
    const trials = splits.map((heldOut, seed) => trial({ estimateChannel, evaluate }, heldOut, seed));
    const before = base && median(splits.map((heldOut, seed) => trial(base, heldOut, seed)[0].gap));
    const receivers = receiversOf(kinds).flatMap((name) => {
      const checks = trials.map((found) =>
        found.map(({ row, channel }) => {
          const [{ dbm, interval }, read] = [predictPowers(channel, row)[name], dbmOf(row, name)];
          return { errorDb: dbm - read, inside: !!interval && interval.lowDbm <= read && read <= interval.highDbm };
        }),
      );
      const errorDb = median(checks.map((split) => rootMeanSquare(split.map((check) => check.errorDb))));
      return [errorDb.toFixed(2), shareOf(checks.flat().map(({ inside }) => inside))];
    });
    const holds = shareOf(trials.flat().map(({ gap }) => gap >= 0));
    return [way, holds, median(trials.map(([{ gap }]) => gap)).toFixed(2), before?.toFixed(2) ?? '-', ...receivers];
  });
  const each = receiversOf(kinds).flatMap((name) => [`${name}: RMS dB`, 'Inside']);
  report(flags.table, ['Held out', 'Promise holds', 'Gap at the best predicted', 'With --base', ...each], rows);
}
