import { describe, expect, it } from 'vitest';
import { squaredNorm, toList, toVector, type ComplexList, type ComplexVector } from '../math/complex.js';
import { seededRandom } from '../math/random.js';
import { mean } from '../math/statistics.js';
import { dbmToWatts } from '../math/units.js';
import { atSubcarrier, gainsAt, uniformBeamformer, type Channel } from '../model/channel.js';
import { idealCodebook, measuredCodebook } from '../model/codebook.js';
import { ratesOf } from '../model/rates.js';
import { evaluate } from '../solvers/evaluate.js';
import { uncertaintyOf } from './channel-error.js';
import { secrecyMap } from './map.js';
import { RadioScene, simulationSchema } from './radio-scene.js';
import { simulateReading } from './readings.js';
import { generateChannel, type SceneEquipment } from './scene.js';
import { simulateChannel } from './simulate-channel.js';

// 20 MHz in 9 steps, so that taps 50 ns apart are bins of a DFT.
const frequenciesHz = Array.from({ length: 9 }, (_, at) => 2.4e9 + ((at - 4) * 20e6) / 9);
const narrow: SceneEquipment = {
  antennas: 2,
  powerDbm: 30,
  surfaces: { bob: { cells: 6, codebook: 4 }, eve: { cells: 4, codebook: 2 } },
};
const wide = { ...narrow, frequenciesHz };
const patterns = { bob: [0, 1, 2, 3, 0, 1], eve: [1, 0, 0, 1] };
const plain = simulationSchema.parse({ drift: 0.5 });
const exact = { readingNoiseDb: 0, averages: 1e30 };

function expectSameGains(found: Channel, expected: Channel): void {
  const [a, b] = [found, expected].map((channel) => gainsAt(channel, 'eve', patterns));
  const apart = { re: a.re.map((x, at) => x - b.re[at]), im: a.im.map((x, at) => x - b.im[at]) };
  expect(squaredNorm(apart) / squaredNorm(b)).toBeLessThan(1e-18);
}

/** The power at 0, 50, 100... ns, over all the responses in a link. */
function delayProfile({ re, im }: ComplexVector, antennas: number): number[] {
  return frequenciesHz.map((_, tap) => {
    const sums = toList({ re: new Float64Array(re.length / 9), im: new Float64Array(re.length / 9) });
    re.forEach((x, at) => {
      const phase = (2 * Math.PI * tap * (Math.floor(at / antennas) % 9)) / 9;
      const response = Math.floor(at / (9 * antennas)) * antennas + (at % antennas);
      sums.re[response] += x * Math.cos(phase) - im[at] * Math.sin(phase);
      sums.im[response] += x * Math.sin(phase) + im[at] * Math.cos(phase);
    });
    return squaredNorm(toVector(sums)) / (9 * squaredNorm({ re, im }));
  });
}

describe('a room over a band', () => {
  it('has at its centre the gains of the statistical room at one frequency', () => {
    const rician = simulationSchema.parse({ ricianK: 2 });
    expectSameGains(atSubcarrier(generateChannel(rician, wide), 4), generateChannel(rician, narrow));
  });

  it('has the stated taps in each cascade', () => {
    const scene = simulationSchema.parse({ delays: { taps: 3, decayDb: 6 } });
    const { surfaces } = generateChannel(scene, { ...wide, surfaces: { bob: { cells: 2000, codebook: 2 } } });
    const expected = [0.761, 0.191, 0.048, 0, 0, 0, 0, 0, 0];
    delayProfile(surfaces.bob.cascade.bob, 2).forEach((share, tap) =>
      expect(Math.abs(share - expected[tap])).toBeLessThan(0.1 * expected[tap] + 1e-9),
    );
  });

  it('traces each subcarrier through one layout, which is that of the centre', () => {
    const spacingM = 299_792_458 / 2.4e9 / 2;
    const geometry = {
      carrierHz: frequenciesHz[7],
      alice: { spacingM },
      bobSurface: { spacingM },
      eveSurface: { spacingM },
    };
    const band = generateChannel(simulationSchema.parse({ geometry: {} }), wide);
    expectSameGains(atSubcarrier(band, 7), generateChannel(simulationSchema.parse({ geometry }), narrow));
  });

  it('reflects with the codebook of each subcarrier, and states the error of the strongest', () => {
    const bandCodebooks = frequenciesHz.map((_, at) =>
      measuredCodebook([0, 90].map((phaseDeg) => ({ magnitudeDb: at - 4, phaseDeg }))),
    );
    const room = (bob: object) =>
      generateChannel(plain, { ...wide, surfaces: { bob: { cells: 6, codebook: idealCodebook(2), ...bob } } });
    expect(atSubcarrier(room({ bandCodebooks }), 8).surfaces.bob.codebook).toBe(bandCodebooks[8]);
    expect(uncertaintyOf(room({ bandCodebooks }), 0.1)).toEqual(
      uncertaintyOf(room({ codebook: bandCodebooks[8] }), 0.1),
    );
  });

  it('drifts by the stated share, within its own delays', () => {
    const scene = new RadioScene(
      generateChannel(plain, { ...wide, surfaces: { bob: { cells: 500, codebook: 2 } } }),
      plain,
    );
    const before = scene.channel.surfaces.bob.cascade.bob;
    scene.advance();
    const after = scene.channel.surfaces.bob.cascade.bob;
    const [re, im] = (['re', 'im'] as const).map((part) =>
      after[part].map((x, at) => x - Math.sqrt(0.75) * before[part][at]),
    );
    expect(squaredNorm({ re, im }) / squaredNorm(before)).toBeCloseTo(0.25, 1);
    expect(Math.max(...delayProfile(after, 2).slice(4))).toBeLessThan(1e-12);
  });

  it("gives the mean of the subcarriers' rates, wherever Eve walks", () => {
    const scene = new RadioScene(generateChannel(plain, wide), plain, wide);
    scene.advance();
    scene.moveEve([48, -8, 0]);
    const each = frequenciesHz.map((_, at) => atSubcarrier(scene.channel, at));
    const rates = each.map(
      (one) => ratesOf(one, { bob: [0, 0, 0, 0, 0, 0] }, uniformBeamformer(2, one.powerDbm)).secrecy,
    );
    expect(scene.trueRates(toList(uniformBeamformer(18, 30))).secrecy).toBeCloseTo(mean(rates), 9);
  });

  it('refuses what is too large or cannot apply', () => {
    const scene = { antennas: 4, powerDbm: 0, surfaces: { bob: { cells: 4096, levels: 2 } } };
    const many = Array.from({ length: 4096 }, (_, at) => 1e9 + at);
    expect(() => simulateChannel({ ...scene, frequenciesHz: many })).toThrow(
      /2 receivers x 4096 cells x 4 antennas x 4096 subcarriers/,
    );
    expect(() => simulateChannel({ ...scene, geometry: {}, delays: {} })).toThrow(/delays.*follow from the paths/);
    expect(() => simulateChannel({ ...scene, delays: { spacingS: 50 } })).toThrow(/spacingS.*seconds/);
  });
});

describe('a reading of a band', () => {
  const room = generateChannel(plain, wide);
  const random = seededRandom(1);

  it('is a spectrum whose parts are what each subcarrier would read alone', () => {
    const read = (channel: Channel) =>
      simulateReading(channel, patterns, 'bob', { kind: 'power', ...exact }, random) as {
        powerDbm: number;
        spectrumDbm: number[];
      };
    const { powerDbm, spectrumDbm } = read(room);
    const alone = frequenciesHz.map((_, at) => read(atSubcarrier(room, at)).powerDbm);
    expect(spectrumDbm).toEqual(alone.map((dbm): unknown => expect.closeTo(dbm, 9)));
    expect(dbmToWatts(powerDbm) / mean(alone.map(dbmToWatts))).toBeCloseTo(9, 9);
  });

  it('has one phase and one timing offset for each incoherent packet', () => {
    const truth = gainsAt(room, 'bob', patterns);
    const offsets = Array.from({ length: 50 }, () => {
      const { re, im } = simulateReading(
        room,
        patterns,
        'bob',
        { kind: 'incoherent', ...exact },
        random,
      ) as ComplexList;
      const turns = re.map((x, at) => Math.atan2(im[at], x) - Math.atan2(truth.im[at], truth.re[at]));
      const step = Math.atan2(Math.sin(turns[2] - turns[0]), Math.cos(turns[2] - turns[0]));
      expect(Math.min(...turns.map((turn, at) => Math.cos(turn - turns[0] - step * Math.floor(at / 2))))).toBeCloseTo(
        1,
        9,
      );
      return (8 * step) / (2 * Math.PI);
    });
    expect([Math.min(...offsets), Math.max(...offsets)]).toEqual([expect.closeTo(-1.9, 0), expect.closeTo(1.9, 0)]);
  });
});

it('a map of a band gives, where Eve stands, the rate that is certified there', () => {
  const scene = simulationSchema.parse({ geometry: {} });
  const channel = generateChannel(scene, wide);
  const design = evaluate(channel, { states: patterns.bob, beamformer: toList(uniformBeamformer(18, 30)) });
  const region = { from: scene.positions.eve, to: [50.000001, -9.999999] };
  const { rates } = secrecyMap({ scene, equipment: wide, channel, design, region, positions: 1 });
  expect(rates).toEqual([[expect.closeTo(design.rate.certified, 3)]]);
});
