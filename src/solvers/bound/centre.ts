// Newton's method for the analytic centre of the mixes that prove a level. It does not mind how the gains are scaled.
import { choleskySolver } from '../../math/cholesky-solver.js';
import { zeroMatrix } from '../../math/complex.js';
import { realDot } from '../../math/real-vector.js';
import type { Packed } from '../game/pattern-search.js';
import type { LevelTest, ReplyMix } from './reply-mix.js';

const MAX_STEPS = 12;
const MAX_BACKTRACKS = 20;
/** The squared Newton decrement at which a mix counts as centred. */
const CENTRED = 0.5;

interface WeightedRow {
  reply: number;
  weight: number;
  row: Packed;
}

/** The rows whose outer products make up the slack matrix, whitened by its factor. */
function whitenedRows(test: LevelTest, gains: Packed, { replies, shares }: ReplyMix, level: number): WeightedRow[] {
  const width = 2 * test.slack.size;
  return replies.flatMap(({ gains: added, listeners }, reply) =>
    [0, ...listeners].map((receiver) => {
      const at = receiver * width;
      const row = test.slack.whitened(gains.subarray(at, at + width).map((x, i) => x + added[at + i]));
      return { reply, row, weight: shares[reply] * (receiver === 0 ? -1 : level) };
    }),
  );
}

function squaredOverlap(a: Packed, b: Packed): number {
  let re = 0;
  let im = 0;
  for (let i = 0; i < a.length; i += 2) {
    re += a[i] * b[i] + a[i + 1] * b[i + 1];
    im += a[i] * b[i + 1] - a[i + 1] * b[i];
  }
  return re * re + im * im;
}

/** The relative change of each share, for the barrier count * log det(slack) + sum log(share). */
function newtonStep(rows: WeightedRow[], shares: number[]): { step: Float64Array; decrement: number } {
  const count = shares.length;
  const gradient = new Float64Array(count).fill(1);
  const hessian = zeroMatrix(count, count);
  for (let i = 0; i < count; i++) hessian.re[i * count + i] = 1;
  for (const a of rows) {
    gradient[a.reply] += count * a.weight * realDot(a.row, a.row);
    for (const b of rows) {
      if (b.reply > a.reply) break;
      hessian.re[a.reply * count + b.reply] += count * a.weight * b.weight * squaredOverlap(a.row, b.row);
    }
  }
  // The matrix is real, so one complex solve does for both right-hand sides.
  const normal = Float64Array.from(shares);
  const [free, along] = [gradient.slice(), normal.slice()];
  choleskySolver(hessian)(free, along);
  const multiplier = realDot(normal, free) / realDot(normal, along);
  const step = free.map((x, i) => x - multiplier * along[i]);
  return { step, decrement: realDot(step, gradient) };
}

export function withShares(replies: ReplyMix['replies'], weights: number[]): ReplyMix {
  const total = weights.reduce((sum, weight) => sum + weight, 0);
  return { replies, shares: weights.map((weight) => weight / total) };
}

/** Moves a mix that proves `level` to where it does so with the most room. Leaves that factor in `test`. */
export function centred(test: LevelTest, gains: Packed, start: ReplyMix, level: number): ReplyMix {
  const barrier = (mix: ReplyMix): number =>
    mix.shares.every((share) => share > 0) && test.load(gains, mix).proves(level)
      ? mix.shares.reduce((sum, share) => sum + Math.log(share), mix.shares.length * test.slack.logDeterminant)
      : -Infinity;
  let [mix, value] = [start, barrier(start)];
  for (let steps = 0; steps < MAX_STEPS; steps++) {
    const { step, decrement } = newtonStep(whitenedRows(test, gains, mix, level), mix.shares);
    if (!(decrement > CENTRED)) break;
    const before = value;
    for (let tries = 0, length = 1; tries < MAX_BACKTRACKS && value === before; tries++, length /= 2) {
      const moved = withShares(
        mix.replies,
        mix.shares.map((share, i) => share * (1 + length * step[i])),
      );
      const reached = barrier(moved);
      if (reached > before + 0.1 * length * decrement) [mix, value] = [moved, reached];
    }
    if (value === before) break;
  }
  barrier(mix);
  return mix;
}
