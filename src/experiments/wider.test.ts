import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { EXACT_BENCH, playTrials, TINY_BENCH, trialsIn } from '../../test-support/experiments.js';
import { projectRoot, scratchFolder } from '../../test-support/files.js';
import { ATTACKER_KINDS } from '../attackers/config.js';
import { mean } from '../math/statistics.js';
import { dbmToWatts } from '../math/units.js';
import { loadExperiment, parseExperiment } from './load.js';
import { manifestOf } from './manifest.js';
import { fellShort, trialsPath, type TrialResult } from './results.js';
import { runExperiment } from './run.js';

const QUICK = { method: 'robust', effort: 'low' };
const ROOM = { ...EXACT_BENCH, simulation: { geometry: {}, zone: { from: [48, -12], to: [52, -8], samples: 100 } } };
const BAND = { ...EXACT_BENCH, frequenciesHz: [5.29e9, 5.297e9, 5.304e9] };

const reached = ({ rounds }: TrialResult) => rounds.map(({ truth }) => truth!.secrecy);
const margins = ({ rounds }: TrialResult) => rounds.map(({ truth, certified }) => truth!.secrecy - certified);

describe('with exact channels, every attacker stays above the certificate, and the best reply meets it', () => {
  it.each([
    ['no eavesdropper', 0, {}],
    ['three separate ones', 3, {}],
    ['three who collude', 3, { colluding: true }],
    ['noise', 1, { artificialNoise: true }],
  ])('with %s', async (_, eavesdroppers, settings) => {
    const sweep = { eavesdroppers: [eavesdroppers] };
    const trials = await playTrials({
      defenders: [{ ...QUICK, ...settings }],
      attackers: ATTACKER_KINDS,
      sweep,
      rounds: 2,
    });
    expect(trials.map(({ failure }) => failure).filter(Boolean)).toEqual([]);
    expect(Math.min(...trials.flatMap(margins))).toBeGreaterThan(-1e-9);
    const best = trials.find(({ attacker }) => attacker === 'best-reply')!;
    expect(Math.max(...margins(best))).toBeLessThan(0.01);
    expect(best.layout.eavesdroppers).toBe(eavesdroppers);
    expect(best.design?.noise !== undefined).toBe('artificialNoise' in settings);
    expect(best.rounds[0].gainDb !== undefined).toBe(eavesdroppers === 0);
  });
});

describe('against noise', () => {
  it.each(['complex', 'power'])('the learner finds the best reply from %s readings', async (reading) => {
    const receiver = { kind: 'simulated', reading };
    const bench = { ...EXACT_BENCH, receivers: { bob: receiver, eve: receiver }, simulation: { readingNoiseDb: 0 } };
    const trials = await playTrials({
      ...{ bench, defenders: [{ ...QUICK, artificialNoise: true }], seeds: 2, rounds: 1 },
      attackers: [{ kind: 'learner', budget: 40 }],
    });
    expect(trials.every(({ design }) => design?.noise)).toBe(true);
    expect(Math.max(...trials.flatMap(margins))).toBeLessThan(0.05);
  });
});

describe('over a band', () => {
  it('every attacker stays above the certificate, and the best reply meets it', async () => {
    const attackers = ATTACKER_KINDS.map((kind) => (kind === 'walker' ? { kind, spots: 2 } : kind));
    const trials = await playTrials({ bench: BAND, attackers, rounds: 2 });
    expect(trials.map(({ failure }) => failure).filter(Boolean)).toEqual([]);
    expect(Math.min(...trials.flatMap(margins))).toBeGreaterThan(-1e-9);
    expect(Math.max(...margins(trials.find(({ attacker }) => attacker === 'best-reply')!))).toBeLessThan(0.01);
  });

  it.each(['complex', 'power'])('the learner finds the best reply to noise from %s readings', async (reading) => {
    const receiver = { kind: 'simulated', reading };
    const [trial] = await playTrials({
      bench: { ...BAND, receivers: { bob: receiver, eve: receiver }, simulation: { readingNoiseDb: 0, averages: 1e9 } },
      defenders: [{ method: 'robust', effort: 'low', artificialNoise: true }],
      attackers: [{ kind: 'learner', budget: 40 }],
      rounds: 1,
    });
    expect(margins(trial)[0]).toBeCloseTo(0, 2);
    const { bob, eve, signalWatts, noiseWatts } = trial.spectrum!;
    expect(mean(bob) - mean(eve)).toBeCloseTo(trial.design!.rate.worstCase, 6);
    expect(mean(noiseWatts)).toBeGreaterThan(0);
    expect((3 * (mean(signalWatts) + mean(noiseWatts))) / dbmToWatts(46)).toBeCloseTo(1, 3);
  });
});

describe('the walker', () => {
  const attackers = [{ kind: 'walker', walks: 'during' }];

  it('breaks the promise made for a point, and irsd then withdraws it', async () => {
    const bench = { ...ROOM, surfaces: { bob: ROOM.surfaces.bob } };
    const [{ rounds }] = await playTrials({ bench, attackers, rounds: 1 });
    expect(rounds[0].truth!.secrecy).toBeLessThan(rounds[0].certified - 3);
    expect([fellShort(rounds[0]), rounds[0].transmit]).toEqual([true, false]);
  });

  it('finds ever better spots in a zone, of which Alice is told only samples', async () => {
    const defenders = [{ ...QUICK, outage: 0.05 }];
    const [still, walking] = await playTrials({
      bench: ROOM,
      defenders,
      attackers: ['best-reply', ...attackers],
      rounds: 4,
    });
    expect(walking.design).toMatchObject({ eavesdroppers: 100, outage: 0.05, states: still.design?.states });
    expect(reached(walking)).toEqual(reached(walking).toSorted((a, b) => b - a));
    expect(mean(reached(walking))).toBeLessThan(mean(reached(still)) - 0.5);
  });
});

describe("a user's defender", () => {
  const defending = (body: string, settings: object, bench: object) => {
    const path = join(scratchFolder(), 'mine.mjs');
    writeFileSync(path, `export default () => ({ design({ channel }) { ${body} } })`);
    return playTrials({ bench, defenders: [{ method: 'module', path, ...settings }], rounds: 1 });
  };
  const ACTION = 'states: [0, 1, 2, 3], beamformer: { re: [3, 0], im: [0, 1] }';

  it('may propose noise, and is scored against colluders', async () => {
    const bench = { ...EXACT_BENCH, receivers: { ...EXACT_BENCH.receivers, eve2: { kind: 'simulated' } } };
    const noise = { re: [[1], [2]], im: [[0], [1]] };
    const [trial] = await defending(
      `return { ${ACTION}, noise: ${JSON.stringify(noise)} }`,
      { colluding: true },
      bench,
    );
    expect(trial.design).toMatchObject({ noise, colluding: true });
    expect(margins(trial)[0]).toBeCloseTo(0, 2);
  });

  it('never sees the samples that state its rate in a zone', async () => {
    const body = `if (channel.direct.eve40) throw new Error('too many'); return { ${ACTION} }`;
    const [trial] = await defending(body, { outage: 0.05 }, ROOM);
    expect(trial.design).toMatchObject({ eavesdroppers: 100, rate: { atOutage: expect.any(Number) } });
  });
});

describe('an experiment file', () => {
  const meter = { kind: 'command', command: ['meter'], reading: 'power', noiseDbm: -90 };
  const LAB = { ...TINY_BENCH, receivers: { bob: meter, eve: meter } };

  it.each<[object, RegExp]>([
    [{ defenders: ['ao'], sweep: { eavesdroppers: [1, 2] } }, /ao takes the paper's model.*robust/],
    [{ bench: BAND, defenders: ['ao'] }, /ao takes one frequency.*robust/],
    [{ sweep: { eavesdroppers: [-1] } }, /sweep\.eavesdroppers: found -1/],
    [{ bench: LAB, sweep: { eavesdroppers: [2] } }, /has no eve2/],
    [{ bench: LAB, attackers: ['walker'] }, /attacker walker: she walks only among simulated receivers/],
    [{ bench: ROOM, defenders: [{ method: 'robust', outage: 0.01 }] }, /found 100 samples.*at least/],
  ])('is refused with %j', (changes, message) => {
    expect(() => parseExperiment({ bench: EXACT_BENCH, ...changes })).toThrow(message);
  });

  it('keeps the fingerprint that version 0.1.0 gave it, on any equipment', () => {
    const bench = {
      ...TINY_BENCH,
      mqtt: { url: 'mqtt://127.0.0.1:1883' },
      surfaces: {
        bob: { driver: 'native', url: 'serial:///dev/ttyUSB0' },
        eve: { driver: 'opensourceris', url: 'serial:///dev/ttyUSB1' },
      },
      receivers: { bob: { kind: 'mqtt', noiseDbm: -90 }, eve: meter },
    };
    const attackers = ATTACKER_KINDS.filter((kind) => kind !== 'walker').toSorted();
    expect(manifestOf(parseExperiment({ bench, attackers })).fingerprint).toBe('1a2b92daef2c5e2974d95bf3685bcca3');
  });

  it('resumes the results of version 0.1.0', async () => {
    const [samples, out] = [join(projectRoot, 'test-support/samples'), scratchFolder()];
    cpSync(join(samples, 'results-1'), out, { recursive: true });
    const stored = await trialsIn(out);
    writeFileSync(trialsPath(out), readFileSync(trialsPath(out), 'utf8').replace(/.*\n$/, ''));
    const experiment = await loadExperiment(join(samples, 'experiment-1.yaml'));
    expect(await runExperiment(experiment, { out, workers: 1 })).toMatchObject({ resumed: 3, done: 4 });
    expect(reached((await trialsIn(out))[3])).toEqual(reached(stored[3]).map((rate) => expect.closeTo(rate, 6)));
  });
});
