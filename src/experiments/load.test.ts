import { cpSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { TINY_BENCH } from '../../test-support/experiments.js';
import { projectRoot, scratchFolder } from '../../test-support/files.js';
import { loadExperiment, parseExperiment } from './load.js';
import { manifestOf } from './manifest.js';
import { planTrial, shardOf, trialCount } from './plan.js';

const EXACT = { ...TINY_BENCH, channel: { source: 'simulation' } };
const RADIO = { kind: 'mqtt', noiseDbm: -90 };
const LAB = {
  ...TINY_BENCH,
  mqtt: { url: 'mqtt://lab:hunter2@127.0.0.1:1883' },
  surfaces: { ...TINY_BENCH.surfaces, bob: { driver: 'native', url: 'serial:///dev/ttyUSB0' } },
  receivers: { bob: RADIO, eve: RADIO },
};

const parse = (changes: object) => parseExperiment({ bench: EXACT, ...changes }, 'mine.yaml');

describe('an experiment file', () => {
  it('loads, for each one that is shipped', async () => {
    const folder = join(projectRoot, 'configs/experiments');
    for (const file of readdirSync(folder)) {
      expect((await loadExperiment(join(folder, file))).settings.name).toBe(file.replace('.yaml', ''));
    }
  });

  it("takes its equipment from a daemon's config", async () => {
    const paths = ['configs/experiments/quick.yaml', 'configs/opensourceris-mqtt.yaml'];
    const { settings } = await loadExperiment(join(projectRoot, paths[0]), join(projectRoot, paths[1]));
    expect(settings).toMatchObject({ bench: { surfaces: { bob: { driver: 'opensourceris' } } }, seeds: [1, 2, 3] });
  });

  it('gives every combination once, with each swept value in its place', () => {
    const experiment = parse({
      defenders: ['robust', 'ao'],
      attackers: ['random', 'best-reply'],
      seeds: { from: 7, count: 2 },
      sweep: {
        'elements.bob': [4, 12],
        levels: [3],
        powerDbm: [10, 20],
        'positions.eve': [[1, 2]],
        channelError: [0.1],
        'attacker.delayRounds': [2],
        'defender.effort': ['low'],
      },
    });
    const trials = Array.from({ length: trialCount(experiment.settings) }, (_, index) => planTrial(experiment, index));
    expect(new Set(trials.map(({ label }) => JSON.stringify({ ...label, index: 0 }))).size).toBe(32);
    expect(trials[0].config.attacker).not.toHaveProperty('delayRounds');
    expect(trials[31].config).toMatchObject({
      powerDbm: 20,
      surfaces: { bob: { rows: 3, columns: 4, levels: 3 }, eve: { rows: 1, columns: 3, levels: 3 } },
      simulation: { seed: 8, positions: { eve: [1, 2], bob: [50, 10] } },
      channel: { error: 0.1 },
      attacker: { kind: 'best-reply', delayRounds: 2 },
      solver: { method: 'ao', effort: 'low' },
    });
  });

  it("draws afresh for each seed, so that a random attacker's trials are independent", () => {
    const experiment = parse({ attackers: ['random'], seeds: 2 });
    const [first, second] = [0, 1].map((index) => planTrial(experiment, index).config);
    for (const part of ['attacker', 'solver', 'sounding', 'simulation'] as const) {
      expect(first[part]).not.toEqual(second[part]);
    }
  });

  it.each<[object, RegExp]>([
    [{ format: 'irsd-experiment/2' }, /format: found "irsd-experiment\/2", expected irsd-experiment\/1/],
    [{ round: 3 }, /unknown key "round".*rounds/],
    [{ defenders: ['robsut'] }, /defenders\[0\]: found "robsut".*Did you mean.*robust/],
    [{ attackers: [{ kind: 'learner', budget: 1 }] }, /attackers\[0\]\.budget: found 1, expected at least 2/],
    [{ defenders: ['ao', { method: 'ao', continuous: true }] }, /defenders: found "ao" twice.*"name"/],
    [{ seeds: [1, 2, 1] }, /seeds: found 1 twice/],
    [{ sweep: { powerDbm: [10, 500] } }, /powerDbm = 500: powerDbm: found 500, expected at most 100/],
    [{ sweep: { powerdbm: [10] } }, /unknown key "powerdbm".*powerDbm/],
    [{ sweep: { elements: [2.5] } }, /sweep\.elements: found 2\.5/],
    [{ sweep: { 'attacker.budget': [4] } }, /no attacker has such a setting/],
    [{ sweep: { 'defender.method': ['ao'] } }, /sweep\.defender\.method: /],
    [{ sweep: { 'solver.effort': ['low'] } }, /sweep\.solver\.effort: .*defender\./],
    [{ sweep: { 'simulation.seed': [4] } }, /use "seeds"/],
    [{ attackers: ['random', 'learner'], sweep: { 'attacker.budget': [4, 0] } }, /learner: budget: found 0/],
    [{ bench: TINY_BENCH, sweep: { channelError: [0.1] } }, /needs bench\.channel\.source: simulation/],
    [{ bench: LAB, sweep: { elements: [4] } }, /a board's elements are fixed/],
    [{ bench: LAB, sweep: { 'positions.eve': [[1, 2]] } }, /would change nothing/],
    [{ bench: { ...LAB, channel: EXACT.channel } }, /only simulated receivers have a known room/],
    [{ bench: { ...LAB, channel: { source: 'mqtt' } } }, /cannot wait for channels/],
    [{ bench: { ...EXACT, surfaces: { bob: EXACT.surfaces.bob } } }, /bench\.surfaces\.eve: found nothing/],
    [{ seeds: 1e6, defenders: ['ao', 'gda'] }, /found 2000000 trials, expected at most 1000000/],
  ])('is refused with %j', (changes, message) => {
    expect(() => parse(changes)).toThrow(message);
    expect(() => parse(changes)).toThrow(/^mine\.yaml/);
  });
});

describe('the manifest', () => {
  it('holds no secret, and outlives a change of port or password', () => {
    const manifest = manifestOf(parse({ bench: LAB }));
    expect(JSON.stringify(manifest)).not.toContain('hunter2');
    const moved = JSON.parse(JSON.stringify(LAB).replace('USB0', 'USB1').replace('hunter2', 'other'));
    expect(manifestOf(parse({ bench: moved })).fingerprint).toBe(manifest.fingerprint);
    expect(manifestOf(parse({ bench: LAB, rounds: 6 })).fingerprint).not.toBe(manifest.fingerprint);
  });

  it('knows a module by its text, wherever it lies, and by all of its options', async () => {
    const folder = scratchFolder();
    cpSync(join(projectRoot, 'examples/experiment'), folder, { recursive: true });
    const fingerprint = async (at: string) =>
      manifestOf(await loadExperiment(join(at, 'own-players.yaml'))).fingerprint;
    const shipped = await fingerprint(join(projectRoot, 'examples/experiment'));
    expect(await fingerprint(folder)).toBe(shipped);
    writeFileSync(join(folder, 'attacker.mjs'), '// changed', { flag: 'a' });
    expect(await fingerprint(folder)).not.toBe(shipped);
    const withUrl = (url: string) =>
      manifestOf(parse({ attackers: [{ kind: 'module', path: 'a', options: { url } }] }));
    expect(withUrl('one').fingerprint).not.toBe(withUrl('two').fingerprint);
  });
});

it('deals the groups evenly over any number of shards', () => {
  const sizes = fc.integer({ min: 1, max: 40 });
  const property = fc.property(sizes, sizes, sizes, (groups, attackers, shards) => {
    const loads = Array<number>(shards).fill(0);
    for (let index = 0; index < groups * attackers; index++) loads[shardOf(index, attackers, shards) - 1]++;
    expect(loads.reduce((sum, load) => sum + load)).toBe(groups * attackers);
    expect(Math.max(...loads) - Math.min(...loads)).toBeLessThanOrEqual(attackers);
  });
  fc.assert(property, { seed: 1 });
});
