import { countOf, shapeText } from '../../formats/arrays/array.js';
import { OWNER } from '../../formats/channel/names.js';
import type { Summary } from '../../formats/inspect/index.js';
import { frequencyText, rangeText } from '../../formats/sweeps/sweep.js';
import { PARTIES, type Party } from '../../model/channel.js';
import { formatTable, printable } from './output.js';

type Of<Kind> = Extract<Summary, { kind: Kind }>;
type Fact = [label: string, value: string | number | undefined];

const MAX_PATTERN_CHARACTERS = 70;
const NAME = { bob: 'Bob', eve: 'Eve' };

function facts(title: string, entries: Fact[]): string {
  const known = entries.filter(([, value]) => value !== undefined);
  const width = Math.max(...known.map(([label]) => label.length));
  return [title, ...known.map(([label, value]) => `  ${label.padEnd(width)}  ${printable(String(value))}`)].join('\n');
}

const rounded = (value: number): number => Number(value.toPrecision(4));

const dbm = (value: number | undefined): string =>
  value === undefined ? 'not given' : `${Number(value.toFixed(2))} dBm`;

const shortened = (pattern: string): string =>
  pattern.length > MAX_PATTERN_CHARACTERS ? `${pattern.slice(0, MAX_PATTERN_CHARACTERS)}...` : pattern;

function firstValues({ first, shape }: Of<'arrays'>['variables'][number]): string {
  if (typeof first !== 'object') return first ?? '';
  const values = first.re.map((re, at) => {
    const im = first.im?.[at];
    return im === undefined ? rounded(re) : `${rounded(re)}${im < 0 ? '' : '+'}${rounded(im)}j`;
  });
  return [...values, ...(countOf(shape) > values.length ? ['...'] : [])].join(', ');
}

function arraysText({ container, variables }: Of<'arrays'>): string {
  const rows = variables.map((entry) => [entry.name, entry.type, shapeText(entry.shape), firstValues(entry)]);
  return `${container}\n${formatTable(['Variable', 'Type', 'Shape', 'First values'], rows)}`;
}

function channelText({ form, antennas, powerDbm, noiseDbm, surfaces, gains, confidence }: Of<'channel'>): string {
  const surfaceText = (owner: Party): string => {
    if (!surfaces[owner]) return 'none';
    const { cells, elements, levels } = surfaces[owner];
    const grouping = elements === cells ? '' : ` in ${elements} elements`;
    return `${cells} cells${grouping}, ${levels ? `${levels} levels` : 'levels not given'}`;
  };
  const head = facts(`Channel, as ${form}`, [
    ['Antennas', antennas],
    ...PARTIES.map((owner): Fact => [`${OWNER[owner]} surface`, surfaceText(owner)]),
    ['Power', dbm(powerDbm)],
    ...PARTIES.map((receiver): Fact => [`Noise at ${NAME[receiver]}`, dbm(noiseDbm[receiver])]),
    ['Uncertainty', confidence && `stated with ${rounded(100 * confidence)}% confidence`],
  ]);
  const rows = gains.map(({ name, shape, meanDb }) => [name, shapeText(shape), meanDb.toFixed(1)]);
  return `${head}\n\n${formatTable(['Array', 'Shape', 'Mean gain (dB)'], rows)}`;
}

function designText({ method, cells, pattern, antennas, powerDbm, rate, mixEntries }: Of<'design'>): string {
  return facts('Design', [
    ['Method', method],
    ['Cells', cells],
    ['Pattern', shortened(pattern)],
    ['Antennas', antennas],
    ['Power', dbm(powerDbm)],
    ['Worst case', rate && `${rate.worstCase.toFixed(3)} bit/s/Hz`],
    ['Certified', rate && `${rate.certified.toFixed(3)} bit/s/Hz`],
    ['Mix', mixEntries && `${mixEntries} entries`],
  ]);
}

function patternsText({ patterns, distinct, cells, first }: Of<'patterns'>): string {
  return facts('Patterns', [
    ['Count', `${patterns}, of which ${distinct} distinct`],
    ['Cells', cells],
    ['First', shortened(first)],
  ]);
}

function soundingsText({ soundings, distinct, first, cells, levels, antennas, receivers }: Of<'soundings'>): string {
  const head = facts('Soundings', [
    ['Count', `${soundings}, with ${distinct} distinct patterns`],
    ['First pattern', shortened(first)],
    ['Antennas', antennas],
    ...PARTIES.map((o): Fact => [`${OWNER[o]} surface`, cells[o] && `${cells[o]} cells, ${levels[o]} levels`]),
  ]);
  const rows = PARTIES.map((party) => {
    if (!receivers[party]) return [NAME[party], '-', '0', '-', '-', '-', '-'];
    const { kind, readings, lowest, mean, highest } = receivers[party];
    const figures = [lowest, mean, highest].map((db) => db.toFixed(2));
    return [NAME[party], kind, String(readings), ...figures, kind === 'power' ? 'dBm' : 'dB'];
  });
  return `${head}\n\n${formatTable(['Receiver', 'Kind', 'Readings', 'Lowest', 'Mean', 'Highest', 'Unit'], rows)}`;
}

function sweepText({ traces, lowestHz, highestHz }: Of<'sweep'>): string {
  const rows = traces.map(({ name, points, frequencyHz, level, unit, phaseDeg }) => [
    name,
    String(points),
    frequencyText(frequencyHz),
    `${level.toFixed(2)} ${unit}`,
    phaseDeg?.toFixed(1) ?? '-',
  ]);
  const table = formatTable(['Trace', 'Points', 'At', 'Level', 'Phase (deg)'], rows);
  return `Sweep, ${rangeText([...new Set([lowestHz, highestHz])])}\n${table}`;
}

export function formatSummary(summary: Summary): string {
  switch (summary.kind) {
    case 'arrays':
      return arraysText(summary);
    case 'channel':
      return channelText(summary);
    case 'design':
      return designText(summary);
    case 'patterns':
      return patternsText(summary);
    case 'soundings':
      return soundingsText(summary);
    case 'sweep':
      return sweepText(summary);
  }
}
