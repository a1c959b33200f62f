import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { ofType, readEvents } from '../../test-support/daemon.js';
import { EXACT_BENCH, playTrials as play, TINY_BENCH } from '../../test-support/experiments.js';
import { projectRoot, scratchFolder } from '../../test-support/files.js';
import { ATTACKER_KINDS } from '../attackers/config.js';
import type { Compute } from '../control/compute/compute.js';
import { computeHere } from '../control/compute/compute-here.js';
import { mean } from '../math/statistics.js';
import { loadExperiment } from './load.js';
import type { TrialResult } from './results.js';
import { sharingSolves } from './shared-solves.js';
import { runTrial } from './trial.js';

const margins = ({ rounds }: TrialResult) => rounds.map(({ truth, certified }) => truth!.secrecy - certified);

describe('a trial', () => {
  it('never falls below the certificate with exact knowledge, even as the room drifts', async () => {
    const bench = { ...EXACT_BENCH, simulation: { drift: 0.2 } };
    const trials = await play({ bench, attackers: ATTACKER_KINDS, seeds: 2 });
    expect(trials.flatMap(margins)).toHaveLength(ATTACKER_KINDS.length * 6);
    expect(Math.min(...trials.flatMap(margins))).toBeGreaterThan(-1e-9);
    for (const trial of trials.filter(({ attacker }) => ['best-reply', 'absent'].includes(attacker))) {
      expect(Math.max(...margins(trial))).toBeLessThan(1e-4);
      expect(new Set(trial.rounds.map(({ certified }) => certified)).size).toBe(3);
    }
  });

  it('falls far below it when a sleeper hid from the sounding', async () => {
    const [sleeper] = await play({ bench: TINY_BENCH, attackers: ['sleeper'] });
    expect(margins(sleeper)[1]).toBeLessThan(-5);
  });

  it('keeps the rate within error, though not the certified one, when the channel is off', async () => {
    const trials = await play({ sweep: { channelError: [0.05] }, seeds: 12, rounds: 1 });
    const rounds = trials.flatMap((trial) => trial.rounds);
    expect(rounds.filter(({ truth, certified }) => truth!.secrecy < certified - 0.01).length).toBeGreaterThan(2);
    expect(rounds.filter(({ truth, withinError }) => truth!.secrecy < withinError!)).toEqual([]);
    expect(mean(rounds.map(({ truth, withinError }) => truth!.secrecy - withinError!))).toBeLessThan(2);
  });

  it("loses hop's gain to an Eve who reads the draws", async () => {
    const attackers = ['best-reply', { name: 'reader', kind: 'best-reply', readsControl: 'draws' }];
    const [blind, reader] = await play({
      defenders: [{ method: 'hop', effort: 'low' }],
      attackers,
      hop: { perCycle: 100 },
      rounds: 1,
    });
    expect(margins(reader)[0]).toBeLessThan(0);
    expect(margins(reader)[0]).toBeLessThan(margins(blind)[0] - 0.1);
  });

  it('solves once for all attackers, and gets what solving each time gets', async () => {
    let solves = 0;
    const counting: Compute = (name, ...rest) => ((solves += Number(name === 'solve')), computeHere(name, ...rest));
    const settings = { attackers: ['fixed', 'random', 'boost-eve'], seeds: 2 };
    const [shared, apart] = [await play(settings, sharingSolves(counting)), await play(settings, computeHere)];
    expect(solves).toBe(2);
    expect(shared.map(({ rounds }) => rounds)).toEqual(apart.map(({ rounds }) => rounds));
  });

  it('in memory, waits for nothing and lets nothing go stale', async () => {
    const bench = {
      ...TINY_BENCH,
      channel: { source: 'sounding', staleAfterMs: 0.001 },
      sounding: { settleMs: 3_600_000 },
    };
    const [{ rounds }] = await play({ bench, defenders: ['greedy'], attackers: ['absent'] });
    expect(rounds.map(({ transmit }) => transmit)).toEqual([true, true, true]);
  });

  it("records a method's refusal as its result", async () => {
    const [trial] = await play({ defenders: ['gda'], sweep: { 'elements.eve': [300] } });
    expect(trial).toMatchObject({ rounds: [], failure: expect.stringContaining('gda takes at most') });
  });
});

describe("a user's defender", () => {
  const defending = (body: string) => {
    const path = join(scratchFolder(), 'mine.mjs');
    writeFileSync(path, `export default () => ({ async design({ channel, solve }) { ${body} } })`);
    return play({ defenders: [{ method: 'module', path }] });
  };

  it('plays as in the example, and is logged', async () => {
    const out = scratchFolder();
    const experiment = await loadExperiment(join(projectRoot, 'examples/experiment/own-players.yaml'));
    const trial = await runTrial(experiment, 3, { out, compute: computeHere });
    expect(trial).toMatchObject({
      defender: 'better of two',
      attacker: 'eight tries',
      design: { method: 'better of two' },
    });
    const events = readEvents(join(out, trial.log!));
    expect(ofType(events, 'result').map(({ truth }) => truth)).toEqual(trial.rounds.map(({ truth }) => truth));
    expect(ofType(events, 'design')[0]).not.toHaveProperty('solver');
    expect(events.at(-1)).toMatchObject({ type: 'stop', reason: 'finished' });
  });

  it('can neither claim a rate nor change the channel that it is certified on', async () => {
    const [trial] = await defending(`
      channel.direct.eve.re.fill(0);
      return { ...(await solve(channel, { method: 'greedy' })), rate: { certified: 99, worstCase: 99 } };`);
    expect(margins(trial)[0]).toBeCloseTo(0, 4);
  });

  it('may hop', async () => {
    const [{ design }] = await defending(`
      const designs = [await solve(channel, { method: 'greedy' }), await solve(channel, { method: 'random' })];
      return { mix: designs.map(({ states, beamformer }) => ({ states, beamformer, probability: 0.5 })) };`);
    expect(design?.mix).toHaveLength(2);
  });

  it.each([
    ['', /mine\.mjs: its design: the top level: found nothing/],
    [
      'return { states: [0, 0, 0, 0], beamformer: { re: [99, 0], im: [0, 0] } }',
      /mine\.mjs: its design: beamformer: found a power/,
    ],
  ])('is named when its design is bad: %s', (body, message) => expect(defending(body)).rejects.toThrow(message));
});
