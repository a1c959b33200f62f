import { describe, expect, it } from 'vitest';
import { LOPSIDED, variedChannel } from '../../../test-support/varied-channels.js';
import { dot, scaled, squaredMagnitude, squaredNorm, toVector, type ComplexVector } from '../../math/complex.js';
import { outerGram, hermitianEigenpairs } from '../../math/hermitian.js';
import { seededRandom } from '../../math/random.js';
import { dbmToWatts } from '../../math/units.js';
import { ratesOf } from '../../model/rates.js';
import { idealCodebook, levelsOf, quantise, reflectionsOf } from '../../model/codebook.js';
import { evaluate } from '../evaluate.js';
import { solverSettingsSchema } from '../options.js';
import { byPair, normalise, PAIR } from '../problem.js';
import { normaliseRows } from '../sdp/relaxation.js';
import { BUILT_IN_SOLVER } from '../sdp/solver.js';
import { solve } from '../solve.js';
import { bobGradient, eveAscent, liftedSecrecy } from './gda.js';
import { phaseSet, toUnitModulus } from './phases.js';
import { gainsAt, liftedRows } from './position.js';
import { liftedPower, projectLifted, type Lifted, type LiftedTarget } from './projection.js';
import { bestDraw } from './randomise.js';
import { PaperSteps } from './steps.js';

const SEEDS = [1, 2, 3, 4, 5, 6];
const small = (seed: number) => variedChannel(seed, { antennas: [1, 2, 3], bobCells: [4, 8], eveCells: [3, 5] });
const paperSized = (seed: number) =>
  variedChannel(seed, { antennas: [3], bobCells: [4], eveCells: [4], codebooks: [5], powerDbm: [-5, 46] });
const unit = (vector: ComplexVector) => scaled(vector, 1 / Math.sqrt(squaredNorm(vector)));
const withOne = ({ re, im }: ComplexVector) => toVector({ re: [...re, 1], im: [...im, 0] });

function correlationMatrix(size: number, seed: number) {
  return outerGram(normaliseRows({ rows: size, columns: 2, ...seededRandom(seed, 'lift').complexGaussian(2 * size) }));
}

it.each(SEEDS)('lifted rows give the rates of the signal model (scene %i)', (seed) => {
  const [channel, random] = [small(seed), seededRandom(seed)];
  const problem = normalise(channel);
  const { surfaces } = problem;
  const patterns = byPair((owner) => random.pattern(surfaces[owner].elements, levelsOf(surfaces[owner].codebook)));
  const reflections = byPair((owner) => reflectionsOf(surfaces[owner].codebook, patterns[owner]));
  const beamformer = unit(random.complexGaussian(problem.antennas));
  const expected = ratesOf(channel, patterns, scaled(beamformer, Math.sqrt(dbmToWatts(channel.powerDbm))));
  for (const owner of PAIR) {
    const rows = liftedRows(problem, { reflections, beamformer }, owner);
    const lifted = withOne(reflections[owner]);
    const matrix = outerGram({ rows: lifted.re.length, columns: 1, ...lifted });
    for (const receiver of PAIR) {
      expect(Math.log2(liftedPower(rows[receiver], matrix))).toBeCloseTo(expected[receiver], 8);
    }
  }
});

it("starts with Bob's surface at its greatest gain to Bob, which with one antenna puts every path in phase", () => {
  const problem = normalise(variedChannel(1, { antennas: [1], bobCells: [8], eveCells: [4], codebooks: [2] }));
  const { reflections } = new PaperSteps(
    problem,
    solverSettingsSchema.parse({ continuous: true }),
    BUILT_IN_SOLVER,
  ).start();
  const paths = [problem.direct.bob, problem.surfaces.bob.cascade.bob];
  const inPhase = paths.flatMap(({ re, im }) => [...re].map((x, n) => Math.hypot(x, im[n]))).reduce((a, b) => a + b);
  expect(squaredNorm(gainsAt(problem, { bob: reflections.bob }).bob) / inPhase ** 2).toBeCloseTo(1, 6);
});

describe('Gaussian randomisation', () => {
  const random = seededRandom(1);

  it.each([idealCodebook(2), idealCodebook(5), LOPSIDED])('divides by the last entry, then quantises', (codebook) => {
    const units = toUnitModulus(random.complexGaussian(30));
    const { re, im } = withOne(units);
    const turned = { re: re.map((x, n) => 0.6 * x - 0.8 * im[n]), im: im.map((y, n) => 0.6 * y + 0.8 * re[n]) };
    const phases = phaseSet(codebook, false);
    const drawn = bestDraw({ factor: { rows: 31, columns: 1, ...turned }, phases, draws: 5, random, score: () => 0 });
    expect(drawn).toEqual(reflectionsOf(codebook, quantise(codebook, scaled(units, phases.radius))));
  });

  it('keeps the best of as many draws as it is told to make', () => {
    const row = random.complexGaussian(9);
    const power = (lifted: ComplexVector) => squaredMagnitude(dot(row, lifted));
    const scores: number[] = [];
    const factor = normaliseRows({ rows: 9, columns: 2, ...random.complexGaussian(18) });
    const score = (lifted: ComplexVector) => scores[scores.push(power(lifted)) - 1];
    const drawn = bestDraw({ factor, phases: phaseSet(idealCodebook(2), true), draws: 200, random, score });
    expect(new Set(scores).size).toBe(200);
    expect(power(withOne(drawn))).toBe(Math.max(...scores));
  });
});

describe('gda', () => {
  it.each(SEEDS)("has Bob's gradient as finite differences give it (scene %i)", (seed) => {
    const [problem, random] = [normalise(small(seed)), seededRandom(seed)];
    const phases = byPair((owner) => phaseSet(problem.surfaces[owner].codebook, true));
    const at = {
      bob: toUnitModulus(random.complexGaussian(problem.surfaces.bob.elements)),
      eve: correlationMatrix(problem.surfaces.eve.elements + 1, seed),
      beamformer: unit(random.complexGaussian(problem.antennas)),
    };
    const gradient = bobGradient(problem, phases, at);
    for (const part of ['re', 'im'] as const) {
      gradient[part].forEach((slope, n) => {
        const moved = (by: number) =>
          liftedSecrecy(problem, phases, {
            ...at,
            bob: { ...at.bob, [part]: at.bob[part].with(n, at.bob[part][n] + by) },
          });
        expect(Math.abs((moved(1e-5) - moved(-1e-5)) / 2e-5 - slope)).toBeLessThan(1e-5 * squaredNorm(gradient) ** 0.5);
      });
    }
  });

  it('steps Eve along the gradient that finite differences give, which the paper takes as zero', () => {
    const row = seededRandom(1).complexGaussian(5);
    const [matrix, other] = [correlationMatrix(5, 1), correlationMatrix(5, 2)];
    const target = eveAscent({ matrix, scale: 1 }, row, 0.3);
    const length = target.scale - 1;
    let slope = 0;
    for (const part of ['re', 'im'] as const) {
      matrix[part].forEach((x, at) => (slope += ((target.matrix[part][at] - x) / length) * (other[part][at] - x)));
    }
    // The objective is linear, so a difference of any length is exact.
    expect(slope).toBeCloseTo(liftedPower(row, other) - liftedPower(row, matrix), 10);
  });

  it.each(SEEDS)("projects onto Eve's set: no feasible point is nearer (case %i)", (seed) => {
    const [random, size] = [seededRandom(seed), 3 + 2 * seed];
    const [bobRow, eveRow] = [random.complexGaussian(size, 10 ** (seed - 2)), random.complexGaussian(size, 100)];
    const feasible = (matrix: Lifted['matrix']): Lifted => ({ matrix, scale: 1 / liftedPower(bobRow, matrix) });
    const start = feasible(correlationMatrix(size, seed));
    const target = eveAscent({ ...start, scale: start.scale * (0.5 + random.uniform()) }, eveRow, 0.3);
    const flat = ({ matrix, scale }: Lifted) => [...matrix.re, ...matrix.im, 1].map((x) => (x * scale) / target.unit);
    const flatTarget = ({ matrix, scale }: LiftedTarget) => [...matrix.re, ...matrix.im, scale];
    const projected = projectLifted(target, bobRow);
    for (let i = 0; i < size; i++) expect(projected.matrix.re[i * size + i]).toBeCloseTo(1, 10);
    expect(hermitianEigenpairs(projected.matrix).at(-1)?.value).toBeGreaterThan(-1e-9);
    expect(projected.scale * liftedPower(bobRow, projected.matrix)).toBeCloseTo(1, 10);
    const nearest = flat(projected);
    const outward = flatTarget(target).map((x, at) => x - nearest[at]);
    for (const other of [start, ...SEEDS.map((k) => feasible(correlationMatrix(size, 100 + k)))]) {
      const inward = flat(other).map((x, at) => x - nearest[at]);
      const cosine =
        inward.reduce((sum, x, at) => sum + x * outward[at], 0) / Math.hypot(...inward) / Math.hypot(...outward);
      expect(cosine).toBeLessThan(5e-3);
    }
  });

  it.each(SEEDS)("takes a short step of Bob's up the secrecy rate, and Eve's down (scene %i)", async (seed) => {
    const settings = { method: 'gda', continuous: true, iterations: 1, stepSize: 0.05 } as const;
    const { trace = [] } = await solve(paperSized(seed), settings);
    expect(trace[1].secrecy).toBeGreaterThan(trace[0].secrecy);
    expect(trace[3].secrecy).toBeLessThan(trace[2].secrecy);
  });
});

describe.each(['ao', 'gda'] as const)('%s', (method) => {
  it('traces each step in order, Eve last, and claims the last rate', async () => {
    const design = await solve(paperSized(1), { method, iterations: 2, tolerance: 0 });
    const steps = design.trace?.map(({ iteration, step }) => `${iteration} ${step}`);
    expect(steps).toEqual(['0 start', '1 bob', '1 beamformer', '1 eve', '2 bob', '2 beamformer', '2 eve']);
    expect(design.claim?.rate).toBe(design.trace?.at(-1)?.secrecy);
    expect(design.claim?.rate).toBeGreaterThanOrEqual(design.rate.worstCase - 1e-9);
    expect(design.converged).toBe(false);
    expect(design.dualityGap).toBeGreaterThan(0);
    expect(design.dualityGap).toBeLessThan(1e-5);
  });

  it('stops once the rate changes by no more than the tolerance', async () => {
    const design = await solve(paperSized(1), { method, tolerance: 100 });
    expect([design.converged, design.trace?.length]).toEqual([true, 4]);
  });

  it('quantises a continuous design, and scores it again', async () => {
    const channel = paperSized(2);
    const design = await solve(channel, { method, continuous: true, iterations: 3 });
    const levels = design.continuousPhases?.bob.map((phase) => (5 * phase) / (2 * Math.PI)) ?? [];
    expect(levels.some((level) => Math.abs(level - Math.round(level)) > 0.01)).toBe(true);
    expect(design.states).toEqual(levels.map((level) => (Math.round(level) + 5) % 5));
    expect(design.rate).toEqual(evaluate(channel, design).rate);
  });
});

it.each(SEEDS)('with continuous phases, no step of ao harms the side that takes it (scene %i)', async (seed) => {
  const { trace = [] } = await solve(paperSized(seed), { method: 'ao', continuous: true, iterations: 3, draws: 2000 });
  trace.slice(1).forEach(({ step, secrecy }, i) => {
    expect((step === 'eve' ? -1 : 1) * (secrecy - trace[i].secrecy)).toBeGreaterThan(-0.02);
  });
});
