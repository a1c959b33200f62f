import { describe, expect, it } from 'vitest';
import { leastSecrecyOfAll } from '../../../../test-support/every-pattern.js';
import { widerChannel, widerReferences } from '../../../../test-support/reference.js';
import { drifted, LOPSIDED, variedChannel, withError } from '../../../../test-support/varied-channels.js';
import { systemClock } from '../../../core/clock.js';
import { toVector } from '../../../math/complex.js';
import { seededRandom } from '../../../math/random.js';
import { designSchema, type Design } from '../../../model/design.js';
import { receivedWatts } from '../../../model/rates.js';
import { normalise } from '../../problem.js';
import { solve } from '../../solve.js';
import { PackedProblem } from './packed-problem.js';
import { SoftWorst } from './soft-worst.js';

const LOW = { effort: 'low' } as const;
const NOISY = { ...LOW, artificialNoise: true };
const SMALL = { antennas: [3], bobCells: [8], eveCells: [2], codebooks: [2], powerDbm: [20] };
const untimed = (design: Design) => ({ ...design, solveMs: 0 });

it('the gradient in the beams matches finite differences, for every shape and margin', () => {
  for (let seed = 0; seed < 48; seed++) {
    const random = seededRandom(seed);
    const channel = withError(variedChannel(seed, { ...SMALL, powerDbm: [-20, 0] }, seed % 4), 0.01);
    const narrow = normalise(channel, true, seed % 8 >= 4);
    // Three antennas also serve as one antenna on three subcarriers.
    const problem = seed % 5 ? narrow : { ...narrow, antennas: 1, subcarriers: 3 };
    const packed = new PackedProblem(problem, 1 + (seed % 3));
    const worst = new SoftWorst(packed, seed % 7 ? Infinity : 2);
    const noise = (length: number) => new Float64Array(length).map(() => random.gaussian());
    const { gains, beams } = packed.candidate(new Uint8Array(8), noise(packed.width * packed.shape.streams));
    worst.rate.smooth = seed < 24;
    worst.margins.shares.fill(seed < 24 ? 0.5 : 0);
    for (const threats of worst.threats) {
      const added = noise(packed.width * (1 + packed.shape.listeners));
      threats.push({ gains: added, amplitudes: threats[0].amplitudes.slice(), value: 0 });
    }
    const [gradient, direction] = [new Float64Array(beams.length), noise(beams.length)];
    worst.value(gains, beams, gradient);
    const at = (step: number) =>
      worst.value(
        gains,
        beams.map((x, i) => x + step * direction[i]),
      );
    const slope = gradient.reduce((sum, x, i) => sum + x * direction[i], 0);
    expect((at(1e-7) - at(-1e-7)) / 2e-7, `seed ${seed}`).toBeCloseTo(slope, 3);
  }
});

const QUICK = ['weak-even true', 'paper-jammer true', 'four false', 'four-siso false', 'pair false'];

it.each(widerReferences.filter(({ name, artificialNoise }) => QUICK.includes(`${name} ${artificialNoise}`)))(
  'comes near the independent search on $name even at low effort',
  async (entry) => {
    const { artificialNoise, colluding, floor } = entry;
    const design = await solve(widerChannel(entry), { ...LOW, artificialNoise, colluding });
    expect(design.rate.certified).toBeGreaterThan(floor - 0.3);
    expect(design.rate.worstCase - design.rate.certified).toBeLessThan(0.01);
    expect(designSchema.parse(design).format).toBe(artificialNoise ? 'irsd-design/2' : 'irsd-design/1');
  },
);

describe('artificial noise', () => {
  it('never does worse than none, holds under every reply, and is left out where it gains nothing', async () => {
    const used = new Set<boolean>();
    for (let seed = 0; seed < 6; seed++) {
      const exact = variedChannel(seed, { ...SMALL, antennas: [1 + (seed % 3)] }, 1 + (seed % 2));
      const [channel, colluding] = [seed === 2 ? withError(exact, 0.01) : exact, seed === 5];
      const [plain, design] = [
        await solve(channel, { ...LOW, colluding }),
        await solve(channel, { ...NOISY, colluding }),
      ];
      expect(design.rate.certified).toBeLessThanOrEqual(leastSecrecyOfAll(channel, design, colluding));
      if (design.noise) expect(design.rate.promised).toBeGreaterThan(plain.rate.promised!);
      else expect(design.rate).toEqual(plain.rate);
      used.add(design.noise !== undefined);
    }
    expect(used.size).toBe(2);
  });

  it('is repeated exactly by maxWork, wherever the budget ended', async () => {
    const channel = variedChannel(1, SMALL, 2);
    for (const budgetMs of [1, 30, 90]) {
      let now = 0;
      const clock = Object.create(systemClock, { monotonicMs: { value: () => now++ } });
      const hurried = await solve(channel, { ...NOISY, budgetMs }, { clock });
      expect(untimed(await solve(channel, NOISY, { maxWork: hurried.work }))).toEqual(untimed(hurried));
    }
  });

  it('is kept by a warm start, with less work', async () => {
    const channel = variedChannel(1, SMALL, 2);
    const warmStart = await solve(channel, NOISY);
    const next = await solve(drifted(channel, 0.001, 1), NOISY, { warmStart });
    expect(next.noise).toBeDefined();
    expect(next.rate.certified).toBeGreaterThan(warmStart.rate.certified - 0.1);
    expect(next.work).toBeLessThan(warmStart.work!);
  });
});

it('finds the loudest of all patterns for one antenna and nobody listening', async () => {
  const scattered = seededRandom(2).complexGaussian(5);
  for (let seed = 0; seed < 12; seed++) {
    const choices = { antennas: [1], bobCells: [4], eveCells: [0], codebooks: [2, 3, 4, LOPSIDED, scattered] };
    const channel = variedChannel(seed, choices, 0);
    const { states, beamformer } = await solve(channel, NOISY);
    const power = (bob: number[]) => receivedWatts(channel, { bob }, toVector(beamformer)).bob;
    const levels = channel.surfaces.bob.codebook.re.length;
    const all = Array.from({ length: levels ** 4 }, (_, k) =>
      power(states.map((_, n) => Math.floor(k / levels ** n) % levels)),
    );
    expect(power(states) / Math.max(...all), `seed ${seed}`).toBeCloseTo(1, 12);
  }
});
