import { expect, it } from 'vitest';
import { finishedRun, ofType, readEvents } from '../../test-support/daemon.js';
import { TINY_BENCH } from '../../test-support/experiments.js';
import { mean } from '../math/statistics.js';
import { sweptLabels } from './experiment-tables.js';
import { spectrumFigure } from './figures/spectrum.js';
import { replayRun } from './replay.js';
import { summariseRun } from './run-summary.js';
import { runTables } from './run-tables.js';
import { runText } from './run-text.js';
import type { TableRow } from './tables.js';

const frequenciesHz = [5.29e9, 5.295e9, 5.305e9, 5.31e9];
const receivers = { bob: { kind: 'simulated' }, eve: { kind: 'simulated', reading: 'power' } };

it('a run over a band is exported with a row for each subcarrier, drawn, and replayed', async () => {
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
