// `robust` and its certificate over a band.
import type { Channel } from '../../dist/model/channel.js';
import { evaluate } from '../../dist/solvers/evaluate.js';
import { solve } from '../../dist/solvers/solve.js';
import { overBand } from '../../test-support/band-channels.js';
import { bandReferences, referenceChannel, references, widerChannel } from '../../test-support/reference.js';
import { inTurn, show, timed, type Timed } from '../support/measure.js';

const figures = ({ rate, cpuMs }: Timed): string[] => [
  rate.certified.toFixed(2),
  (rate.worstCase - rate.certified).toFixed(4),
  cpuMs.toFixed(0),
];

const spread = (name: string, subcarriers: number, taps?: number): Channel =>
  overBand(referenceChannel(references.find((entry) => entry.name === name)!), subcarriers, 1, taps);

export async function band(): Promise<void> {
  const rows = await inTurn(bandReferences, async (entry) => {
    const [channel, { name, floor, artificialNoise }] = [widerChannel(entry), entry];
    const error = Math.abs(evaluate(channel, entry.design).rate.certified - floor);
    const design = await timed(() => solve(channel, { artificialNoise }));
    const even = await solve(channel, { artificialNoise, equalPower: true });
    const label = artificialNoise ? `${name}, with noise` : name;
    return [label, floor.toFixed(2), error.toExponential(0), ...figures(design), even.rate.certified.toFixed(2)];
  });
  show(
    'The wideband references',
    ['Channel', 'Floor', 'evaluate: error', 'Certified', 'Gap', 'ms', 'Equal power'],
    rows,
  );
}

const HOSTILE: [name: string, taps: number, artificialNoise: boolean][] = [
  ['board-apart', 3, false],
  ['board-even', 3, false],
  ['board-jammer', 3, false],
  ['board-even', 1, false],
  ['board-apart', 3, true],
  ['board-even', 3, true],
  ['siso-even', 3, false],
  ['duel-even', 3, false],
];

export async function hostile(): Promise<void> {
  const rows = await inTurn(HOSTILE, async ([name, taps, artificialNoise]) => {
    const channel = spread(name, 64, taps);
    const design = await timed(() => solve(channel, { artificialNoise }));
    return [artificialNoise ? `${name}, with noise` : name, String(taps), ...figures(design)];
  });
  show('64 subcarriers, and too many hostile patterns to try', ['Like', 'Taps', 'Certified', 'Gap', 'ms'], rows);
}

export async function subcarriers(): Promise<void> {
  await solve(spread('board-even', 6));
  const rows = await inTurn([6, 60, 600], async (count) => {
    const channel = spread('board-even', count);
    return [String(count), ...figures(await timed(() => solve(channel)))];
  });
  show('256 + 64 elements and four antennas', ['Subcarriers', 'Certified', 'Gap', 'ms'], rows);
}
