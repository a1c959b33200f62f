import { IrsdError } from '../../core/errors.js';
import { antennasOf, type Channel } from '../../model/channel.js';
import { levelsOf } from '../../model/codebook.js';
import { toElementStates, type Pattern } from '../../model/grouping.js';
import { eavesdroppersOf } from '../../model/receivers.js';
import { surfaceSums } from '../game/gains.js';
import { forEachPattern, sumsOf } from '../game/pattern-search.js';
import type { SolveContext } from '../options.js';
import { normalise } from '../problem.js';
import { CLOSE_ENOUGH, MixFinder } from './mix-finder.js';
import { LevelTest } from './reply-mix.js';

/** With up to four antennas. The work for each pattern grows with their square. */
const MAX_PATTERNS = 2 ** 20;
const MAX_EAVESDROPPERS = 32;
const MIXES_KEPT = 24;
const PATTERNS_PER_REPORT = 2 ** 10;
/** In bit/s/Hz: more than the rounding of the gains can move a rate. */
const ROUNDING = 1e-6;

export interface BoundOptions extends Pick<SolveContext, 'onProgress'> {
  colluding?: boolean;
}

/** Refuses a channel that the bound would take too long on. */
export function requireBoundable(channel: Channel): void {
  const { grouping, codebook } = channel.surfaces.bob;
  const [antennas, eavesdroppers] = [antennasOf(channel), eavesdroppersOf(channel.direct).length];
  if (eavesdroppers > MAX_EAVESDROPPERS) {
    const cause = `the channel has ${eavesdroppers} eavesdroppers, and the upper bound takes at most ${MAX_EAVESDROPPERS}`;
    throw new IrsdError('too-large', cause);
  }
  const limit = Math.floor(MAX_PATTERNS / Math.max(1, antennas / 4) ** 2);
  if (levelsOf(codebook) ** grouping.elements <= limit) return;
  throw new IrsdError(
    'too-large',
    `Bob's surface has ${levelsOf(codebook)}^${grouping.elements} patterns. The upper bound tries each, and takes at ` +
      `most ${limit} with ${antennas} antenna${antennas === 1 ? '' : 's'}. Group the cells, or solve without the bound`,
  );
}

/**
 * In bit/s/Hz: no single pattern and beamformer, without artificial noise, has a better worst case on this channel.
 * A good pattern as `start` saves time, since most others then fall to a mix that was found before.
 */
export function upperBound(channel: Channel, start: Pattern, { colluding, onProgress }: BoundOptions = {}): number {
  requireBoundable(channel);
  const problem = normalise(channel, false, colluding);
  const { bob } = problem.surfaces;
  const [surface, finder, test] = [
    surfaceSums(problem, 'bob'),
    new MixFinder(problem),
    new LevelTest(problem.antennas),
  ];
  const states = toElementStates(channel.surfaces.bob.grouping, levelsOf(bob.codebook), start);
  const first = finder.prove(sumsOf(surface, states), finder.firstMix, CLOSE_ENOUGH);
  const mixes = [first.mix];
  let [level, done] = [first.level * CLOSE_ENOUGH, 0];
  forEachPattern(surface, (_, gains) => {
    if (done++ % PATTERNS_PER_REPORT === 0) {
      onProgress?.({ stage: 'upper bound', fraction: (done - 1) / levelsOf(bob.codebook) ** bob.elements });
    }
    const known = mixes.findIndex((mix) => test.load(gains, mix).proves(level));
    if (known > 0) mixes.unshift(...mixes.splice(known, 1));
    if (known >= 0) return;
    let proof = mixes
      .map((mix) => ({ mix, level: test.load(gains, mix).leastLevel() }))
      .reduce((a, b) => (b.level < a.level ? b : a));
    if (!finder.isSpent) {
      proof = finder.prove(gains, proof.mix, level);
      mixes.unshift(proof.mix);
      mixes.length = Math.min(mixes.length, MIXES_KEPT);
    }
    level = Math.max(level, proof.level);
  });
  return Math.log2(level) + ROUNDING;
}
