import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { parseHTML } from 'linkedom';
import { describe, expect, it } from 'vitest';
import { finishedRun, ofType, readEvents } from '../../test-support/daemon.js';
import { AWKWARD_EXPERIMENT, AWKWARD_NAMES, TINY_BENCH, trialsIn } from '../../test-support/experiments.js';
import { projectRoot, scratchFolder } from '../../test-support/files.js';
import { parseExperiment } from '../experiments/load.js';
import { runExperiment } from '../experiments/run.js';
import { mean } from '../math/statistics.js';
import { sweptLabels } from './experiment-tables.js';
import { thinned } from './figures/rates.js';
import { spectrumFigure } from './figures/spectrum.js';
import { replayRun } from './replay.js';
import { writeReport } from './report.js';
import { summariseRun } from './run-summary.js';
import { runTables } from './run-tables.js';
import { runText } from './run-text.js';
import type { TableRow } from './tables.js';

const SAMPLE = join(projectRoot, 'test-support/samples/run-1');

async function reportOn(folder: string) {
  const { html, figures } = await writeReport(folder, join(scratchFolder(), 'report.html'));
  const text = readFileSync(html, 'utf8');
  return { text, document: parseHTML(text).document, names: figures.map((path) => basename(path, '.svg')) };
}

const texts = (nodes: Iterable<{ textContent: string | null }>) => [...nodes].map(({ textContent }) => textContent);

describe('on a run', () => {
  it('draws each figure, and refers to nothing outside the page', async () => {
    const { text, document, names } = await reportOn(SAMPLE);
    expect(names).toEqual(['rates', 'outage', 'support', 'patterns', 'layout', 'map']);
    expect(document.querySelectorAll('svg')).toHaveLength(names.length);
    expect(text).not.toMatch(/NaN|undefined|<script|href=|src=/);
  });

  it('says that a run crashed before its first cycle', async () => {
    const folder = scratchFolder();
    writeFileSync(join(folder, 'events.ndjson'), readFileSync(join(SAMPLE, 'events.ndjson')).subarray(0, 5000));
    const { document } = await reportOn(folder);
    expect(texts(document.querySelectorAll('.notice')).join()).toMatch(/crashed.*No cycle/);
  });

  it("gives Bob's gain with no eavesdropper, and calls nothing secret", async () => {
    const { text } = await reportOn(await finishedRun({ receivers: { bob: { kind: 'simulated' } } }));
    expect(text).toMatch(/gain<\/dt><dd>median -?\d+\.\d\d dB/);
    expect(text).not.toMatch(/secre|NaN|undefined/i);
  });

  it('leads with the promise, and says why Alice could not send', async () => {
    const folder = await finishedRun({ attacker: { kind: 'sleeper' } }, 2);
    const [first, second] = ofType(readEvents(folder), 'result');
    const { facts, sections } = runText(await summariseRun(folder));
    expect(facts[0]).toEqual([
      'Promised',
      expect.stringMatching(`^median ${first.rate.promised!.toFixed(2)}.*1 of 2 cycles`),
    ]);
    expect(sections[0].rows).toEqual([[second.reason, expect.any(String), '1']]);
  });

  it('keeps one bad cycle among a hundred thousand', () => {
    const times = Array.from({ length: 100_000 }, (_, at) => at);
    const points = thinned(
      times,
      times.map((at) => (at === 54_321 ? -1 : 5)),
    );
    expect(points).toContainEqual([54_321, -1]);
    expect(points.length).toBeLessThan(2000);
  });

  it('does not write over a file that is not a page', async () => {
    const out = join(scratchFolder(), 'events.ndjson');
    await expect(writeReport(SAMPLE, out)).rejects.toThrow('to end in .html');
    expect(existsSync(out)).toBe(false);
  });
});

it('on an experiment, gives means with intervals over seeds, and keeps names as text', async () => {
  const out = join(scratchFolder(), 'out');
  await runExperiment(parseExperiment(AWKWARD_EXPERIMENT), { out, workers: 1 });
  const { text, document, names } = await reportOn(out);
  expect(names).toEqual([
    'tournament',
    'sweep-1-powerDbm',
    'rounds',
    'outage',
    'convergence',
    'support',
    'patterns',
    'layout',
    'map-1',
    'map-2',
  ]);
  expect(text).not.toMatch(/NaN|undefined|<script|<img/);
  expect(document.querySelector('h1')?.textContent).toBe(AWKWARD_NAMES.title);

  const trials = (await trialsIn(out)).filter(
    ({ defender, attacker }) => defender === 'nash' && attacker !== 'best-reply',
  );
  const ratesOf = (seed: number) => trials.filter((trial) => trial.seed === seed).flatMap(({ rounds }) => rounds);
  const means = [1, 2, 3].map((seed) => ratesOf(seed).reduce((sum, { truth }) => sum + truth!.secrecy / 4, 0));
  const mean = (means[0] + means[1] + means[2]) / 3;
  const halfWidth = (4.30265 * Math.hypot(...means.map((each) => each - mean))) / Math.sqrt(2 * 3);
  const row = texts(document.querySelectorAll('table')[1].querySelectorAll('tbody tr')[1].children);
  expect([row[0], row[2]]).toEqual([AWKWARD_NAMES.attacker, `${mean.toFixed(2)} ± ${halfWidth.toFixed(2)}`]);

  const worstCases = (await trialsIn(out))
    .filter(({ defender }) => defender === 'nash')
    .map(({ rounds }) => rounds[0].worstCase);
  const [, , reached] = texts(document.querySelectorAll('table')[0].querySelectorAll('tbody tr')[1].children);
  expect(parseFloat(reached!)).toBeCloseTo(worstCases.reduce((sum, rate) => sum + rate) / worstCases.length, 1);
});

it('a run over a band is exported with a row for each subcarrier, drawn, and replayed', async () => {
  const frequenciesHz = [5.29e9, 5.295e9, 5.305e9, 5.31e9];
  const receivers = { bob: { kind: 'simulated' }, eve: { kind: 'simulated', reading: 'power' } };
  const folder = await finishedRun({ ...TINY_BENCH, frequenciesHz, receivers, channel: { source: 'simulation' } }, 1);
  const events = readEvents(folder);
  const [[{ design, seq }], [reading]] = [ofType(events, 'design'), ofType(events, 'reading')];
  const rows: TableRow[] = [];
  for await (const row of runTables(folder)) rows.push(row);
  const cellsOf = (name: string, of: number) =>
    rows.filter(({ table, cells }) => table === name && cells.seq === of).map(({ cells }) => cells);

  expect(cellsOf('beamformers', seq)[5]).toMatchObject({
    antenna: 1,
    subcarrier: 2,
    frequency_hz: 5.305e9,
    re: design.beamformer.re[5],
  });
  const [heard, { spectrumDbm }] = [
    cellsOf('readings', reading.seq),
    reading.readings.eve as { spectrumDbm: number[] },
  ];
  expect(heard.slice(8).map((cells) => [cells.frequency_hz, cells.power_dbm])).toEqual(
    frequenciesHz.map((hz, at) => [hz, spectrumDbm[at]]),
  );
  expect(Object.keys(heard[8])).toEqual(Object.keys(heard[0]));
  const secrecy = cellsOf('spectra', seq).map((cells) => Number(cells.bob_rate) - Number(cells.eve_rate));
  expect(mean(secrecy)).toBeCloseTo(design.rate.worstCase, 9);

  const summary = await summariseRun(folder);
  expect(runText(summary).facts).toContainEqual(['Band', '4 subcarriers, from 5290 to 5310 MHz']);
  const [{ svg }] = spectrumFigure([{ label: 'robust', design, spectrum: summary.spectrum }], 'The design');
  // Each of four lines stops at the gap in the middle.
  expect(svg.match(/d="M[\d.,]+L[\d.,]+M[\d.,]+L[\d.,]+"/g)).toHaveLength(4);
  expect(await replayRun(folder)).toMatchObject({ checked: { designs: 1 }, differences: [] });
});

it('names swept bands as briefly as tells them apart', () => {
  const labels = (key: string, ...others: number[][]) =>
    sweptLabels(key, [[1e9, 1.01e9, 1.03e9], ...others])([1e9, 1.01e9, 1.03e9]);
  expect(labels('frequenciesHz', [1e9, 1.03e9])).toBe('3 in 30 MHz');
  expect(labels('frequenciesHz', [2e9, 2.01e9, 2.03e9])).toBe('3 in 30 MHz at 1015 MHz');
  expect(labels('frequenciesHz', [1e9, 1.02e9, 1.03e9])).toBe('[1000000000,1010000000,1030000000]');
  expect(labels('positions.eve')).toBe('[1000000000,1010000000,1030000000]');
});
