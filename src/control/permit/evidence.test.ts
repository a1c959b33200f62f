import { describe, expect, it } from 'vitest';
import { toVector } from '../../math/complex.js';
import { seededRandom } from '../../math/random.js';
import type { Channel } from '../../model/channel.js';
import { Evidence, type Claim } from './evidence.js';
import { observe } from './observation.js';

const HELD: Claim = { promised: 5, floor: 5, ceiling: 12, measurable: true, drawn: false };

/** Feeds rates read by meters that scatter by `deviation`, and gives the verdict after each. */
function weigh(claim: Partial<Claim>, deviation = 0.1) {
  const [evidence, random] = [new Evidence(), seededRandom(1)];
  evidence.begin({ ...HELD, ...claim });
  const read = (trueRate: number, count = 1, inPlay = true) =>
    Array.from({ length: count }, () => {
      const rate = trueRate + deviation * random.gaussian();
      evidence.add({ rate, shifted: ({ relative }) => rate + relative * deviation }, inPlay);
      return evidence.verdict;
    });
  return { evidence, read };
}

describe('where a reading is the worst case itself', () => {
  it('raises the promise to just below the readings, and never past the certificate', () => {
    const verdicts = weigh({}).read(9, 200);
    expect(Math.max(...verdicts.map(({ promised }) => promised))).toBeLessThan(9);
    expect(verdicts.at(-1)).toEqual({ promised: expect.closeTo(8.6, 0), doubt: undefined });
    expect(weigh({}).read(20, 3).at(-1)?.promised).toBe(12);
  });

  it('averages a noisy meter before it turns a promise positive', () => {
    const verdicts = weigh({ promised: -1, floor: -1 }, 2).read(3, 32);
    expect([verdicts[0].promised > 0, verdicts.at(-1)!.promised > 0]).toEqual([false, true]);
  });

  it('withdraws at the first clear shortfall, and offers a lower rate once the readings are steady', () => {
    const { read } = weigh({});
    read(9, 10);
    const verdicts = read(3, 8);
    expect(verdicts.map(({ doubt }) => doubt !== undefined)).toEqual([...Array(7).fill(true), false]);
    expect(verdicts[0].doubt).toMatch(/measured \d\.\d\d bit\/s\/Hz in play, where 8\.\d\d was promised/);
    expect(verdicts[7].promised).toBeGreaterThan(2);
    expect(verdicts[7].promised).toBeLessThan(3);
    expect(read(1)[0].doubt).toBeDefined();
  });

  it('offers nothing while no secrecy is measured', () => {
    for (const { doubt } of weigh({}).read(-2, 40)) expect(doubt).toBeDefined();
  });

  it('finds a shortfall that no one reading shows, and none in an exact promise', () => {
    expect(
      weigh({ ceiling: 5 }, 0.5)
        .read(4.2, 32)
        .some(({ doubt }) => doubt),
    ).toBe(true);
    expect(
      weigh({ ceiling: 5 }, 0.5)
        .read(5, 2000)
        .some(({ doubt }) => doubt),
    ).toBe(false);
  });
});

describe('where Eve can answer', () => {
  it('never raises the promise', () => {
    expect(weigh({ measurable: false }).read(9, 20).at(-1)?.promised).toBe(5);
  });

  it('distrusts the next design too, and twice as long after each further shortfall', () => {
    const { evidence, read } = weigh({ measurable: false });
    for (const rounds of [8, 16]) {
      read(1);
      evidence.begin({ ...HELD, measurable: false });
      expect(read(6, 40).findIndex(({ doubt }) => !doubt)).toBe(rounds - 1);
    }
  });

  it("is not won back by a weak attack, once Eve's best reply has contradicted it", () => {
    const { read } = weigh({ measurable: false });
    read(1, 1, false);
    expect(read(9, 50).at(-1)?.doubt).toBeDefined();
  });

  it('judges a mix by its mean', () => {
    const doubts = (rates: number[]) => {
      const { read } = weigh({ measurable: false, drawn: true });
      return Array.from({ length: 200 }, (_, round) => read(rates[round % 2])[0].doubt !== undefined);
    };
    expect(doubts([1, 9])).not.toContain(true);
    expect(doubts([-1, 5]).slice(100)).not.toContain(false);
  });
});

it('forgets a contradiction that lies long ago', () => {
  const { read } = weigh({ measurable: false });
  read(1);
  read(6, 1100);
  read(1);
  expect(read(6, 40).findIndex(({ doubt }) => !doubt)).toBe(7);
});

it.each([
  ['an exact null', 0, false],
  ['a null that has filled to 6 dB over the noise', 2, true],
])('tells the noise of complex readings from %s', (_, eveGain, isDoubted) => {
  const row = (re: number) => toVector({ re: [re], im: [0] });
  const room = { powerDbm: 30, noiseDbm: { bob: 30, eve: 30 }, direct: { bob: row(1000), eve: row(0) } } as Channel;
  const [evidence, random, promised] = [new Evidence(), seededRandom(1), Math.log2(1 + 1000 ** 2)];
  evidence.begin({ promised, floor: promised, ceiling: promised, measurable: false, drawn: false });
  const doubts = Array.from({ length: isDoubted ? 16 : 1500 }, () => {
    const { re, im } = random.complexGaussian(1, 1);
    const readings = { bob: { re: [1000], im: [0] }, eve: { re: [eveGain + re[0]], im: [im[0]] } };
    return evidence.add(observe(room, { readings }, { beamformer: { re: [1], im: [0] } }), true);
  });
  expect(doubts.some((doubt) => doubt !== undefined)).toBe(isDoubted);
});
