import { describe, expect, it } from 'vitest';
import { leastSecrecyOfAll } from '../../../test-support/every-pattern.js';
import { widerChannel, widerReferences } from '../../../test-support/reference.js';
import { LOPSIDED, randomAction, variedChannel, withError } from '../../../test-support/varied-channels.js';
import { scaled, squaredNorm, toVector } from '../../math/complex.js';
import { seededRandom } from '../../math/random.js';
import { antennasOf, type Channel } from '../../model/channel.js';
import { ratesOf, receivedWatts } from '../../model/rates.js';
import { mapReceivers } from '../../model/receivers.js';
import { evaluate, toTransmission } from '../evaluate.js';
import { groupsOf, normalise, withSurface } from '../problem.js';
import { Boxes } from './boxes.js';
import { normsOf } from './norms.js';
import { sumUnder } from './pattern-sums.js';
import { listReplies } from './replies.js';
import { replyTable, type ReplyTable } from './reply-table.js';
import { withRounding } from './rounding.js';

/** Raise it for a longer hunt: SCENES=5000. */
const SCENES = Number(process.env.SCENES ?? 48);
const SEEDS = [...Array(SCENES).keys()];
const SCATTERED = seededRandom(1).complexGaussian(5, 0.5);

/** Every mix of 0 to 3 eavesdroppers, colluding or not, with 0 to 2 streams of noise. */
function sceneOf(seed: number) {
  const [eavesdroppers, colluding, streams] = [seed % 4, seed % 8 >= 4, seed % 3];
  const hostile =
    seed % 5 < 3 ? { eveCells: [0, 1, 6, 7], codebooks: [2, LOPSIDED] } : { eveCells: [3], codebooks: [4, SCATTERED] };
  const channel = variedChannel(seed, { antennas: [1, 2, 4], bobCells: [1, 4], ...hostile }, eavesdroppers);
  return { channel, colluding, action: randomAction(channel, seed, streams) };
}

/** The estimate with each receiver's direct gains off by its whole radius. */
function strayed(estimate: Channel, seed: number): Channel {
  const random = seededRandom(seed, 'stray');
  const direct = mapReceivers(estimate.direct, ({ re, im }, name) => {
    const error = random.complexGaussian(antennasOf(estimate));
    const off = scaled(error, estimate.uncertainty![name].radius / Math.sqrt(squaredNorm(error)));
    return { re: re.map((x, m) => x + off.re[m]), im: im.map((x, m) => x + off.im[m]) };
  });
  return { ...estimate, direct };
}

/** The bound that is used past enumeration, from a poor reply and after this many branches. */
function boundOf(table: ReplyTable, branches: number): number {
  const states = new Uint8Array(table.elements);
  // A worst reply that it cannot improve on would otherwise cap the bound, and hide a false one.
  const worst = { states, value: table.rate.value(sumUnder(table, states)) };
  const boxes = Object.defineProperty(new Boxes(table, normsOf(table), worst, 1e-3, Infinity), 'worst', {
    get: () => worst,
    set() {},
  });
  boxes.refine(branches);
  return boxes.bound;
}

it.each(widerReferences.filter(({ design }) => design))(
  'agrees with the independent implementation on $name, noise $artificialNoise',
  (entry) => {
    const { rate } = evaluate(widerChannel(entry), entry.design!, entry);
    expect(rate.worstCase).toBeCloseTo(entry.floor, 5);
    expect(rate.certified).toBeCloseTo(entry.floor, 4);
  },
);

describe('for any eavesdroppers and noise', () => {
  it('the certificate is the least rate of all replies, and never above it', () => {
    for (const seed of SEEDS) {
      const { channel, action, colluding } = sceneOf(seed);
      const { rate, eveStates } = evaluate(channel, action, { colluding });
      const least = leastSecrecyOfAll(channel, action, colluding);
      expect(rate.certified, `seed ${seed}`).toBeLessThanOrEqual(least);
      expect(rate.certified, `seed ${seed}`).toBeGreaterThan(least - 0.005);
      const patterns = { bob: action.states, eve: channel.surfaces.eve && eveStates };
      const { secrecy } = ratesOf(channel, patterns, toVector(action.beamformer), { ...action, colluding });
      expect(rate.worstCase, `seed ${seed}`).toBeCloseTo(secrecy, 7);
    }
  });

  it('the bound past enumeration is never above any reply, however early it stops, and closes in', () => {
    const gaps = SEEDS.flatMap((seed) => {
      const { channel, action, colluding } = sceneOf(seed);
      const transmission = toTransmission(channel, action);
      const least = leastSecrecyOfAll(channel, action, colluding) * Math.LN2;
      const [exact, erring] = [0, 0.02].map((error) => {
        const problem = withRounding(normalise(withError(channel, error), true, colluding));
        const gains = withSurface(problem, problem.direct, 'bob', transmission.states);
        return groupsOf(problem).map((group) => replyTable(problem, gains, transmission, group));
      });
      for (const table of erring.filter(({ rate }) => rate.shape.listeners < 2 || rate.shape.streams < 2))
        expect(boundOf(table, 30), `seed ${seed}`).toBeLessThanOrEqual(listReplies(table, 1)[0].value + 1e-12);
      const bounds = [0, 10, 200].map((branches) => Math.min(...exact.map((table) => boundOf(table, branches))));
      expect(Math.max(...bounds), `seed ${seed}`).toBeLessThanOrEqual(least + 1e-12);
      return least - bounds[2];
    });
    expect(gaps.filter((gap) => gap < 0.02).length).toBeGreaterThan(0.7 * SCENES);
  });

  it('withinError holds on channels that are off by the whole stated error', () => {
    let fell = 0;
    for (const seed of SEEDS) {
      const { channel, action, colluding } = sceneOf(seed);
      const estimate = withError(channel, 0.003 * (1 + (seed % 7)) ** 2);
      const { rate } = evaluate(estimate, action, { colluding });
      const least = leastSecrecyOfAll(strayed(estimate, seed), action, colluding);
      expect(rate.withinError, `seed ${seed}`).toBeLessThanOrEqual(least + 1e-9);
      fell += +(least < rate.certified);
    }
    expect(fell).toBeGreaterThan(SCENES / 5);
  });
});

it('counts the noise that reaches Bob through the error, which a perfect null hides', () => {
  const entry = widerReferences.find(({ name }) => name === 'paper-even')!;
  const [exact, none] = [widerChannel(entry), { radius: 0 }];
  const { bob } = withError(exact, 0.01).uncertainty!;
  const uncertainty = { confidence: 0.95, bob: { radius: 0, nullRadius: bob.radius }, eve: none };
  const { rate } = evaluate({ ...exact, uncertainty }, entry.design!);
  expect(rate.withinError).toBeLessThan(rate.certified - 1);
});

it('names the eavesdropper who hears most', () => {
  for (const colluding of [false, true]) {
    const channel = variedChannel(2, { eveCells: [0] }, 5);
    const action = randomAction(channel, 1);
    const heard = Object.entries(receivedWatts(channel, { bob: action.states }, toVector(action.beamformer))).slice(1);
    const [[loudest]] = heard.sort((a, b) => b[1] - a[1]);
    expect(evaluate(channel, action, { colluding })).toMatchObject({ eavesdroppers: 5, limitedBy: loudest });
  }
});

it("gives Bob's own rate and gain where nobody listens", () => {
  const channel = variedChannel(2, { eveCells: [0] }, 0);
  const action = randomAction(channel, 1);
  const weights = toVector(action.beamformer);
  const [shaped, plain] = [action.states, action.states.map(() => 0)].map(
    (bob) => receivedWatts(channel, { bob }, weights).bob,
  );
  const design = evaluate(channel, action);
  expect(design.eavesdroppers).toBe(0);
  expect(design.rate.promised).toBeCloseTo(ratesOf(channel, { bob: action.states }, weights).bob, 6);
  expect(design.gainDb).toBeCloseTo(10 * Math.log10(shaped / plain), 8);
});
