import { expect, it } from 'vitest';
import { variedChannel, withError } from '../../../test-support/varied-channels.js';
import { compare } from '../../solvers/compare.js';
import { evaluate } from '../../solvers/evaluate.js';
import { solve } from '../../solvers/solve.js';
import { formatComparison } from './comparison-report.js';
import { formatDesign } from './design-report.js';

const scene = (eavesdroppers: number) =>
  variedChannel(2, { antennas: [3], bobCells: [4], eveCells: [2], codebooks: [2], powerDbm: [46] }, eavesdroppers);
const promiseIn = (text: string) => Number(/^Promised +(-?[\d.]+)/.exec(text)?.[1]);

it("leads with the promise, and blames the estimate's error when that alone forbids sending", async () => {
  const channel = withError(scene(1), 3);
  const design = evaluate(channel, await solve(scene(1), { method: 'greedy' }));
  const text = formatDesign(channel, design);
  expect(design.rate.certified).toBeGreaterThan(0);
  expect(promiseIn(text)).toBe(Math.floor(1000 * design.rate.withinError!) / 1000);
  expect(text).toMatch(/Transmit +no: the estimate's error is too large/);
});

it('names the eavesdropper who limits a design, and says whether they collude', async () => {
  const channel = scene(3);
  const keen = { ...channel, noiseDbm: { ...channel.noiseDbm, eve3: channel.noiseDbm.eve3 - 60 } };
  const action = await solve(channel, { method: 'bob-only', effort: 'low' });
  const separate = formatDesign(keen, evaluate(keen, action));
  expect(separate).toMatch(/Limited by +Eve 3\n/);
  expect(separate).toContain('no: in the worst case Eve 3 hears at least as well as Bob');
  expect(separate).toContain('3 eavesdroppers who do not combine');
  expect(formatDesign(keen, evaluate(keen, action, { colluding: true }))).toContain('3 eavesdroppers who combine');
});

it('counts the noise in the two rates that it shows', async () => {
  const { states, beamformer } = await solve(scene(1), { method: 'greedy' });
  const halved = { re: beamformer.re.map((x) => x / 2), im: beamformer.im.map((x) => x / 2) };
  const design = evaluate(scene(1), {
    states,
    beamformer: halved,
    noise: { re: [[1], [0], [0]], im: [[0], [0], [0]] },
  });
  const text = formatDesign(scene(1), design);
  const [, bob, eve] = /\(Bob ([\d.]+), Eve ([\d.]+)\)/.exec(text)!;
  expect(Number(bob) - Number(eve)).toBeCloseTo(design.rate.worstCase, 2);
  expect(text).toMatch(/Noise +30.00 dBm in 1 stream/);
});

it("with no eavesdropper shows Bob's gain, and speaks of no secrecy", async () => {
  const results = await compare(scene(0), { methods: ['robust', 'ao', 'greedy', 'ignore-surface'], effort: 'low' });
  const design = await solve(scene(0), { effort: 'low', bound: true });
  for (const text of [formatDesign(scene(0), design), formatComparison(scene(0), results)]) {
    expect(text).toContain(`${design.gainDb?.toFixed(2)} dB`);
    expect(text).not.toMatch(/[Ss]ecre|Eve/);
  }
});

it('calls a design optimal only when it meets the bound', async () => {
  const [best, poor] = await Promise.all(
    (['robust', 'random'] as const).map((method) => solve(scene(1), { method, bound: true })),
  );
  expect(formatDesign(scene(1), best)).toContain('this design is optimal');
  expect(formatDesign(scene(1), poor)).not.toContain('optimal');
});
