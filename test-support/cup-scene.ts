// A scene after the published facts of the IEEE Signal Processing Cup 2021. What they leave open is drawn here.
import { addScaledRow, rowOf, scaled, squaredNorm, toList, zeroVector } from '../src/math/complex.js';
import type { ComplexMatrix, ComplexVector } from '../src/math/complex.js';
import { seededRandom, type Random } from '../src/math/random.js';
import { dbToRatio } from '../src/math/units.js';
import { product, stackRows } from '../src/math/hermitian.js';
import type { Sounding } from '../src/model/reading.js';

const [CARRIER_HZ, WIDTH_HZ, TAPS, SPACING] = [4e9, 10e6, 20, 0.4];
const PATHS = { incoming: 101, outgoing: 11, direct: 101 };
const REFLECTIONS = [
  [0.954, 92.6],
  [0.897, -89.2],
].map(([size, degrees]) => [size * Math.cos((degrees * Math.PI) / 180), size * Math.sin((degrees * Math.PI) / 180)]);
export const CUP_CODEBOOK = {
  re: Float64Array.from(REFLECTIONS, ([re]) => re),
  im: Float64Array.from(REFLECTIONS, ([, im]) => im),
};
export const CUP_LEVELS = { powerDbm: 30, noiseDbm: -90 };
/** Of the direct path, which is all that most pilots show, and of all the cells' powers added up, over that. */
const [SNR_DB, SURFACE_DB] = [
  [4, 14],
  [-10, 3],
];

interface Path {
  size: number;
  phase: number;
  /** In samples. */
  delay: number;
  sine: number;
}

export interface CupScene {
  side: number;
  frequenciesHz: number[];
  /** Taps by subcarriers. */
  responses: ComplexMatrix;
  /** On each subcarrier: the direct path, and then one cell of each column. */
  gains: ComplexMatrix;
  snrDb: number;
  surfaceDb: number;
}

/** Later paths are weaker. The first has `firstShare` of the power, if it is a line of sight. */
function drawPaths(count: number, mostDelay: number, firstShare: number, random: Random): Path[] {
  const bearing = 2 * random.uniform() - 1;
  const delays = Array.from({ length: count }, (_, at) => (at === 0 ? 0 : mostDelay * random.uniform()));
  const powers = delays.map((delay) => 10 ** (-delay / 10 + 0.2 * random.gaussian()));
  if (firstShare > 0) powers[0] = (powers.slice(1).reduce((a, b) => a + b) * firstShare) / (1 - firstShare);
  return delays.map((delay, at) => ({
    size: Math.sqrt(powers[at]),
    phase: 2 * Math.PI * random.uniform(),
    delay,
    sine: Math.sin(bearing + (at === 0 ? 0 : 0.7 * (2 * random.uniform() - 1))),
  }));
}

function tapsOf(paths: readonly Path[], column: number): ComplexVector {
  const taps = zeroVector(TAPS);
  for (const { size, phase, delay, sine } of paths) {
    const angle = phase + 2 * Math.PI * SPACING * column * sine;
    for (let tap = 0; tap < TAPS; tap++) {
      const offset = Math.PI * (tap - 2.5 - delay);
      taps.re[tap] += (size * Math.cos(angle) * Math.sin(offset)) / offset;
      taps.im[tap] += (size * Math.sin(angle) * Math.sin(offset)) / offset;
    }
  }
  return taps;
}

/** One user. `side` is a power of two, and one user in four has no line of sight to the surface. */
export function cupScene(seed: number, side = 64, subcarriers = 500): CupScene {
  const random = seededRandom(seed, 'cup');
  const [snrDb, surfaceDb] = [SNR_DB, SURFACE_DB].map(([least, most]) => least + (most - least) * random.uniform());
  const outgoing = drawPaths(PATHS.outgoing, 6, seed % 4 === 0 ? 0 : 0.8, random);
  const cascade = drawPaths(PATHS.incoming, 6, 0.8, random).flatMap((a) =>
    outgoing.map((b) => ({
      size: a.size * b.size,
      phase: a.phase + b.phase,
      delay: a.delay + b.delay,
      sine: a.sine + b.sine,
    })),
  );
  const direct = tapsOf(drawPaths(PATHS.direct, 12, 0, random), 0);
  const columns = Array.from({ length: side }, (_, column) => tapsOf(cascade, column));
  const power = dbToRatio(snrDb + CUP_LEVELS.noiseDbm - CUP_LEVELS.powerDbm);
  const reflected = side * columns.reduce((sum, column) => sum + squaredNorm(column), 0);
  const taps = stackRows([
    scaled(direct, Math.sqrt(power / squaredNorm(direct))),
    ...columns.map((column) => scaled(column, Math.sqrt((power * dbToRatio(surfaceDb)) / reflected))),
  ]);
  const angles = new Float64Array(TAPS * subcarriers).map(
    (_, at) => -2 * Math.PI * Math.floor(at / subcarriers) * ((at % subcarriers) / subcarriers - 0.5),
  );
  const responses = { rows: TAPS, columns: subcarriers, re: angles.map(Math.cos), im: angles.map(Math.sin) };
  const frequenciesHz = Array.from({ length: subcarriers }, (_, f) => CARRIER_HZ + WIDTH_HZ * (f / subcarriers - 0.5));
  return { side, frequenciesHz, responses, gains: product(taps, responses), snrDb, surfaceDb };
}

/** How many cells of each column are in state 1. */
export function columnCounts(side: number, pattern: readonly number[]): number[] {
  const counts = new Array<number>(side).fill(0);
  pattern.forEach((state, cell) => (counts[cell % side] += state));
  return counts;
}

/** The true gain on each subcarrier. */
export function cupGains({ side, gains }: CupScene, counts: readonly number[]): ComplexVector {
  const sum = scaled(rowOf(gains, 0), 1);
  const reflection = (part: Float64Array, count: number): number => (side - count) * part[0] + count * part[1];
  counts.forEach((count, column) =>
    addScaledRow(sum, gains, 1 + column, reflection(CUP_CODEBOOK.re, count), reflection(CUP_CODEBOOK.im, count)),
  );
  return sum;
}

const parity = (bits: number): number => (bits === 0 ? 0 : 1 - parity(bits & (bits - 1)));

/** One reading at each row of Sylvester's Hadamard matrix: as many as there are cells. */
export function cupPilots(scene: CupScene, random: Random): Sounding[] {
  const cells = scene.side ** 2;
  return Array.from({ length: cells }, (_, row) => {
    const bob = Array.from({ length: cells }, (_, cell) => parity(row & cell));
    const read = random.complexGaussian(scene.gains.columns, dbToRatio(CUP_LEVELS.noiseDbm - CUP_LEVELS.powerDbm));
    addScaledRow(
      read,
      { ...cupGains(scene, columnCounts(scene.side, bob)), rows: 1, columns: read.re.length },
      0,
      1,
      0,
    );
    return { patterns: { bob }, readings: { bob: toList(read) } };
  });
}
