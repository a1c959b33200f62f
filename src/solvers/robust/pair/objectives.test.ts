import { describe, expect, it } from 'vitest';
import { variedChannel, withError } from '../../../../test-support/varied-channels.js';
import { seededRandom } from '../../../math/random.js';
import { levelsOf } from '../../../model/codebook.js';
import { sumUnder } from '../../certificate/pattern-sums.js';
import { replyTable } from '../../certificate/reply-table.js';
import { normalise, withSurface } from '../../problem.js';
import { anneal, followingBeam } from './anneal.js';
import { PackedPair, type BeamObjective } from './packed-pair.js';
import { Metric } from './metric.js';
import { tethered } from './polish.js';
import { Pool } from './pool.js';
import { ringOfReplies } from './replies.js';
import { fromBeam, project, type Beam, type Rows } from './rows.js';
import { Surrogate } from './surrogate.js';

const SEEDS = [...Array(24).keys()];

function setUp(seed: number) {
  const exact = variedChannel(seed, { antennas: [2, 3, 5], bobCells: [4, 16], eveCells: [0, 1, 6] });
  const problem = normalise(withError(exact, seed % 2 ? 0.05 : 0), true);
  const pair = new PackedPair(problem);
  const random = seededRandom(seed, 'candidate');
  const { elements, codebook } = pair.surfaces.bob;
  const states = Uint8Array.from(random.pattern(elements, levelsOf(codebook)));
  const gaussians = (length: number) => new Float64Array(length).map(() => random.gaussian());
  const candidate = pair.candidate(states, gaussians(2 * pair.antennas));
  const pool = new Pool(pair, 8);
  const replies = ringOfReplies(pair.eveRatio(candidate), 8, 0);
  pool.add(replies, candidate);
  return { problem, pair, random, gaussians, candidate, pool, replies };
}

function expectGradient(objective: BeamObjective, beam: Beam): void {
  const step = 1e-6;
  const gradient = new Float64Array(beam.length);
  objective(beam, gradient);
  const moved = (axis: number, by: number) => beam.map((x, i) => (i === axis ? x + by : x));
  const valueAt = (point: Beam) => objective(point, new Float64Array(beam.length));
  const errors = gradient.map((slope, i) => slope - (valueAt(moved(i, step)) - valueAt(moved(i, -step))) / (2 * step));
  expect(Math.hypot(...errors)).toBeLessThan(1e-4 * Math.hypot(...gradient) + 1e-8);
}

describe('the gradient matches finite differences', () => {
  it('for the surrogate', () => {
    for (const { pair, random, candidate } of SEEDS.map(setUp)) {
      const settings = { jamWeight: random.uniform(), blur: random.uniform(), leakWeight: random.uniform() };
      const surrogate = Object.assign(new Surrogate(pair), settings);
      expectGradient((beam, gradient) => surrogate.value(candidate.gains, beam, gradient), candidate.beam);
    }
  });

  it("for the pool's soft minimum, free and tethered", () => {
    for (const { pool, candidate, gaussians } of SEEDS.map(setUp)) {
      pool.doublings = 3;
      const soft: BeamObjective = (beam, gradient) => pool.softValue(candidate.gains, beam, gradient);
      expectGradient(soft, candidate.beam);
      expectGradient(tethered(soft, gaussians(candidate.beam.length), 2), candidate.beam);
    }
  });
});

it('the packed, centred search scores a reply as the evaluator does', () => {
  for (const { problem, candidate, pool, replies } of SEEDS.map(setUp)) {
    const gains = withSurface(problem, problem.direct, 'bob', candidate.states);
    const table = replyTable(problem, gains, { beamformer: fromBeam(candidate.beam) }, ['eve']);
    expect(pool.value(candidate)).toBeCloseTo(table.rate.value(sumUnder(table, replies[0].states)), 8);
  }
});

describe('annealing', () => {
  const powersOf = (gains: Rows, beam: Beam) => {
    const [a, b, c, d] = project(gains, 1, beam, new Float64Array(4));
    return { bob: a * a + b * b, eve: c * c + d * d, beam: Math.hypot(...beam) ** 2 };
  };
  const ratioOf = (gains: Rows, beam = followingBeam(gains)) => {
    const powers = powersOf(gains, beam);
    return powers.bob / (powers.beam + powers.eve);
  };

  it('works in coordinates that keep the amplitudes, and in which the cost is the squared norm', () => {
    const { gaussians } = setUp(0);
    const [costly, gains, whiteBeam] = [gaussians(16), gaussians(16), gaussians(8)];
    const metric = new Metric(4);
    metric.addRow(costly, 0, 4, 3);
    metric.addRow(costly, 2, 4, 0.5);
    metric.factorise(0.1);
    const beam = metric.restore(whiteBeam.slice());
    const [cost, plain] = [powersOf(costly, beam), powersOf(gains, beam)];
    const white = powersOf(metric.whiten(gains, 2, new Float64Array(16)), whiteBeam);
    expect(3 * cost.bob + 0.5 * cost.eve + 0.1 * cost.beam).toBeCloseTo(white.beam, 9);
    expect(white.bob).toBeCloseTo(plain.bob, 9);
    expect(white.eve).toBeCloseTo(4 * plain.eve, 9);
  });

  it('ends, when cold, where neither another beam nor any single move does better', () => {
    for (const { pair, random, candidate, gaussians } of SEEDS.map(setUp)) {
      const { states, gains, beam } = candidate;
      anneal(pair.surfaces.bob, gains, states, Array(30).fill({ temperature: 0, blur: 0 }), random);
      const reached = ratioOf(gains) * (1 + 1e-6);
      const best = followingBeam(gains);
      const nudge = gaussians(best.length);
      for (const size of [-1e-3, 1e-3]) {
        const nudged = best.map((x, i) => x + size * Math.hypot(...best) * nudge[i]);
        expect(ratioOf(gains, nudged)).toBeLessThan(reached);
      }
      for (let n = 0; n < states.length; n++) {
        const next = states.with(n, (states[n] + 1) % levelsOf(pair.surfaces.bob.codebook));
        expect(ratioOf(pair.candidate(next, beam).gains)).toBeLessThan(reached);
      }
    }
  });
});
