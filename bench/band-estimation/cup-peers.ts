import { addScaledRow, innerProduct, rowOf, squaredNorm, toVector, zeroMatrix } from '../../dist/math/complex.js';
import type { ComplexList, ComplexVector } from '../../dist/math/complex.js';
import { adjoint, product } from '../../dist/math/hermitian.js';
import type { Random } from '../../dist/math/random.js';
import { dbToRatio } from '../../dist/math/units.js';
import type { Sounding } from '../../dist/model/reading.js';
import { columnCounts, CUP_LEVELS, cupGains, type CupScene } from '../../test-support/cup-scene.js';

const STARTS = 12;

/** The true rate in bit/s/Hz, with the power poured over the subcarriers as the true channel suggests. */
export function trueRate(scene: CupScene, counts: readonly number[]): number {
  const { re, im } = cupGains(scene, counts);
  const noise = dbToRatio(CUP_LEVELS.noiseDbm - CUP_LEVELS.powerDbm);
  const floors = re.map((part, f) => noise / (part * part + im[f] * im[f])).sort();
  let [used, sum] = [floors.length, floors.reduce((a, b) => a + b)];
  while ((floors.length + sum) / used < floors[used - 1]) sum -= floors[--used];
  const level = (floors.length + sum) / used;
  return floors.subarray(0, used).reduce((rate, floor) => rate + Math.log2(level / floor), 0) / floors.length;
}

/** Turns whole columns, and then single cells, while the true rate rises: from each of `starts`, and from random ones. */
export function localSearch(scene: CupScene, starts: number[][], random: Random): number {
  const { side } = scene;
  const drawn = Array.from({ length: STARTS }, () => random.pattern(side, 2).map((state) => state * side));
  const moves = [
    (count: number) => (count > side / 2 ? 0 : side),
    (count: number) => count + 1,
    (count: number) => count - 1,
  ];
  const rates = [...starts, ...drawn].map((start) => {
    let [counts, best] = [start, trueRate(scene, start)];
    for (const allowed of [moves.slice(0, 1), moves]) {
      for (let before = 0; best > before + 1e-5;) {
        before = best;
        for (let column = 0; column < side; column++) {
          for (const count of allowed.map((move) => move(counts[column])).filter((n) => n >= 0 && n <= side)) {
            const rate = trueRate(scene, counts.with(column, count));
            if (rate > best) [counts, best] = [counts.with(column, count), rate];
          }
        }
      }
    }
    return best;
  });
  return Math.max(...rates);
}

const readOf = ({ readings }: Sounding): ComplexVector => toVector(readings.bob as ComplexList);

export function bestPilot({ side }: CupScene, pilots: readonly Sounding[]): number[] {
  const powers = pilots.map((pilot) => squaredNorm(readOf(pilot)));
  return columnCounts(side, pilots[powers.indexOf(Math.max(...powers))].patterns.bob);
}

/**
 * The organisers' method, which is told the taps and that a column's cells are alike: least squares, then a power
 * iteration on the total gain, rounded to one bit at each step. It starts from the best pilot.
 */
export function organisers(scene: CupScene, pilots: readonly Sounding[]): number[] {
  const { side, responses } = scene;
  const sums = zeroMatrix(1 + side, responses.columns);
  // The direct path is what the pilots show in which every column cancels.
  const signsOf = ({ patterns }: Sounding): number[] => columnCounts(side, patterns.bob).map((n) => 1 - (2 * n) / side);
  const blank = pilots.filter((pilot) => signsOf(pilot).every((sign) => sign === 0));
  const single = (pilot: Sounding): typeof sums => ({ ...readOf(pilot), rows: 1, columns: responses.columns });
  for (const pilot of blank) addScaledRow(rowOf(sums, 0), single(pilot), 0, 1 / blank.length, 0);
  for (const pilot of pilots) {
    const read = single(pilot);
    addScaledRow(read, sums, 0, -1, 0);
    signsOf(pilot).forEach((sign, at) => sign !== 0 && addScaledRow(rowOf(sums, 1 + at), read, 0, sign / side, 0));
  }
  const taps = product(sums, adjoint(responses));
  let signs = bestPilot(scene, pilots).map((count): number => (count > side / 2 ? -1 : 1));
  for (let step = 0; step < 100; step++) {
    const total = toVector(rowOf(taps, 0));
    signs.forEach((sign, column) => addScaledRow(total, taps, 1 + column, sign, 0));
    signs = signs.map((_, column) => (innerProduct(rowOf(taps, 1 + column), total).re < 0 ? -1 : 1));
  }
  return signs.map((sign) => (sign < 0 ? side : 0));
}
