// `robust` with several eavesdroppers, artificial noise and zones.
import type { Channel } from '../../dist/model/channel.js';
import type { Design } from '../../dist/model/design.js';
import { generateChannel, sceneSchema } from '../../dist/room/scene.js';
import { evaluate } from '../../dist/solvers/evaluate.js';
import { solve } from '../../dist/solvers/solve.js';
import { leastSecrecyAtEach } from '../../test-support/every-pattern.js';
import { referenceChannel, references, widerChannel, widerReferences } from '../../test-support/reference.js';
import { variedChannel, zoneOf } from '../../test-support/varied-channels.js';
import { inTurn, show, timed } from '../support/measure.js';

const ZONES = 100;
const ZONE_SAMPLES = 200;
const FRESH_SAMPLES = 2000;
const OUTAGE = 0.05;

const gapOf = ({ rate }: Design) => (rate.worstCase - rate.certified).toFixed(4);

const roomOf = (eavesdroppers: number, bob: number, eve: number): Channel =>
  generateChannel(sceneSchema.parse({}), {
    antennas: 4,
    powerDbm: 46,
    eavesdroppers,
    surfaces: { bob: { cells: bob, codebook: 2 }, eve: { cells: eve, codebook: 2 } },
  });

export async function wider(): Promise<void> {
  const rows = await inTurn(widerReferences, async (entry) => {
    const { name, artificialNoise, colluding, outage, floor } = entry;
    const design = await timed(() => solve(widerChannel(entry), { artificialNoise, colluding, outage }));
    const rates = [floor, design.rate.promised!].map((rate) => rate.toFixed(2));
    return [name, artificialNoise ? 'yes' : 'no', ...rates, gapOf(design), design.cpuMs.toFixed(0)];
  });
  show('Beside the independent search, in bit/s/Hz', ['Channel', 'Noise', 'Floor', 'Promised', 'Gap', 'ms'], rows);
}

export async function noise(): Promise<void> {
  const large = references.filter(({ name }) => /^(board|duel)/.test(name));
  const rows = await inTurn(large, async (entry) => {
    const plain = await solve(referenceChannel(entry));
    const noisy = await timed(() => solve(referenceChannel(entry), { artificialNoise: true }));
    const rates = [plain, noisy].map(({ rate }) => rate.certified.toFixed(2));
    return [entry.name, ...rates, noisy.noise ? 'yes' : 'no', gapOf(noisy), noisy.cpuMs.toFixed(0)];
  });
  show(
    'Noise against large hostile surfaces: certified rates',
    ['Channel', 'Without', 'Allowed', 'Used', 'Gap', 'ms'],
    rows,
  );
}

export async function eavesdroppers(): Promise<void> {
  await solve(roomOf(2, 64, 8));
  const rows = await inTurn([1, 4, 10, 40, 100], async (count) => {
    const designs = await inTurn([roomOf(count, 64, 8), roomOf(count, 256, 64)], (channel) =>
      timed(() => solve(channel)),
    );
    return [String(count), ...designs.flatMap((design) => [design.cpuMs.toFixed(0), gapOf(design)])];
  });
  show('Separate eavesdroppers, four antennas', ['Eavesdroppers', '64 + 8: ms', 'Gap', '256 + 64: ms', 'Gap'], rows);
}

export async function samples(): Promise<void> {
  const cases = [[400, 4], [4000, 4], [100, 64]] as const; // prettier-ignore
  const rows = await inTurn(cases, async ([count, hostile]) => {
    const channel = zoneOf(roomOf(1, 64, hostile), count, 1);
    const times = await inTurn([false, true], async (artificialNoise) => {
      const design = await timed(() => solve(channel, { outage: OUTAGE, artificialNoise }));
      const scored = await timed(() => evaluate(channel, design, { outage: OUTAGE }));
      return [design.rate.promised!.toFixed(2), design.cpuMs.toFixed(0), scored.cpuMs.toFixed(0)];
    });
    return [String(count), String(hostile), ...times.flat()];
  });
  const header = ['Samples', "Eve's elements", 'Rate', 'ms', 'evaluate: ms', 'Noise: rate', 'ms', 'evaluate: ms'];
  show("Zones, with four antennas and 64 elements of Bob's", header, rows);
}

/** The true outage is the share of fresh positions, each under every hostile pattern, that fall below the stated rate. */
export async function zones(): Promise<void> {
  const choices = { antennas: [1, 2, 4], bobCells: [32], eveCells: [0, 1], codebooks: [2], powerDbm: [0, 20] };
  const outages: number[] = [];
  for (let seed = 0; outages.length < ZONES; seed++) {
    const room = variedChannel(seed, choices);
    const settings = { outage: OUTAGE, artificialNoise: seed % 2 === 1, effort: 'low' } as const;
    const design = await solve(zoneOf(room, ZONE_SAMPLES, seed), settings, { maxWork: 60 });
    if (!design.transmit) continue;
    const rates = leastSecrecyAtEach(zoneOf(room, FRESH_SAMPLES, -1 - seed), design);
    outages.push(rates.filter((rate) => rate < design.rate.promised!).length / FRESH_SAMPLES);
  }
  const sorted = outages.toSorted((a, b) => a - b);
  const row = [
    String(sorted.filter((share) => share <= OUTAGE).length),
    ...[49, 99].map((at) => sorted[at].toFixed(3)),
  ];
  show(
    `${ZONES} zones of ${ZONE_SAMPLES} samples in which Alice may send`,
    ['Within 5%', 'Median outage', 'Largest'],
    [row],
  );
}
