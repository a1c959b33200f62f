import type { Complex, ComplexList } from '../../math/complex.js';
import { endsWithinNumber, isNumberText, NumberReader } from '../number-text.js';
import { quoted, refuse } from '../refusal.js';
import { amplitudeOfDb, appendFrequency, fromPolar, HERTZ, type Sweep } from './sweep.js';

const MAX_PORTS = 128;
const NOISE_LINE_VALUES = 5;

const PAIR_FORMATS: Partial<Record<string, (a: number, b: number) => Complex>> = {
  ri: (re, im) => ({ re, im }),
  ma: fromPolar,
  db: (db, degrees) => fromPolar(amplitudeOfDb(db), degrees),
};

interface Line {
  place: string;
  text: string;
}

interface Sections {
  optionLine?: Line;
  /** Version 2's, in lower case, with their arguments. */
  keywords: Map<string, string>;
  data: Line[];
  /** How many numbers follow [Noise Data]. */
  noiseValues: number;
}

export const isTouchstone = (text: string, path: string): boolean =>
  /\.(s\d+p|ts)$/i.test(path) || /^ *# *[kmg]?hz +s +(ri|ma|db)\b/im.test(text);

function sectionsOf(text: string, source: string): Sections {
  const sections: Sections = { keywords: new Map(), data: [], noiseValues: 0 };
  let current: string | undefined;
  text.split('\n').forEach((raw, index) => {
    const content = raw.split('!', 1)[0].trim();
    if (content === '') return;
    const line = { place: `${source}: line ${index + 1}`, text: content };
    const keyword = /^\[([^\]]+)\](.*)$/.exec(content.toLowerCase());
    if (keyword) sections.keywords.set((current = keyword[1].replaceAll('_', ' ')), keyword[2].trim());
    else if (content.startsWith('#')) sections.optionLine ??= line;
    else if (current === undefined || current === 'network data') sections.data.push(line);
    else if (current === 'noise data') sections.noiseValues += content.split(/\s+/).length;
  });
  return sections;
}

function optionsOf({ place, text }: Line): { scaleHz: number; toComplex: (a: number, b: number) => Complex } {
  const options = { scaleHz: 1e9, toComplex: fromPolar };
  for (const word of text.slice(1).toLowerCase().match(/\S+/g) ?? []) {
    if (!/^([kmg]?hz|ri|ma|db|s|r)$/.test(word) && !isNumberText(word)) {
      refuse(place, `found ${quoted(word.toUpperCase())}, expected S-parameters as in "# GHz S MA R 50"`);
    }
    options.scaleHz = HERTZ[word] ?? options.scaleHz;
    options.toComplex = PAIR_FORMATS[word] ?? options.toComplex;
  }
  return options;
}

/** For each pair of numbers at one frequency, the parameters that it gives. */
function parameterOrder({ keywords }: Sections, source: string): string[][] {
  const ports = Number(keywords.get('number of ports') ?? /\.s(\d+)p$/i.exec(source)?.[1]);
  if (!Number.isInteger(ports) || ports < 1 || ports > MAX_PORTS) {
    refuse(source, `expected 1 to ${MAX_PORTS} ports, from [Number of Ports] or a name such as .s2p`);
  }
  const version = keywords.get('version') ?? '2.0';
  if (!/^2\b/.test(version)) refuse(source, `[Version]: found ${quoted(version)}, expected 2.0 or 2.1`);
  if (keywords.has('mixed-mode order')) refuse(source, 'found mixed-mode parameters, expected single-ended ones');
  const matrix = keywords.get('matrix format') ?? 'full';
  if (!/^(full|lower|upper)$/.test(matrix)) refuse(source, `[Matrix Format]: found ${quoted(matrix)}`);
  const order = keywords.has('version') ? keywords.get('two-port data order') : '21_12';
  const byColumns = ports === 2 && matrix === 'full' && order !== '12_21';
  if (byColumns && order !== '21_12') refuse(source, 'expected [Two-Port Data Order] 12_21 or 21_12');
  const name = (to: number, from: number): string => (ports > 9 ? `S${to}_${from}` : `S${to}${from}`);
  const numbers = Array.from({ length: ports }, (_, port) => port + 1);
  return numbers.flatMap((row) =>
    numbers
      .filter((column) => (matrix === 'lower' ? column <= row : matrix !== 'upper' || column >= row))
      .map((column) => {
        if (matrix !== 'full' && row !== column) return [name(row, column), name(column, row)];
        return [byColumns ? name(column, row) : name(row, column)];
      }),
  );
}

/** Calls back with the numbers of each frequency, which may span lines. Returns the last word of each. */
function forEachPoint(data: Line[], length: number, visit: (values: number[], place: string) => void): string[] {
  const numbers = new NumberReader();
  const lastWords: string[] = [];
  let values: number[] = [];
  let previous = -Infinity;
  for (const { place, text } of data) {
    const words = text.split(/\s+/);
    for (const word of words) values.push(numbers.read(word, place));
    // In version 1, a two-port's noise figures follow with no mark but a drop in frequency.
    if (length === 9 && values.length === NOISE_LINE_VALUES && values[0] <= previous) return [];
    if (values.length > length) refuse(place, `found ${values.length} numbers for one frequency, expected ${length}`);
    if (values.length < length) continue;
    visit(values, place);
    lastWords.push(words[words.length - 1]);
    [previous, values] = [values[0], []];
  }
  if (values.length === 0) return lastWords;
  return refuse(data[data.length - 1].place, `the file is truncated: found ${values.length} of ${length} numbers`);
}

/** Versions 1 and 2. In version 1 the number of ports comes from the name `source`. */
export function parseTouchstone(text: string, source: string): Sweep {
  const sections = sectionsOf(text, source);
  if (!sections.optionLine) refuse(source, 'found no Touchstone option line, such as "# GHz S MA R 50"');
  const { scaleHz, toComplex } = optionsOf(sections.optionLine);
  const order = parameterOrder(sections, source);
  const frequenciesHz: number[] = [];
  const pairs = order.map((): ComplexList => ({ re: [], im: [] }));
  const lastWords = forEachPoint(sections.data, 1 + 2 * order.length, (values, place) => {
    appendFrequency(frequenciesHz, values[0] * scaleHz, place);
    pairs.forEach((gains, pair) => {
      const { re, im } = toComplex(values[1 + 2 * pair], values[2 + 2 * pair]);
      gains.re.push(re);
      gains.im.push(im);
    });
  });
  const stated = sections.keywords.get('number of frequencies');
  if (frequenciesHz.length === 0 || (stated !== undefined && Number(stated) !== frequenciesHz.length)) {
    refuse(source, `found ${frequenciesHz.length} frequencies, expected ${stated ?? 'some'}. Is the file truncated?`);
  }
  if (sections.noiseValues < NOISE_LINE_VALUES * Number(sections.keywords.get('number of noise frequencies') ?? 0)) {
    refuse(source, 'the file is truncated: found fewer noise figures than [Number of Noise Frequencies]');
  }
  // Version 2.0 never said that [End] is required, and its own examples lack it.
  if (!sections.keywords.has('end') && endsWithinNumber(text, lastWords)) {
    refuse(source, 'the file is truncated: it ends within a number');
  }
  return new Map(
    order.flatMap((names, pair) => names.map((name) => [name, { frequenciesHz, unit: 'complex', gains: pairs[pair] }])),
  );
}
