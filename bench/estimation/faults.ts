import { hasDrifted } from '../../dist/estimation/errors/agreement.js';
import { randomProbes } from '../../dist/estimation/training/training.js';
import { seededRandom } from '../../dist/math/random.js';
import type { Sounding } from '../../dist/model/reading.js';
import { evaluate } from '../../dist/solvers/evaluate.js';
import { solve } from '../../dist/solvers/solve.js';
import { drifted, withReadingsOf } from '../../test-support/soundings.js';
import { inTurn, report, seeds, shareOf, sounded, tryEstimate, type Sounded } from './support.js';

const KINDS = ['complex', 'incoherent', 'power'] as const;
const BENCH = { cells: 32, unaimed: true };

const movedFrom =
  (share: number, change: number) =>
  (bench: Sounded): Sounded => {
    const truth = drifted(bench.truth, change);
    const at = Math.round(share * bench.soundings.length);
    return {
      ...bench,
      truth,
      soundings: [...bench.soundings.slice(0, at), ...bench.sound(bench.soundings.slice(at), truth)],
    };
  };

const rereading =
  (source: (row: number) => number) =>
  (bench: Sounded): Sounded => ({ ...bench, soundings: withReadingsOf(bench.soundings, source) });

function withGlitch(bench: Sounded): Sounded {
  const { readings } = bench.sound([bench.soundings[20]], drifted(bench.truth, 1))[0];
  return {
    ...bench,
    soundings: bench.soundings.map((one, row): Sounding => (row === 20 ? { ...one, readings } : one)),
  };
}

const FAULTS: Record<string, (bench: Sounded) => Sounded> = {
  none: (bench) => bench,
  'one wild reading': withGlitch,
  'every tenth reading stale': rereading((row) => (row % 10 === 9 ? row - 1 : row)),
  'readings one pattern late': rereading((row) => Math.max(0, row - 1)),
  'a new channel half way': movedFrom(0.5, 1),
  'a 20% change half way': movedFrom(0.5, 0.2),
  'a new channel for the last 5%': movedFrom(0.95, 1),
};

export async function faults(): Promise<void> {
  const cases = Object.keys(FAULTS).flatMap((fault) => KINDS.map((kind) => ({ fault, kind })));
  const rows = await inTurn(cases, async ({ fault, kind }) => {
    const outcomes = await inTurn(seeds(20), async (seed) => {
      const bench = FAULTS[fault](await sounded({ ...BENCH, kind }, seed));
      const estimate = tryEstimate(bench, seed);
      if (!estimate) return 'refused';
      if (estimate.warnings.length > 0) return 'warned';
      const design = await solve(estimate.channel, { effort: 'low' });
      return evaluate(bench.truth, design).rate.worstCase >= (design.rate.withinError ?? NaN) ? 'holds' : 'fails';
    });
    const counts = ['refused', 'warned', 'holds', 'fails'].map((name) => outcomes.filter((one) => one === name).length);
    return [fault, kind, ...counts];
  });
  const header = ['Fault', 'Readings', 'Refused', 'Warned', 'Silent, withinError holds', 'Silent, it fails'];
  report(`Faults while sounding ${BENCH.cells} elements`, header, rows);
}

export async function tracking(): Promise<void> {
  const changes = [0, 0.1, 0.3];
  const rows = await inTurn(KINDS, async (kind) => {
    const alarms = await inTurn(seeds(40), async (seed) => {
      const bench = await sounded({ ...BENCH, kind }, seed);
      const channel = tryEstimate(bench, seed)?.channel;
      if (!channel) return [];
      const { states, beamformer } = await solve(channel, { effort: 'low' });
      const random = seededRandom(seed, 'probes');
      const probes = () => [{ patterns: { bob: states }, beamformer }, ...randomProbes(bench.setup, 3, random)];
      const alarm = (change: number): boolean =>
        hasDrifted(channel, bench.sound(probes(), drifted(bench.truth, change)), bench.setup.kinds);
      return Array.from({ length: 10 }, () => changes.map(alarm));
    });
    return [kind, ...changes.map((_, index) => shareOf(alarms.flat().map((found) => found[index])))];
  });
  report(
    'Checks that call for a new sounding',
    ['Readings', ...changes.map((change) => `Change of ${100 * change}%`)],
    rows,
  );
}
