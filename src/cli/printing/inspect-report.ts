import { countOf, shapeText } from '../../formats/arrays/array.js';
import { OWNER } from '../../formats/channel/names.js';
import type { Summary } from '../../formats/inspect/index.js';
import { bandText, frequencyText, rangeText } from '../../formats/sweeps/sweep.js';
import { OWNERS, type Owner } from '../../model/channel.js';
import { promisedRate } from '../../model/design.js';
import { receiverNames, receiverTitle, type ReceiverName } from '../../model/receivers.js';
import { formatTable, printable } from './output.js';

type Of<Kind> = Extract<Summary, { kind: Kind }>;
type Fact = [label: string, value: string | number | undefined];

const MAX_PATTERN_CHARACTERS = 70;
const MAX_LISTED_EAVESDROPPERS = 4;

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

function noiseFacts({ eavesdroppers, noiseDbm }: Of<'channel'>): Fact[] {
  const receivers = receiverNames(eavesdroppers);
  const each = (receiver: ReceiverName): Fact => [`Noise at ${receiverTitle(receiver)}`, dbm(noiseDbm[receiver])];
  const others = receivers.slice(1).flatMap((receiver) => noiseDbm[receiver] ?? []);
  if (eavesdroppers <= MAX_LISTED_EAVESDROPPERS) return receivers.map(each);
  const range = others.length === 0 ? [undefined] : [...new Set([Math.min(...others), Math.max(...others)])];
  return [each('bob'), ['Noise at the others', range.map(dbm).join(' to ')]];
}

function channelText(summary: Of<'channel'>): string {
  const { form, antennas, eavesdroppers, powerDbm, surfaces, gains, confidence } = summary;
  const surfaceText = (owner: Owner): string => {
    if (!surfaces[owner]) return 'none';
    const { cells, elements, levels } = surfaces[owner];
    const grouping = elements === cells ? '' : ` in ${elements} elements`;
    return `${cells} cells${grouping}, ${levels ? `${levels} levels` : 'levels not given'}`;
  };
  const head = facts(`Channel, as ${form}`, [
    ['Antennas', antennas],
    ['Band', summary.frequenciesHz && bandText(summary.frequenciesHz)],
    ['Eavesdroppers', eavesdroppers === 1 ? undefined : eavesdroppers || 'none'],
    ...OWNERS.map((owner): Fact => [`${OWNER[owner]} surface`, surfaceText(owner)]),
    ['Power', dbm(powerDbm)],
    ...noiseFacts(summary),
    ['Uncertainty', confidence && `stated with ${rounded(100 * confidence)}% confidence`],
  ]);
  const rows = gains.map(({ name, shape, meanDb }) => [name, shapeText(shape), meanDb.toFixed(1)]);
  return `${head}\n\n${formatTable(['Array', 'Shape', 'Mean gain (dB)'], rows)}`;
}

const bits = (rate: number | undefined): string | undefined => rate?.toFixed(3).concat(' bit/s/Hz');

function designText(summary: Of<'design'>): string {
  const {
    method,
    cells,
    pattern,
    antennas,
    powerDbm,
    noise,
    eavesdroppers = 1,
    colluding,
    outage,
    rate,
    mixEntries,
  } = summary;
  const listeners =
    eavesdroppers === 0 ? "none: the rates are Bob's own" : `${eavesdroppers}${colluding ? ', colluding' : ''}`;
  return facts('Design', [
    ['Method', method],
    ['Cells', cells],
    ['Pattern', shortened(pattern)],
    ['Antennas', antennas],
    [
      'Band',
      summary.frequenciesHz
        ? bandText(summary.frequenciesHz)
        : summary.subcarriers && `${summary.subcarriers} subcarriers`,
    ],
    ['Power', dbm(powerDbm)],
    [
      'Artificial noise',
      noise && `${rounded(100 * noise.share)}% of the power, in ${noise.streams} stream${noise.streams > 1 ? 's' : ''}`,
    ],
    ['Eavesdroppers', eavesdroppers === 1 ? undefined : listeners],
    ['Promised', bits(rate && promisedRate(rate))],
    ['Worst case', bits(rate?.worstCase)],
    ['Certified', bits(rate?.certified)],
    [`At ${rounded(100 * (outage ?? 0))}% outage`, outage === undefined ? undefined : bits(rate?.atOutage)],
    ['Upper bound', bits(rate?.upperBound)],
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

function soundingsText({
  soundings,
  distinct,
  first,
  cells,
  levels,
  antennas,
  frequenciesHz,
  receivers,
}: Of<'soundings'>): string {
  const head = facts('Soundings', [
    ['Count', `${soundings}, with ${distinct} distinct patterns`],
    ['First pattern', shortened(first)],
    ['Antennas', antennas],
    ['Band', frequenciesHz && bandText(frequenciesHz)],
    ...OWNERS.map((o): Fact => [`${OWNER[o]} surface`, cells[o] && `${cells[o]} cells, ${levels[o]} levels`]),
  ]);
  const rows = (Object.keys(receivers) as ReceiverName[]).map((receiver) => {
    const summary = receivers[receiver];
    if (!summary) return [receiverTitle(receiver), '-', '0', '-', '-', '-', '-'];
    const { kind, readings, lowest, mean, highest } = summary;
    const figures = [lowest, mean, highest].map((db) => db.toFixed(2));
    return [receiverTitle(receiver), kind, String(readings), ...figures, kind === 'power' ? 'dBm' : 'dB'];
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
