import type { Complex } from '../../math/complex.js';
import { NumberReader } from '../number-text.js';
import { listed, quoted, refuse } from '../refusal.js';
import { amplitudeOfDb, appendFrequency, fromPolar, HERTZ, type Sweep, type Trace } from './sweep.js';

type Part = 're' | 'im' | 'dB' | 'dBm' | 'magnitude' | 'degrees';
type Parts = Partial<Record<Part, number[]>>;

/** A heading is a trace's name and then one of these, as in "S21(REAL)" or "S21 Log Mag(dB)". */
const PART_HEADINGS: [Part, RegExp][] = [
  ['re', /(\(real\)| real\(u?\))$/i],
  ['im', /(\(imag\)| imag(inary)?\(u?\))$/i],
  ['dBm', /( log mag)?\(dbm\)$/i],
  ['dB', /( log mag)?\(db\)$/i],
  ['magnitude', /(\(mag\)| lin mag\(u?\))$/i],
  // The degree sign arrives in many code pages.
  ['degrees', /(\(deg\)| (unwrapped )?phase\((deg|[^a-z)]*)\))$/i],
];

const BEGIN = /^ ?"?BEGIN( CH\d+_DATA)?[ \t,;"]*$/im;

export const isKeysightCsv = (text: string): boolean => BEGIN.test(text);

/** Names may hold a comma in quotes, as in "A,1"(REAL), which is not CSV. */
function headingsOf(line: string, delimiter: string): string[] {
  const cells = line.match(new RegExp(`("[^"]*"|[^"${delimiter}])+`, 'g')) ?? [];
  return cells.map((cell) => cell.replaceAll('"', '').trim());
}

/** A FieldFox gives its headings in comments above the data. */
function fieldFoxHeadings(text: string): string[] | undefined {
  const comment = (name: string): string | undefined => new RegExp(`^! ${name} (.*)$`, 'im').exec(text)?.[1].trim();
  const [names, frequencyUnit, dataUnit] = ['DATA(?! UNIT)', 'FREQ UNIT', 'DATA UNIT'].map(comment);
  return names?.split(',').map((name, column) => `${name.trim()}(${column === 0 ? frequencyUnit : dataUnit})`);
}

function traceOf(frequenciesHz: number[], { re, im, dB, dBm, magnitude, degrees }: Parts): Trace | undefined {
  if (re && im) return { frequenciesHz, unit: 'complex', gains: { re, im } };
  const amplitudes = magnitude ?? dB?.map(amplitudeOfDb);
  if (amplitudes && degrees) {
    const values: Complex[] = amplitudes.map((amplitude, point) => fromPolar(amplitude, degrees[point]));
    return { frequenciesHz, unit: 'complex', gains: { re: values.map((x) => x.re), im: values.map((x) => x.im) } };
  }
  if (dBm) return { frequenciesHz, unit: 'dBm', levels: dBm };
  const levels = dB ?? magnitude?.map((amplitude) => 20 * Math.log10(amplitude));
  return levels && { frequenciesHz, unit: 'dB', levels };
}

interface Block {
  place: string;
  lines: { place: string; text: string }[];
}

function blocksOf(text: string, source: string): Block[] {
  const blocks: Block[] = [];
  let open: Block | undefined;
  for (const [index, raw] of text.split('\n').entries()) {
    const line = { place: `${source}: line ${index + 1}`, text: raw.trim() };
    if (BEGIN.test(line.text)) blocks.push((open = { place: line.place, lines: [] }));
    else if (/^"?END\b/i.test(line.text)) open = undefined;
    else if (/[^\s,;"]/.test(line.text) && !line.text.startsWith('!')) open?.lines.push(line);
  }
  if (open) refuse(open.place, 'the file is truncated: found no END for this BEGIN');
  return blocks;
}

function columnsOf({ place, lines }: Block, headings: string[], delimiter: string): number[][] {
  const scaleHz = HERTZ[/^freq\w* ?\(([kmg]?hz)\)$/.exec(headings[0].toLowerCase())?.[1] ?? ''];
  if (!scaleHz) refuse(place, `found the first column ${quoted(headings[0])}, expected Freq(Hz)`);
  if (lines.length === 0) refuse(place, 'found no data before END');
  const numbers = new NumberReader();
  const columns = headings.map((): number[] => []);
  for (const line of lines) {
    const cells = line.text.split(delimiter).map((cell) => cell.replaceAll('"', '').trim());
    while (cells.at(-1) === '') cells.pop();
    if (cells.length !== headings.length)
      refuse(line.place, `found ${cells.length} values, expected ${headings.length}`);
    const [frequency, ...values] = cells.map((cell) => numbers.read(cell, line.place));
    appendFrequency(columns[0], frequency * scaleHz, line.place);
    values.forEach((value, column) => columns[column + 1].push(value));
  }
  return columns;
}

function addTraces(sweep: Sweep, block: Block, headings: string[], delimiter: string): void {
  const [frequenciesHz, ...columns] = columnsOf(block, headings, delimiter);
  const partsByName = new Map<string, Parts>();
  headings.slice(1).forEach((heading, column) => {
    const [part, ending] = PART_HEADINGS.find(([, pattern]) => pattern.test(heading)) ?? [];
    if (!part || !ending) return;
    const name = heading.replace(ending, '').trim().toUpperCase();
    partsByName.set(name, { [part]: columns[column], ...partsByName.get(name) });
  });
  for (const [name, parts] of partsByName) {
    const trace = traceOf(frequenciesHz, parts);
    if (trace && sweep.has(name)) refuse(block.place, `found ${name} in a second block, expected one channel for it`);
    if (trace) sweep.set(name, trace);
  }
  if (sweep.size === 0) {
    refuse(block.place, `found the columns ${listed(headings)}, expected a trace such as S21(REAL),S21(IMAG)`);
  }
}

/** The CSV that PNA, ENA and FieldFox analysers save, with its data between BEGIN and END. */
export function parseKeysightCsv(text: string, source: string): Sweep {
  const sweep: Sweep = new Map();
  for (const block of blocksOf(text, source)) {
    const first = block.lines[0]?.text ?? '';
    const delimiter = [';', '\t'].find((mark) => first.includes(mark)) ?? ',';
    if (/^"?[a-z]/i.test(first)) {
      addTraces(sweep, { ...block, lines: block.lines.slice(1) }, headingsOf(first, delimiter), delimiter);
    } else {
      addTraces(sweep, block, fieldFoxHeadings(text) ?? refuse(block.place, 'found no column headings'), delimiter);
    }
  }
  return sweep;
}
