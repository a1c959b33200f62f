import type { ComplexList } from '../../math/complex.js';
import { realDot } from '../../math/real-vector.js';
import { mean } from '../../math/statistics.js';
import { OWNERS } from '../../model/channel.js';
import type { Fit } from '../fits/fit.js';
import { toChannel, type Layout } from '../fits/paths.js';
import type { SoundingSetup } from '../setup.js';
import type { Survey } from '../fits/survey.js';

/** Fewer draws say too little about one pattern, and more gains would swell the channel file. */
const LEAST_DRAWS = 16;
const MOST_GAINS = 128;
/** The error's power at random patterns over that at the sounded ones, beyond which no one figure describes it. */
const UNEVEN = 2;

const meanSquare = (values: Float64Array, count: number): number => realDot(values, values) / count;

export function isUneven({ matrix }: Survey, { errors }: Fit): boolean {
  const atSounded = mean(errors.map((draw) => meanSquare(matrix.times(draw), matrix.rows)));
  return mean(errors.map((draw) => meanSquare(draw, 1))) >= UNEVEN * atSounded;
}

/** The fit's possible errors as `ReceiverError.draws`, if they are enough and not too large. */
export function storedDraws(setup: SoundingSetup, layout: Layout, { errors }: Fit): ComplexList[] | undefined {
  if (errors.length < LEAST_DRAWS || layout.paths * layout.antennas > MOST_GAINS) return undefined;
  return errors.map((draw) => {
    const { direct, surfaces } = toChannel(setup, layout, draw);
    const rows = [direct, ...OWNERS.flatMap((owner) => surfaces[owner]?.cascade ?? [])].map(({ bob }) => bob);
    const joined = (part: 're' | 'im'): number[] =>
      rows.flatMap((row) => Array.from(row[part], (value) => Number(value.toPrecision(4))));
    return { re: joined('re'), im: joined('im') };
  });
}
