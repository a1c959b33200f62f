import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { IrsdError } from '../../core/errors.js';
import { parseSweep } from './index.js';

/** Each trace at its first frequency, rounded. */
function firstPoint(text: string, name: string) {
  const round = (value: number) => Number(value.toFixed(9)) + 0;
  const entries = [...(parseSweep(text, name) ?? [])].map(([key, trace]) => [
    key,
    trace.unit === 'complex'
      ? [round(trace.gains.re[0]), round(trace.gains.im[0])]
      : `${trace.levels[0]} ${trace.unit}`,
  ]);
  return Object.fromEntries(entries);
}

describe('Touchstone', () => {
  const point = '5 1 0 2 0 3 0 4 0\n';
  const version2 = (ports: number, keywords: string, data: string) =>
    `[Version] 2.0\n# GHz S RI R 50\n[Number of Ports] ${ports}\n${keywords}\n[Network Data]\n${data}[End]\n`;

  test('a two-port lists S21 before S12, unless version 2 says otherwise', () => {
    expect(firstPoint(`# ri\n${point}`, 'a.s2p')).toMatchObject({ S21: [2, 0], S12: [3, 0] });
    const byRows = version2(2, '[Two-Port Data Order] 12_21\n[Reference]\n50 75', point);
    expect(firstPoint(byRows, 'a.ts')).toMatchObject({ S12: [2, 0], S21: [3, 0] });
  });

  test('larger networks go row by row, whole or as a triangle', () => {
    const full = '# ri\n5 11 0 12 0 13 0\n21 0 22 0 23 0 ! row 2\n31 0 32 0 33 0\n';
    expect(firstPoint(full, 'a.S3P')).toMatchObject({ S12: [12, 0], S31: [31, 0] });
    const triangle = (format: string) => version2(3, `[Matrix Format] ${format}`, '5 1 0 2 0 3 0\n4 0 5 0 6 0\n');
    expect(firstPoint(triangle('Lower'), 'a.ts')).toMatchObject({ S22: [3, 0], S31: [4, 0], S13: [4, 0] });
    expect(firstPoint(triangle('Upper'), 'a.ts')).toMatchObject({ S22: [4, 0], S31: [3, 0], S13: [3, 0] });
  });

  test('units and polar forms', () => {
    expect(firstPoint('#\n5 2 90\n', 'a.s1p')).toEqual({ S11: [0, 2] });
    expect(firstPoint('# MHz S DB R 50\n5 -20,0 -90,0\n', 'a.s1p')).toEqual({ S11: [0, -0.1] });
    expect(parseSweep('# kHz\n5 2 90\n', 'a.s1p')?.get('S11')?.frequenciesHz).toEqual([5000]);
  });

  test('noise figures are not taken for data', () => {
    expect(parseSweep(`#\n${point}4 0.7 0.6 69 0.4\n6 0.7 0.6 69 0.4\n`, 'a.s2p')?.get('S21')?.frequenciesHz).toEqual([
      5e9,
    ]);
  });

  const fixedWidth = Array.from({ length: 12 }, (_, hz) => `${hz} 1.25E-03 1.25E-03`).join('\n');
  test.each([
    ['a.s2p', `#\n${point}6 1 0 2 0\n`, /line 3: the file is truncated/],
    ['a.s1p', `#\n${fixedWidth.slice(0, -1)}`, /ends within a number/],
    ['a.ts', version2(1, '[Number of Frequencies] 2', '5 1 0\n'), /found 1 frequencies, expected 2/],
    ['a.s1p', `#\n${point}`, /found 9 numbers for one frequency, expected 3/],
    ['a.s2p', `# GHz Z MA\n${point}`, /found "Z", expected S-parameters/],
    ['a.s2p', `#\n${point}${point}`, /rising frequencies/],
    ['a.ts', version2(2, '', point), /Two-Port Data Order/],
    ['a.s2p', point, /option line/],
    ['a.txt', `# GHz S RI R 50\n${point}`, /a name such as .s2p/],
    ['a.ts', version2(1, '', '5 1 0\n').replace('2.0', '3.0'), /\[Version\]: found "3.0"/],
    ['a.ts', version2(1, '[Number of Noise Frequencies] 1', '5 1 0\n[Noise Data]\n4 0.7\n'), /fewer noise figures/],
  ])('refusal %#', (name, text, message) => expect(() => parseSweep(text, name)).toThrow(message));
});

describe('Keysight CSV', () => {
  const csv = (headings: string, values: string) => `!CSV A.01.01\n\nBEGIN CH1_DATA\n${headings}\n${values}\nEND\n`;

  test.each([
    ['Freq(Hz),S21(REAL),S21(IMAG)', '5e9,0,0.1'],
    ['Freq(Hz),S21(DB),S21(DEG)', '5e9,-20,90'],
    ['Freq(Hz);S21(MAG);S21(DEG)', '5e9;0,1;90'],
    ['Freq(Hz),S21 Log Mag(dB),S21 Phase(°)', '5e9,-20,90'],
  ])('%s', (headings, values) => expect(firstPoint(csv(headings, values), 'a.csv')).toEqual({ S21: [0, 0.1] }));

  test('receiver ratios, and levels with no phase', () => {
    expect(firstPoint(csv('Freq(Hz),"A,1"(REAL),"A,1"(IMAG)', '1,2,3'), 'a.csv')).toEqual({ 'A,1': [2, 3] });
    const fieldFox = '! DATA Freq,S21\n! FREQ UNIT Hz\n! DATA UNIT dB\nBEGIN\n5e9,-41.5\nEND\n';
    expect(firstPoint(fieldFox, 'a.csv')).toEqual({ S21: '-41.5 dB' });
  });

  test('refuses a file with no END, or one that does not name its columns', () => {
    expect(() => parseSweep(csv('Freq(Hz),S21(DB)', '1,2').replace('END', ''), 'a.csv')).toThrow(/truncated/);
    expect(() => parseSweep('Frequency, Formatted Data, Formatted Data\n1,2,3\n', 'a.csv')).toThrow(/Touchstone/);
  });
});

test.each([
  [
    'a.ts',
    '[Version] 2.0\n# RI\n[Number of Ports] 1\n[Number of Frequencies] 2\n[Network Data]\n5 1 2\n6 3 4\n[End]\n',
  ],
  ['a.csv', '!CSV A.01.01\nBEGIN CH1_DATA\nFreq(Hz),S21(REAL),S21(IMAG)\n5,1.5,2.5\n6,3.5,4.5\nEND\n'],
])('%s, cut or edited anywhere, gives a sweep or a message, never a crash', (name, whole) => {
  const outcome = (text: string) => {
    try {
      return parseSweep(text, name);
    } catch (error) {
      expect(error).toBeInstanceOf(IrsdError);
      return undefined;
    }
  };
  for (let length = 0; length < whole.length; length++) {
    expect([undefined, outcome(whole)]).toContainEqual(outcome(whole.slice(0, length)));
  }
  const edit = fc.tuple(fc.nat(whole.length), fc.nat(20), fc.string({ unit: fc.constantFrom(...'\n ,;"![]#.-e09') }));
  fc.assert(
    fc.property(edit, ([at, removed, added]) => void outcome(whole.slice(0, at) + added + whole.slice(at + removed))),
    { numRuns: 500 },
  );
});
