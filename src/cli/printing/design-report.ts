import { squaredNorm, toVector } from '../../math/complex.js';
import { wattsToDbm } from '../../math/units.js';
import type { Channel, SurfaceModel } from '../../model/channel.js';
import { ratesOf } from '../../model/rates.js';
import { levelsOf } from '../../model/codebook.js';
import type { Design } from '../../model/design.js';
import { FIXED, type Pattern } from '../../model/grouping.js';
import { methodEntries, type Entry } from './method-report.js';
import { formatDuration, printable } from './output.js';

const LABEL_WIDTH = 14;
const STATES_PER_LINE = 32;
const MAX_STATES_SHOWN = 256;

const count = (number: number, noun: string): string => `${number} ${noun}${number === 1 ? '' : 's'}`;
const rateText = (rate: number): string => `${rate.toFixed(3)} bit/s/Hz`;
/** So that the printed figure is proven too. */
export const roundedDown = (rate: number): string => (Math.floor(rate * 1000) / 1000).toFixed(3);
const boundText = (rate: number): string => `${roundedDown(rate)} bit/s/Hz`;

function describeSurface({ codebook, grouping }: SurfaceModel): string {
  const cells = grouping.elementOf.length;
  const fixed = grouping.elementOf.filter((element) => element === FIXED).length;
  const groups = grouping.elements === cells - fixed ? 'ungrouped' : `in ${count(grouping.elements, 'group')}`;
  return `${count(cells, 'cell')}${fixed ? ` (${fixed} fixed)` : ''}, ${levelsOf(codebook)} levels, ${groups}`;
}

function patternLines(pattern: Pattern): string[] {
  const lines = [];
  for (let at = 0; at < Math.min(pattern.length, MAX_STATES_SHOWN); at += STATES_PER_LINE) {
    lines.push(pattern.slice(at, at + STATES_PER_LINE).join(' '));
  }
  if (pattern.length > MAX_STATES_SHOWN) lines.push(`and ${pattern.length - MAX_STATES_SHOWN} more: see --json`);
  return lines.length > 0 ? lines : ['none'];
}

function beamformerLines({ beamformer }: Design): string[] {
  const watts = squaredNorm(toVector(beamformer));
  if (watts === 0) return ['zero: silence'];
  const weights = beamformer.re.map((re, m) => {
    const im = beamformer.im[m];
    return `${re < 0 ? '' : ' '}${re.toPrecision(4)} ${im < 0 ? '-' : '+'} ${Math.abs(im).toPrecision(4)}j`;
  });
  return [`${Number(wattsToDbm(watts).toFixed(2)).toFixed(2)} dBm; weights in sqrt(W):`, ...weights];
}

function worstCaseText(channel: Channel, design: Design): string {
  const rate = rateText(design.rate.worstCase);
  if (design.mix) return `${rate}, averaged over a mix of ${count(design.mix.length, 'action')}`;
  const patterns = { bob: design.states, eve: design.eveStates };
  const { bob, eve } = ratesOf(channel, patterns, toVector(design.beamformer));
  return `${rate} (Bob ${bob.toFixed(3)}, Eve ${eve.toFixed(3)})`;
}

export function certificateScope({ surfaces }: Channel): string {
  return surfaces.eve
    ? `under every pattern of Eve's surface as modelled: ${describeSurface(surfaces.eve)}`
    : 'only if Eve has no surface: the channel models none';
}

function rateEntries(channel: Channel, design: Design): Entry[] {
  const { rate, claim } = design;
  const { uncertainty } = channel;
  const entries: Entry[] = [
    ['Worst case', worstCaseText(channel, design)],
    ['Certified', boundText(rate.certified), certificateScope(channel)],
  ];
  if (rate.withinError !== undefined && uncertainty) {
    const confidence = `${+(100 * uncertainty.confidence).toFixed(2)}% confidence`;
    entries.push(['Within error', `${boundText(rate.withinError)}, allowing for the estimate's error (${confidence})`]);
  }
  if (claim) entries.push(['Own claim', rateText(claim.rate), `assumes: ${printable(claim.assumes)}`]);
  entries.push(['Transmit', design.transmit ? 'yes' : 'no: no positive rate is certified']);
  return entries;
}

/** A design for people: its rates, what the certificate covers, and what to set. */
export function formatDesign(channel: Channel, design: Design): string {
  const entries: Entry[] = [
    ['Method', `${printable(design.method)}, in ${formatDuration(design.solveMs)}`],
    ...rateEntries(channel, design),
    ...methodEntries(design),
    ['Beamformer', ...beamformerLines(design)],
    ["Bob's surface", describeSurface(channel.surfaces.bob), ...patternLines(design.states)],
  ];
  if (channel.surfaces.eve) entries.push(["Eve's reply", ...patternLines(design.eveStates)]);
  return entries
    .flatMap(([label, ...lines]) => lines.map((line, i) => `${(i ? '' : label).padEnd(LABEL_WIDTH)} ${line}`))
    .join('\n');
}
