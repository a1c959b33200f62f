import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { externalData, scratchFolder } from '../../../test-support/files.js';
import { saved } from '../../../test-support/saved-file.js';
import { IrsdError } from '../../core/errors.js';
import { MAX_ROWS } from '../limits.js';
import { readPatterns, readSoundings, type SoundingsOptions } from './index.js';

const CLEAN = 'pattern,bob_dbm,eve_dbm\n0x8c,-45.5,-60.25\n0x01,-50,-61\n0x8c,-45.75,-60.5\n';
const [FIRST, SECOND] = ['10001100', '00000001'].map((bits) => [...bits].map(Number));
const sounding = (pattern: number[], bob: number, eve: number) => ({
  patterns: { bob: pattern },
  readings: { bob: { powerDbm: bob }, eve: { powerDbm: eve } },
});
const TABLE = {
  soundings: [sounding(FIRST, -45.5, -60.25), sounding(SECOND, -50, -61), sounding(FIRST, -45.75, -60.5)],
  cells: { bob: 8 },
  levels: { bob: 2 },
  antennas: 1,
  kinds: { bob: 'power', eve: 'power' },
};

const read = (content: string | Buffer, options?: SoundingsOptions) =>
  readSoundings([saved('f.csv', content)], options);

function readAll(files: Record<string, string>, options?: SoundingsOptions) {
  const folder = scratchFolder();
  const paths = Object.entries(files).map(([name, content]) => saved(name, content, folder));
  return readSoundings(paths, options);
}

test('any mix of the ways that programs save a table gives the clean result', async () => {
  const folder = scratchFolder();
  const style = fc.record({
    delimiter: fc.constantFrom(',', ';', '\t', ', ', '; ', '|', '  '),
    decimalComma: fc.boolean(),
    quoted: fc.boolean(),
    trailing: fc.boolean(),
    upper: fc.boolean(),
    reversed: fc.boolean(),
    title: fc.constantFrom('', 'Pattern sweep, lab 3; 5,53 GHz\n\n', '# 19" rack\n', '2025-04-30 12:00:01\n'),
    ending: fc.constantFrom('\n', '\r\n', '\r', '\n\n'),
    encoding: fc.constantFrom('utf8' as const, 'utf16le' as const),
    mark: fc.constantFrom('', '\uFEFF'),
  });
  const check = fc.asyncProperty(style, async (saving) => {
    const cell = (text: string) => {
      const local = saving.decimalComma ? text.replace('.', ',') : text;
      return saving.quoted || (local.includes(',') && saving.delimiter.startsWith(',')) ? `"${local}"` : local;
    };
    const lines = CLEAN.trim()
      .split('\n')
      .map((line) => (saving.upper ? line.toUpperCase() : line).split(',').map(cell))
      .map((cells) => (saving.reversed ? cells.reverse() : cells).join(saving.delimiter))
      .map((line) => line + (saving.trailing ? saving.delimiter : '') + saving.ending);
    const bytes = Buffer.from(saving.mark + saving.title + lines.join(''), saving.encoding);
    expect(await readSoundings([saved('f.csv', bytes, folder)])).toEqual(TABLE);
  });
  await fc.assert(check, { numRuns: 300 });
});

describe("labs' own shapes", () => {
  const eve = 'pattern,power\n0x01,-61\n0x8c,-60.25\n0x8c,-60.5\n';

  test.each([
    ['a trailing semicolon', 'N; Pattern; Power; Rx Angle\n0;0x8c;-45.5;30;\n1;0x01;-50;30;\n2;0x8c;-45.75;30;\n'],
    ['hex,power under a timestamp', '2025-04-30 12:00:01\n0x8c,-45.5\n0x01,-50\n0x8c,-45.75\n'],
    ['power,hex in two appended runs', '30.04.2025, 12:00\n-45.5,0x8c\n-50,0x01\n01.05.2025, 09:00\n-45.75,0x8c\n'],
    ['a repeated header and units', 'hex,RSSI\n8c,-45.5 dBm\n01,−50 dBm\nhex,RSSI\n8C,-45.75dBm\n'],
    ["numpy's commented header", '# pattern power\n0x8c -4.55e+01\n0x01 -5.0e+01\n0x8c -4.575e+01\n'],
    ['compact timestamps', '1714471200.5\n0x8c,-45.5\n0x01,-50\n20250430_121001\n0x8c,-45.75\n'],
    ["pandas's index and a row of units", ',pattern,P_bob [dBm]\n,,dBm\n0,0x8c,-45.5\n1,0x01,-50\n2,0x8c,-45.75\n'],
  ])('one file for each receiver, with %s', async (_, bob) => {
    expect(await readAll({ 'rxBob.csv': bob, 'eve_1.csv': eve })).toEqual(TABLE);
  });

  test('the order of the files is never taken to name the receivers', async () => {
    const files = { 'a.csv': eve, 'bobsleigh.csv': '0x8c,-45.5\n0x01,-50\n0x8c,-45.75\n' };
    await expect(readAll(files)).rejects.toThrow(/a.csv: .*--receivers/);
    const { soundings } = await readAll(files, { receivers: ['eve', 'bob'] });
    expect(soundings[0]).toEqual(TABLE.soundings[1]);
    const labelled = { 'a.csv': 'pattern,bob_dbm\n0x01,-1\n', 'b.csv': eve };
    await expect(readAll(labelled, { receivers: ['eve', 'eve'] })).rejects.toThrow(/--receivers names eve/);
  });

  test('ids that point into a JSON list', async () => {
    const list = {
      PATTERNS: [
        { ID: 1, DESC: 'a', HEX: '0x8C' },
        { ID: '2', DESC: 'b', HEX: '01' },
      ],
    };
    const patternList = saved('list.json', JSON.stringify(list));
    const files = { 'bob.csv': 'ID;Power\n1;-45,5\n02;-50\n1;-45,75\n', 'eve.csv': '1,-60.25\n2,-61\n1,-60.5\n' };
    expect(await readAll(files, { patternList })).toEqual(TABLE);
    await expect(readAll(files)).rejects.toThrow(/--pattern-list/);
    await expect(read('pattern,bob,eve\n3,-1,-2\n', { patternList })).rejects.toThrow(/line 2.*"3", which is not in/);
  });

  test('a row for each receiver, and columns under other names or none', async () => {
    const long = CLEAN.replace(/.*/, 'pattern,receiver,power').replace(/(0x..),(.*),(.*)/g, '$1,Bob,$2\n$1,Eve,$3');
    expect(await read(long)).toEqual(TABLE);
    const columns = { pattern: 'Maske', bob_dbm: 'Rx 1', eve_dbm: '3' };
    expect(await read(CLEAN.replace(/.*/, 'Maske,Rx 1,Rx 2'), { columns })).toEqual(TABLE);
    expect(await read(CLEAN.replace(/.*/, ''), { columns: { bob_dbm: '2', eve_dbm: '3' } })).toEqual(TABLE);
  });

  const withPatterns = (write: (states: number[]) => string) =>
    CLEAN.replaceAll('0x8c', write(FIRST)).replace('0x01', write(SECOND));

  test.each<[string, (states: number[]) => string]>([
    ["Python's binary", (states) => `0b${states.join('')}`],
    ['tuples', (states) => `"(${states.join(', ')})"`],
    [
      "numpy's arrays over two lines",
      (states) => `"[${states.slice(0, 4).join('. ')}.\n ${states.slice(4).join(' ')}]"`,
    ],
    ["MATLAB's mat2str", (states) => `[${states.slice(0, 4).join(' ')};${states.slice(4).join(' ')}]`],
  ])('patterns as %s', async (_, write) => expect(await read(withPatterns(write))).toEqual(TABLE));

  test('a column for each cell, by heading or by range', async () => {
    const wide = withPatterns(String);
    const headed = (name: (cell: number) => string) => wide.replace('pattern', FIRST.map((_, at) => name(at)).join());
    expect(await read(`Run 3\n${headed((cell) => `pattern_${cell + 1}`)}`)).toEqual(TABLE);
    expect(await read(headed((cell) => `s${cell}`))).toEqual(TABLE);
    expect(
      await read(
        headed((cell) => `pin ${cell}`),
        { columns: { pattern: '1-8' } },
      ),
    ).toEqual(TABLE);
    expect(await read(CLEAN.replace(/\n/g, ',1,2\n').replace('1,2', 's1,s0'))).toEqual(TABLE);
    const savetxt = withPatterns((states) => states.map((state) => state.toExponential(18)).join()).replace(/.*/, '');
    expect(await read(savetxt, { columns: { pattern: '1-8', bob_dbm: '9', eve_dbm: '10' } })).toEqual(TABLE);
    await expect(read(headed((cell) => `s${[0, 1, 10, 2][cell] ?? cell}`))).rejects.toThrow(/"s10" out of order/);
    await expect(read(headed((cell) => `s${cell}`).replace('\n1,0', '\n1,'))).rejects.toThrow(/line 2: found "\?"/);
  });

  test('complex values in one cell, as MATLAB and pandas write them', async () => {
    const { soundings } = await read(
      'pattern,bob_1,bob_2,eve_1,eve_2\n0x8c,1e-3-2.5e-3i,(3+4j),-5j,6 + 7i\n0x01,8,9,,\n',
    );
    expect(soundings.map(({ readings }) => readings)).toEqual([
      { bob: { re: [1e-3, 3], im: [-2.5e-3, 4] }, eve: { re: [0, 6], im: [-5, 7] } },
      { bob: { re: [8, 9], im: [0, 0] } },
    ]);
    const single = await read('pattern,Bob,Eve\n0x8c,1-2i,-60\n');
    expect(single.soundings[0].readings).toEqual({ bob: { re: [1], im: [-2] }, eve: { powerDbm: -60 } });
  });

  test('readings at several frequencies are not taken for repeats', async () => {
    const text = `${CLEAN.replace(/^0x/gm, '5530,0x').replace('pattern', 'Freq (MHz),pattern')}5600,0x01,-1,-2\n`;
    await expect(read(text)).rejects.toThrow(/readings at 5.53 GHz, 5.6 GHz. Choose one with --frequency/);
    expect(await read(text, { frequencyHz: 5.53e9 })).toEqual(TABLE);
  });

  test('a table edited anywhere gives readings or a message, never a crash', async () => {
    const folder = scratchFolder();
    const added = fc.string({ unit: fc.constantFrom(...'\n\t ,;"#[]().-ej01x') });
    const check = fc.asyncProperty(fc.nat(CLEAN.length), fc.nat(30), added, async (at, removed, text) => {
      const path = saved('bob.csv', CLEAN.slice(0, at) + text + CLEAN.slice(at + removed), folder);
      await readSoundings([path]).catch((error) => expect(error).toBeInstanceOf(IrsdError));
    });
    await fc.assert(check, { numRuns: 300 });
  });

  test('a byte-order mark, and then a comment from an editor with another code page', async () => {
    const bytes = Buffer.concat([Buffer.from(`\uFEFF${CLEAN}`), Buffer.from('# 23 \xb0C\n', 'latin1')]);
    expect(await read(bytes)).toEqual(TABLE);
  });

  test('a blank reading is left out, with a note', async () => {
    const notes: string[] = [];
    const { soundings } = await read(CLEAN.replace('-50', ''), { onNote: (note) => notes.push(note) });
    expect(soundings[1].readings).toEqual({ eve: { powerDbm: -61 } });
    expect(notes).toEqual([expect.stringMatching(/blank readings left out: 1/)]);
  });

  test('real measurements', async (context) => {
    const table = await readSoundings([externalData(context, 'measured/columns-power.csv')]);
    expect([table.soundings.length, table.cells.bob]).toEqual([170, 256]);
  });
});

test("complex readings, beamformers, Eve's pattern and more levels", async () => {
  const header = 'pattern,eve_pattern,bob_im_2,bob_re_2,bob_re_1,bob_im_1,eve_dbm,w_re_0,w_im_0,w_re_1,w_im_1';
  const options = { levels: { bob: 5 }, cells: { eve: 3 }, incoherent: true };
  expect(await read(`${header}\n0 4 2,0xa,4,3,1,2,-60,5,6,7,8\n`, options)).toEqual({
    soundings: [
      {
        patterns: { bob: [0, 4, 2], eve: [1, 0, 1] },
        beamformer: { re: [5, 7], im: [6, 8] },
        readings: { bob: { re: [1, 3], im: [2, 4] }, eve: { powerDbm: -60 } },
      },
    ],
    cells: { bob: 3, eve: 3 },
    levels: { bob: 5, eve: 2 },
    antennas: 2,
    kinds: { bob: 'incoherent', eve: 'power' },
  });
});

const header = 'pattern,bob_dbm,eve_dbm\n';
test.each<[string, RegExp, SoundingsOptions?]>([
  [CLEAN.replaceAll('.', ','), /line 2: found 5 cells, expected 3. A decimal comma/],
  [`${header}0x01,"-1,5",-1.5\n`, /one decimal mark/],
  [CLEAN.replace('-50', 'NaN'), /line 3, bob_dbm: found "NaN", expected a finite number/],
  [CLEAN.replace('-45.5', '(45.5)'), /line 2, bob_dbm: found "\(45.5\)"/],
  [CLEAN.replace('-50', '9.91e37'), /line 3: found 9.91e\+37 dBm/],
  [CLEAN.replace('0x01', '0x1'), /line 3: found 1 hex digits, expected 2/],
  [CLEAN.replace('0x8c', '0x8'), /line 2: found 1 hex digits, expected 2/],
  [`${header}1.0011E+15,-1,-2\n`, /a spreadsheet has rounded the pattern/],
  [`${header},mW,mW\n0x01,1,2\n`, /line 2, pattern: found no pattern/],
  [CLEAN.replace('0x01', '#REF!'), /line 3: found "#REF!"/],
  [CLEAN.replace(',-61', ''), /line 3: found 2 cells/],
  [header + '0x01,-45.25,-60.25\n'.repeat(12).slice(0, -5), /line 13: .*truncated/],
  [CLEAN.replace(header, ''), /no header .*--column/],
  [CLEAN.replace('eve_dbm', 'eve_mw'), /no readings for eve.*--column eve_dbm=/],
  [CLEAN.replace('eve_dbm', 'Bob (dBm)'), /columns 2 and 3 may both be bob_dbm/],
  ['0x01,n/a\n0x02,-50\n', /line 1: .*a damaged row/],
  ['mask,milliwatts\n0x02,50\n', /line 1: .*an unknown header/],
  ['pattern,bob,eve\n0x01,1e-9,2e-9\n', /as watts would/],
  ['pattern,bob_re,bob_im,eve\n0x01,"1,234",5,-1\n', /decimals or thousands/],
  ['pattern,bob_re,eve\n0x01,1,-1\n', /expected bob_im too/],
  [`${header}0110,-1,-2\n`, /may be hex, a digit for each cell, or an id. Give --cells-bob/],
  [`${header}0 3 1,-1,-2\n`, /--levels-bob/],
  [CLEAN, /hex, which has one bit for each cell/, { levels: { bob: 4 } }],
  [`${header}"0x01,-1,-2\n`, /quote that is not closed/],
  [header + '0x1,1,1\n'.repeat(MAX_ROWS + 1), /too many rows, and the limit is 200000/],
  [header + `0x${'f'.repeat(4097)},1,1\n`, /16388 cells, and the limit is 16384/],
])('a table that is damaged or ambiguous gets a message: %#', async (text, message, options) => {
  await expect(read(text, options)).rejects.toThrow(message);
});

describe('one sweep for each pattern', () => {
  const twoPort = (gain: number) =>
    `# GHz S RI\n5.4 0 0 9 9 9 9 0 0\n5.5 0 0 ${gain} -1 9 9 0 0\n5.6 0 0 9 9 9 9 0 0\n`;
  const gain = (re: number) => ({ re: [re], im: [-1] });
  const expected = [{ patterns: { bob: FIRST }, readings: { bob: gain(2), eve: gain(3) } }];
  const files = { 'bob/0x8c.s2p': twoPort(2), 'eve/run_0x8c.s2p': twoPort(3) };

  test('named after the pattern, at the nearest frequency', async () => {
    const notes: string[] = [];
    const table = await readAll(files, { frequencyHz: 5.53e9, noiseDbm: 0, onNote: (note) => notes.push(note) });
    expect(table.soundings).toEqual(expected);
    expect(notes).toEqual([expect.stringMatching(/nearest point of the sweep is 5.5 GHz/)]);
  });

  test('listed in a table', async () => {
    const folder = scratchFolder();
    saved('data/a.s2p', twoPort(2), folder);
    saved('b.csv', 'BEGIN\nFreq(Hz),S43(REAL),S43(IMAG)\n5.5e9,3,-1\nEND\n', folder);
    const index = saved('index.csv', 'pattern,bob_file,eve_file\n0x8c,data\\a.s2p,b.csv\n', folder);
    expect((await readSoundings([index], { frequencyHz: 5.5e9 })).soundings).toEqual(expected);
  });

  test('with both receivers in one file, and a level made into a power', async () => {
    const both = { '0x8c.csv': 'BEGIN\nFreq(Hz),S21(DB),S31(DB)\n5.5e9,-55.5,-70.25\nEND\n' };
    await expect(readAll(both)).rejects.toThrow(/--trace-bob and --trace-eve/);
    const table = await readAll(both, { traces: { bob: ['s21'], eve: ['S31'] }, powerDbm: 10 });
    expect(table.soundings).toEqual([TABLE.soundings[0]]);
  });

  test('the frequency and the pattern are never guessed', async () => {
    await expect(readAll(files)).rejects.toThrow(/5.4 GHz to 5.6 GHz. Choose a point with --frequency/);
    await expect(readAll(files, { frequencyHz: 5.5 })).rejects.toThrow(/5.5 Hz, and the file covers/);
    const shifted = { ...files, 'eve/0x01.s2p': twoPort(3).replace('5.5 ', '5.51 ') };
    await expect(readAll(shifted, { frequencyHz: 5.5e9 })).rejects.toThrow(/5.51 GHz, expected 5.5 GHz/);
    await expect(readAll({ 'bob/7.s2p': twoPort(1) })).rejects.toThrow(/does not say which pattern/);
  });
});

test.each([
  ['f.csv', 'Pattern\n0x8C\n0x01\n', '0x8C'],
  ['f.csv', CLEAN.replace(/0x8c.*\n$/, ''), '0x8c'],
  ['f.txt', '8c\n01\n', '8c'],
  ['f.csv', '1,0,0,0,1,1,0,0\n0,0,0,0,0,0,0,1\n', '1 0 0 0 1 1 0 0'],
  [
    'f.txt',
    [FIRST, SECOND].map((row) => `${row.map((x) => x.toExponential(18)).join(' ')}\n`).join(''),
    FIRST.join(' '),
  ],
  ['f.csv', 'pattern\n10001100\n00000001\n', '10001100'],
  ['f.json', '{"PATTERNS": [{"ID": 1, "HEX": "0x8C"}, {"ID": 2, "HEX": "0x01"}]}', '0x8C'],
])('patterns alone keep their text: %#', async (name, content, text) => {
  const rows = await readPatterns(saved(name, content), { cells: { bob: 8 }, levels: { bob: 2 } });
  expect(rows.map(({ patterns }) => patterns)).toEqual([{ bob: FIRST }, { bob: SECOND }]);
  expect(rows[0].text).toBe(text);
});
