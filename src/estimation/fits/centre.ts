import { addScaled, realDot } from '../../math/real-vector.js';
import { mean } from '../../math/statistics.js';
import { levelsOf } from '../../model/codebook.js';
import type { ChainState } from './chain.js';
import type { Observations } from './observations.js';
import { turnedTowards, type Layout } from './paths.js';

/** The sounded patterns form a beam if they bring this many times the power that random ones would. */
const BEAMED = 2.5;

export interface Centred {
  centre: Float64Array;
  /** Each state's gains, at the common phase that the centre has. */
  aligned: Float64Array[];
  onBeam?: boolean;
}

function meanOf(all: readonly Float64Array[]): Float64Array {
  const sum = new Float64Array(all[0].length);
  for (const gains of all) addScaled(sum, 1 / all.length, gains);
  return sum;
}

/** With one antenna and two states, magnitudes cannot tell a channel from its mirror image. */
const hasMirror = ({ antennas, surfaces }: Layout): boolean =>
  antennas === 1 && surfaces.every(({ codebook }) => levelsOf(codebook) === 2);

/**
 * Readings near one beam show each gain along that beam, and little across it. So the phase is set by the strongest
 * pattern, and what lies across it averages out instead of luring a design away. Undefined for other readings.
 */
function centreOnBeam(
  { survey: { layout, matrix, counts, patternOf } }: Observations,
  all: Float64Array[],
): Centred | undefined {
  if (layout.antennas > 1) return undefined;
  const { rows } = matrix;
  const sounded = all.map((gains) => matrix.times(gains));
  const powers = counts.map((_, row) => mean(sounded.map((at) => at[row] ** 2 + at[rows + row] ** 2)));
  if (mean(patternOf.map((row) => powers[row])) < BEAMED * mean(all.map((gains) => realDot(gains, gains))))
    return undefined;
  const peak = powers.reduce((best, power, row) => (power > powers[best] ? row : best), 0);
  const beam = matrix.adjointTimes(new Float64Array(2 * rows).fill(1, peak, peak + 1));
  const aligned = all.map((gains) => turnedTowards(layout, gains, beam));
  return { centre: meanOf(aligned).fill(0, layout.paths * (hasMirror(layout) ? 1 : 2)), aligned, onBeam: true };
}

/** The gains at the common phase, and in the mirror image, that lies nearest to `target`. */
export function nearestImage(layout: Layout, gains: Float64Array, target: Float64Array): Float64Array {
  return (hasMirror(layout) ? [gains, gains.map((part, at) => (at < layout.paths ? part : -part))] : [gains])
    .map((image) => turnedTowards(layout, image, target))
    .reduce((best, image) => (realDot(image, target) > realDot(best, target) ? image : best));
}

/** The mean of the gains, each turned to the common phase, and the mirror image, that lies nearest to the rest. */
export function centreOf(observations: Observations, states: readonly ChainState[]): Centred {
  const { layout } = observations.survey;
  const all = states.map(({ gains }) => gains);
  if (observations.kind === 'complex') return { centre: meanOf(all), aligned: all };
  const onBeam = centreOnBeam(observations, all);
  if (onBeam) return onBeam;
  let [centre, aligned] = [all[all.length >> 1], all];
  for (let round = 0; round < 3; round++) {
    aligned = all.map((gains) => nearestImage(layout, gains, centre));
    centre = meanOf(aligned);
  }
  return { centre, aligned };
}
