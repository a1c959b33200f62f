import { describe, expect, it } from 'vitest';
import { greatestOfAll } from '../../../../test-support/every-pattern.js';
import { LOPSIDED } from '../../../../test-support/varied-channels.js';
import { seededRandom } from '../../../math/random.js';
import { idealCodebook, levelsOf } from '../../../model/codebook.js';
import { Branches, holding } from './branches.js';
import { advantageAt, pointOf, type PowerRatio } from './ratio.js';
import { envelopePeak } from './envelope.js';
import { meetInTheMiddle, variationsToExhaust } from './meet.js';
import { boundSector } from './sector.js';

/** Raise it for a longer hunt: CONTESTS=100000. */
const CONTESTS = Number(process.env.CONTESTS ?? 150);
const ROUNDING = 1 + 1e-9;

/** From far below the noise to far above; some with dead, equal or real terms, a margin, or a rival to be nulled. */
function randomRatio(seed: number): PowerRatio {
  const random = seededRandom(seed, 'ratio');
  const pick = <T>(...options: T[]): T => options[random.integer(options.length)];
  const codebook = pick(idealCodebook(2), idealCodebook(3), idealCodebook(8), LOPSIDED, random.complexGaussian(4));
  const elements = 1 + random.integer(Math.floor(11 / Math.log2(levelsOf(codebook))));
  const scales = [0, 1].map(() => pick(0.01, 0.3, 1, 10, 1e3, 1e5));
  const kind = pick('plain', 'plain', 'dead', 'equal', 'real', 'alike');
  const terms = new Float64Array(4 * elements).map((_, at) => scales[(at >> 1) & 1] * random.gaussian());
  for (let at = 0; at < terms.length; at++) {
    if ((kind === 'dead' && at % 6 < 2) || (kind === 'real' && at % 2)) terms[at] = 0;
    if (kind === 'equal') terms[at] = terms[at % 4];
    if (kind === 'alike' && at % 4 >= 2) terms[at] = terms[at - 2];
  }
  const sizes = scales.map((scale) => scale * pick(0, 0.3, 2, 20));
  const base = new Float64Array(4).map((_, at) => sizes[at >> 1] * random.gaussian());
  const [own, rival] = scales.map((scale) => scale * pick(0, 0, 0, 0.1, -0.1, 2, -2));
  return { elements, codebook, base, terms, margin: { own, rival } };
}

const advantageOf = (own: number, rival: number, margin: PowerRatio['margin']) =>
  (1 + Math.max(0, own + margin.own) ** 2) / (1 + Math.max(0, rival + margin.rival) ** 2);

function bestOfAll({ elements, codebook, base, terms, margin }: PowerRatio): number {
  const rows = Array.from({ length: elements }, (_, n) => terms.subarray(4 * n, 4 * n + 4));
  return greatestOfAll(base, rows, codebook, (own, rival) => advantageOf(own, rival, margin));
}

function choiceOf(ratio: PowerRatio, states: Uint8Array = new Uint8Array(ratio.elements)) {
  return { states, advantage: advantageAt(ratio, pointOf(ratio, states)) };
}

function forEachContest(check: (ratio: PowerRatio, seed: number) => void): void {
  for (let seed = 0; seed < CONTESTS; seed++) check(randomRatio(seed), seed);
}

describe('against every pattern', () => {
  it("a sector's bound holds for each pattern in it, wherever the pattern lies in the sector", () => {
    forEachContest((ratio, seed) => {
      const random = seededRandom(seed);
      // The best pattern is the one that a false bound would cut off first.
      const { best } = meetInTheMiddle(ratio, ratio.base, variationsToExhaust(ratio), choiceOf(ratio));
      const [re, im] = pointOf(ratio, best.states);
      for (const halfWidth of [0.6, 0.2, 0.001]) {
        const centre = Math.atan2(im, re) + halfWidth * (random.uniform() < 0.5 ? 0.999 : 2 * random.uniform() - 1);
        const padded = { ...ratio, margin: { own: ratio.margin.own + 1e-7, rival: ratio.margin.rival - 1e-7 } };
        if (Math.hypot(re, im) < 1e-6) continue;
        const { bound } = boundSector(padded, { centre, halfWidth }, 0);
        expect(bound * ROUNDING, `seed ${seed}`).toBeGreaterThanOrEqual(best.advantage);
      }
    });
  });

  it('branching keeps a true bound at each stage, and closes in on the best pattern', () => {
    const closed = [0, 0, 0];
    forEachContest((ratio, seed) => {
      const truth = bestOfAll(ratio);
      const branches = new Branches(ratio, choiceOf(ratio), 1e-3);
      const steps = [() => {}, () => branches.splitSectors(), () => branches.splitElements(100)];
      for (const [stage, step] of steps.entries()) {
        step();
        expect(branches.bound * (1 + 1e-6), `seed ${seed}`).toBeGreaterThanOrEqual(truth);
        expect(branches.best.advantage / choiceOf(ratio, branches.best.states).advantage).toBeCloseTo(1, 6);
        closed[stage] += +(Math.log2(branches.bound / truth) <= 0.01);
      }
    });
    expect(closed[1]).toBeGreaterThan(1.2 * closed[0]);
    expect(closed[2]).toBeGreaterThan(1.2 * closed[1]);
  });

  it('meeting in the middle finds the best pattern whenever it claims to have covered them all', () => {
    forEachContest((ratio, seed) => {
      const needed = variationsToExhaust(ratio);
      const { best, exhaustive } = meetInTheMiddle(ratio, [1, 0, 0, 1], needed, choiceOf(ratio));
      expect(exhaustive).toBe(true);
      expect(choiceOf(ratio, best.states).advantage / bestOfAll(ratio), `seed ${seed}`).toBeCloseTo(1, 6);
      const partial = meetInTheMiddle(ratio, [1, 0, 0, 1], Math.ceil(needed / 2), choiceOf(ratio));
      if (partial.exhaustive) expect(partial.best.advantage / best.advantage, `seed ${seed}`).toBeCloseTo(1, 6);
    });
  });
});

it('holding an element gives the amplitudes of the patterns that have it in that state', () => {
  forEachContest((ratio, seed) => {
    const states = seededRandom(seed).pattern(ratio.elements, levelsOf(ratio.codebook));
    const point = pointOf(holding(ratio, [[0, states[0]]]), states.with(0, 0));
    pointOf(ratio, states).forEach((part, axis) => expect(point[axis]).toBeCloseTo(part, 6));
  });
});

it("finds an envelope's peak, also inside a segment", () => {
  const random = seededRandom(1, 'envelope');
  for (let trial = 0; trial < 200; trial++) {
    const lines = [0, 1, 2].map(() => ({ intercept: 2 * random.gaussian(), slope: 2 * random.uniform() }));
    const margin = { own: random.gaussian(), rival: random.gaussian() };
    const samples = Array.from({ length: 1001 }, (_, k) => {
      const rival = Math.max(0, ...lines.map(({ intercept, slope }) => intercept + (slope * k) / 200));
      return advantageOf(k / 200, rival, margin);
    });
    const ratio = envelopePeak(lines, 5, margin).advantage / Math.max(...samples);
    expect(ratio * ROUNDING).toBeGreaterThanOrEqual(1);
    expect(ratio).toBeLessThan(1.01);
  }
});
