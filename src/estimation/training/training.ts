import { IrsdError } from '../../core/errors.js';
import { scaled, toList, type ComplexList } from '../../math/complex.js';
import { seededRandom, type Random } from '../../math/random.js';
import { dbmToWatts } from '../../math/units.js';
import { subcarriersOf } from '../../model/band.js';
import { mapSurfaces, OWNERS } from '../../model/channel.js';
import { levelsOf } from '../../model/codebook.js';
import { toPattern } from '../../model/grouping.js';
import type { ReadingKind, Sounding } from '../../model/reading.js';
import { MOST_PATHS_SAMPLED } from '../fits/chain.js';
import { chooseOrder, orthogonalStates, tableOfSize, type OrthogonalTable } from './orthogonal.js';
import {
  BEST_EFFORT_HINT,
  isCoherent,
  leastReadingsPerPath,
  MAX_SOUNDINGS,
  pathsOf,
  refuseLongBand,
  refuseOversize,
  type SoundingSetup,
} from '../setup.js';
import { randomBeamformer } from './trial-settings.js';

export type { SoundingSetup };
export type Probe = Omit<Sounding, 'readings'>;

export interface TrainingOptions {
  /** Probes in one pass, checks included. By default, enough for a good fit. */
  patterns?: number;
  /** Passes over the whole plan. */
  repeats?: number;
  seed: number;
  /** `patterns` is a budget, and may be fewer than a fit needs. */
  bestEffort?: boolean;
}

/** Probes read twice at the start and once more at the end: the first pair shows noise, and the second drift. */
const ANCHORS = { coherent: 3, other: 6 };
/** Random patterns beside an orthogonal table, anchors included. They use every state, and test the fit. */
const CHECKS = 8;
const LEAST_CHECKS = 2;
const LEAST_BUDGET = 4;

/** Independent random states. Power readings from several antennas also get a random beamformer at full power. */
export function randomProbes(setup: SoundingSetup, count: number, random: Random): Probe[] {
  const steered = setup.antennas > 1 && Object.values(setup.kinds).includes('power');
  const subcarriers = subcarriersOf(setup);
  const pilot = (): ComplexList => {
    const amplitude = Math.sqrt(dbmToWatts(setup.powerDbm) / subcarriers);
    const { re, im } = toList(scaled(randomBeamformer(setup.antennas, random), amplitude));
    const onEach = (weights: number[]): number[] => Array.from({ length: subcarriers }, () => weights).flat();
    return { re: onEach(re), im: onEach(im) };
  };
  return Array.from({ length: count }, () => ({
    patterns: mapSurfaces(setup.surfaces, ({ codebook, grouping }) =>
      toPattern(grouping, random.pattern(grouping.elements, levelsOf(codebook))),
    ),
    ...(steered && { beamformer: pilot() }),
  }));
}

function withAnchors(probes: readonly Probe[], count: number): Probe[] {
  const anchors = probes.slice(0, count);
  return [...anchors, ...probes, ...anchors];
}

function refuseTooFew(patterns: number, least: number, setup: SoundingSetup): void {
  if (patterns >= least) return;
  throw new IrsdError(
    'bad-input',
    `patterns: found ${patterns}, expected at least ${least} to sound ${pathsOf(setup) - 1} elements with these ` +
      `receivers. Sound more patterns, or group the cells.${pathsOf(setup) > MOST_PATHS_SAMPLED || setup.frequenciesHz ? '' : ` ${BEST_EFFORT_HINT}`}`,
  );
}

function nearestTable(order: number, size: number, step: 1 | -1): OrthogonalTable {
  for (let at = size; ; at += step) {
    const table = tableOfSize(order, at);
    if (table) return table;
  }
}

const orderOf = ({ surfaces }: SoundingSetup): number =>
  chooseOrder(OWNERS.flatMap((owner) => surfaces[owner]?.codebook ?? []));

/** The fewest probes that settle the channel. */
export function leastPatterns(setup: SoundingSetup): number {
  const paths = pathsOf(setup);
  if (!isCoherent(setup))
    return Math.ceil(
      paths *
        Math.max(
          ...Object.values<ReadingKind>({ ...setup.kinds }).map((kind) => leastReadingsPerPath(kind, setup.antennas)),
        ),
    );
  const order = orderOf(setup);
  return nearestTable(order, Math.max(paths, order), 1).size + LEAST_CHECKS;
}

function planShort(setup: SoundingSetup, patterns: number, random: Random): Probe[] {
  if (patterns < LEAST_BUDGET)
    throw new IrsdError('bad-input', `patterns: found ${patterns}, expected at least ${LEAST_BUDGET}`);
  if (pathsOf(setup) > MOST_PATHS_SAMPLED) refuseTooFew(patterns, leastPatterns(setup), setup);
  return randomProbes(setup, patterns, random);
}

function planCoherent(setup: SoundingSetup, patterns: number | undefined, random: Random): Probe[] {
  const paths = pathsOf(setup);
  const surfaces = OWNERS.flatMap((owner) => setup.surfaces[owner] ?? []);
  const order = orderOf(setup);
  const smallest = leastPatterns(setup) - LEAST_CHECKS;
  const spare = CHECKS + 2 * ANCHORS.coherent;
  // A small table is made larger, so that the checks stay a small part of the readings.
  const total = patterns ?? nearestTable(order, Math.max(paths, Math.min(2 * paths, 60), 12), 1).size + spare;
  refuseTooFew(total, smallest + LEAST_CHECKS, setup);
  refuseOversize(setup, total, paths);
  const table = nearestTable(order, Math.max(smallest, total - spare), -1);
  const shapes = surfaces.map(({ codebook, grouping }) => ({ codebook, elements: grouping.elements }));
  const states = orthogonalStates(table, shapes, random);
  const core = states[0].map((_, row) => ({
    patterns: mapSurfaces(setup.surfaces, ({ grouping }, owner) =>
      toPattern(grouping, states[OWNERS.indexOf(owner)][row]),
    ),
  }));
  const anchors = Math.min(ANCHORS.coherent, Math.floor((total - table.size) / 4));
  const checks = randomProbes(setup, total - table.size - 2 * anchors, random);
  return withAnchors([...checks.slice(0, anchors), ...random.shuffled([...core, ...checks.slice(anchors)])], anchors);
}

function planRandom(setup: SoundingSetup, patterns: number | undefined, random: Random): Probe[] {
  const paths = pathsOf(setup);
  const least = leastPatterns(setup);
  const total = patterns ?? Math.max(2 * least, least + 48);
  refuseTooFew(total, least, setup);
  refuseOversize(setup, total, paths);
  const anchors = Math.min(ANCHORS.other, Math.floor((total - least) / 4));
  return withAnchors(randomProbes(setup, total - 2 * anchors, random), anchors);
}

/** The probes that sound both surfaces at once, in the order to apply them. */
export function planTraining(
  setup: SoundingSetup,
  { patterns, repeats = 1, seed, bestEffort }: TrainingOptions,
): Probe[] {
  const refuseLength = (length: number): void => {
    refuseLongBand(setup, length * repeats);
    if (length * repeats <= MAX_SOUNDINGS) return;
    throw new IrsdError(
      'too-large',
      `patterns times repeats: found ${length * repeats}, expected at most ${MAX_SOUNDINGS}`,
    );
  };
  refuseLength(patterns ?? 1);
  const random = seededRandom(seed, 'training');
  const isShort = bestEffort && !setup.frequenciesHz && patterns !== undefined && patterns < leastPatterns(setup);
  const pass = isShort
    ? planShort(setup, patterns, random)
    : (isCoherent(setup) ? planCoherent : planRandom)(setup, patterns, random);
  refuseLength(pass.length);
  return Array.from({ length: repeats }, () => pass).flat();
}
