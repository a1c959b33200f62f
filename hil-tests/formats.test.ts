import { readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect, test } from 'vitest';
import { readArrays } from '../test-support/arrays.js';
import { parseArrayFile, writeMat, type NumericArray } from '../src/formats/array-file.js';
import { parseChannel, readChannel } from '../src/formats/channel-file.js';
import { readTableText } from '../src/formats/csv-input.js';
import { readSoundings } from '../src/formats/soundings/index.js';
import { parseSweep } from '../src/formats/sweeps/index.js';
import { runIrsd, startProcess } from '../test-support/cli.js';
import { externalData, projectRoot, scratchFolder } from '../test-support/files.js';
import { examplePath, samplePath, saved } from '../test-support/saved-file.js';

interface PythonArray {
  shape: number[];
  re: string[];
  im: string[];
  dtype: string;
}
type PythonFile = Record<string, PythonArray | string>;

async function python(...args: string[]): Promise<string> {
  const script = join(import.meta.dirname, 'support/lab_files.py');
  const { status, stdout, stderr } = await startProcess('/usr/bin/python3', [script, ...args]).ended;
  expect(status, stderr).toBe(0);
  return stdout;
}

/** Null for a file that Python cannot read. */
const readInPython = async (paths: string[]): Promise<Record<string, PythonFile | null>> =>
  JSON.parse(await python('read', ...paths));

const filesIn = (folder: string) => readdirSync(folder).map((name) => join(folder, name));
const isArrayFile = (path: string) => /\.(mat|np[yz]|h5)$/.test(path);

async function readHere(path: string): Promise<Map<string, unknown>> {
  if (isArrayFile(path)) {
    return new Map([...(await readArrays(path)).variables].map(([name, { read }]) => [name, read?.()]));
  }
  const arrays = new Map<string, unknown>();
  for (const [name, trace] of parseSweep(await readTableText(path), path) ?? []) {
    const shape = [trace.frequenciesHz.length];
    arrays.set('hz', { shape, re: trace.frequenciesHz });
    if (trace.unit === 'complex') arrays.set(name, { shape, ...trace.gains });
  }
  return arrays;
}

/** Exact for binary files. Touchstone's polar forms go through two libraries' sines. */
function expectSame(ours: NumericArray, theirs: PythonArray, place: string, tolerance: number): void {
  expect(ours?.shape, place).toEqual(theirs.shape);
  const wrong = theirs.re.findIndex((_, at) => {
    const [re, im] = [Number(theirs.re[at]), Number(theirs.im[at])];
    if (!Number.isFinite(re)) return !Object.is(re, ours.re[at]);
    return !(Math.hypot(ours.re[at] - re, (ours.im?.[at] ?? 0) - im) <= tolerance * Math.hypot(re, im));
  });
  expect(wrong, `${place}: index of the first value that differs`).toBe(-1);
}

async function compareWithPython(paths: string[]): Promise<{ arrays: number; unread: string[] }> {
  const result = { arrays: 0, unread: [] as string[] };
  for (const [path, theirs] of Object.entries(await readInPython(paths))) {
    if (!theirs) result.unread.push(basename(path));
    const arrays = theirs && (await readHere(path));
    for (const [name, value] of Object.entries(theirs ?? {})) {
      const [ours, place] = [arrays?.get(name), `${path}: ${name}`];
      if (typeof value === 'string') expect(ours, place).toBe(value);
      else expectSame(ours as NumericArray, value, place, isArrayFile(path) ? 0 : 1e-12);
      result.arrays += Number(typeof value !== 'string');
    }
  }
  return result;
}

const publicFiles = (folder: string) => ['mat', 'numpy', 'touchstone'].flatMap((kind) => filesIn(join(folder, kind)));

test('public MAT, NumPy and Touchstone files read as they do in Python', async (context) => {
  const paths = publicFiles(externalData(context, 'formats'));
  const { arrays, unread } = await compareWithPython(paths);
  console.info(`${arrays} arrays in ${paths.length - unread.length} files agree. Python cannot read: ${unread}`);
  expect(unread.filter((name) => !name.endsWith('.ts'))).toEqual([]);
  for (const path of paths.filter((name) => name.endsWith('.ts'))) {
    expect(parseSweep(await readTableText(path), path)?.has('S21')).toBe(true);
  }
});

test('measured soundings read as they do in pandas', async (context) => {
  const path = externalData(context, 'measured/columns-power.csv');
  const { soundings } = await readSoundings([path]);
  const rows = soundings.map(({ patterns, readings }) => [patterns.bob.join(''), readings.bob, readings.eve]);
  expect(rows).toEqual(JSON.parse(await python('soundings', path)));
});

test('public files are refused once truncated', async (context) => {
  const folder = scratchFolder();
  for (const path of publicFiles(externalData(context, 'formats'))) {
    const bytes = readFileSync(path);
    // A Touchstone file is cut within a line of numbers: between two frequencies, version 1 shows no cut.
    const lengths = isArrayFile(path)
      ? [0.1, 0.5, 0.9].map((share) => Math.floor(share * bytes.length) | 1).concat(bytes.length - 1)
      : [[...bytes.toString('latin1').matchAll(/^\s*[\d.][^\n]*?\s\S+\s+\S/gm)].map((m) => m.index + m[0].length)[2]];
    for (const length of lengths) {
      const cut = saved(basename(path), bytes.subarray(0, length), folder);
      const read = async () =>
        isArrayFile(cut) ? parseArrayFile(readFileSync(cut), cut) : parseSweep(await readTableText(cut), cut);
      await expect(read(), `${path} cut to ${length} bytes`).rejects.toMatchObject({ code: 'bad-input' });
    }
  }
});

test("the MATLAB-written files in scipy's own tests read as they do in scipy", async () => {
  // Left out: MATLAB's objects and functions, and the files that scipy keeps because they are malformed.
  const paths = filesIn(await python('corpus')).filter((path) => /\/test(?!object|func)[^/]*\.mat$/.test(path));
  const { arrays, unread } = await compareWithPython(paths);
  console.info(`${arrays} arrays in ${paths.length - unread.length} files agree`);
  expect(arrays).toBeGreaterThan(100);
});

test('every type, byte order and container that Python writes reads the same', async () => {
  const folder = scratchFolder();
  await python('arrays', folder);
  const { arrays, unread } = await compareWithPython(filesIn(folder));
  expect(unread).toEqual([]);
  expect(arrays).toBeGreaterThan(180);
});

const LINKS = [examplePath('channel.json'), samplePath('links-2.json'), samplePath('links-2-bob-alone.json')];

test.each(LINKS)('a channel is the same however Python saved it: %#', async (source) => {
  const folder = scratchFolder();
  await python('channel', source, folder);
  const clean = await readChannel(source, { noiseDbm: JSON.parse(readFileSync(source, 'utf8')).noiseDbm.bob });
  expect(filesIn(folder)).toHaveLength(7);
  for (const path of filesIn(folder)) {
    const noiseDbm = path.includes('struct') ? clean.noiseDbm.bob : undefined;
    expect(await readChannel(path, { noiseDbm, realisation: path.includes('stacked') ? 2 : undefined }), path).toEqual(
      clean,
    );
  }
});

test('soundings are the same however Python saved them', async () => {
  const folder = scratchFolder();
  await python('save-soundings', examplePath('soundings.csv'), folder);
  const clean = await readSoundings([examplePath('soundings.csv')]);
  for (const name of ['rows.npz', 'texts.npz', 'columns.mat', 'struct.mat', 'chars.mat', 'v73.mat']) {
    expect(await readSoundings([join(folder, name)]), name).toEqual(clean);
  }
  const [bob, eve, patternList] = ['bob', 'eve', 'list'].map((name) => join(folder, `${name}.npy`));
  expect(await readSoundings([bob, eve], { patternList })).toEqual(clean);
});

test.each(['mat', 'npz'])('Python reads the channels and designs that irsd writes as %s', async (extension) => {
  const folder = scratchFolder();
  const sources = [examplePath('channel.json'), samplePath('channel-1.json'), samplePath('design-1.json')];
  const paths = sources.map((_, index) => join(folder, `${index}.${extension}`));
  for (const [index, source] of sources.entries()) {
    expect(await runIrsd(['convert', source, paths[index]])).toMatchObject({ status: 0 });
  }
  const [links, cascades, design] = sources.map((source) => JSON.parse(readFileSync(source, 'utf8')));
  const read = Object.values(await readInPython(paths)) as PythonFile[];
  const expected = [links.links, cascades.cascades, { beamformer: design.beamformer }];
  for (const [index, arrays] of expected.entries()) {
    for (const [name, { re, im }] of Object.entries<{ re: number[][]; im: number[][] }>(arrays)) {
      const theirs = read[index][name] as PythonArray;
      expect([theirs.re.map(Number), theirs.im.map(Number)], name).toEqual([re.flat(), im.flat()]);
      if (Array.isArray(re[0])) expect(theirs.shape).toEqual([re.length, re[0].length]);
    }
  }
  expect(JSON.parse(read[1].uncertainty as string)).toEqual(cascades.uncertainty);
  expect(read[2].method).toBe(design.method);
  expect((read[2].states as PythonArray).re.map(Number)).toEqual(design.states);
  expect(read[2].states).toMatchObject({ dtype: extension === 'npz' ? 'int32' : 'float64' });
});

test('scipy reads the numbers and texts of writeMat', async () => {
  const path = join(scratchFolder(), 'run.mat');
  const cube = { shape: [2, 1, 3], re: [1, 2, 3, 4, 5, NaN] };
  await writeMat(path, { cube, none: [], flag: true, notes: ['23 °C', '', '=1+1 📡'] });
  expect((await readInPython([path]))[path]).toMatchObject({
    cube: { shape: [2, 1, 3], re: ['1.0', '2.0', '3.0', '4.0', '5.0', 'NaN'] },
    none: { shape: [1, 0] },
    flag: { re: ['1.0'] },
    'notes{1}': '23 °C',
    'notes{2}': '',
    'notes{3}': '=1+1 \uFFFD',
  });
});

test("the manual's Python saves a channel, and finds the design's own rate", async () => {
  const manual = readFileSync(join(projectRoot, 'docs/files.md'), 'utf8');
  const [save, check] = [...manual.matchAll(/```python\n(.*?)```/gs)].map(([, code]) => code);
  const folder = scratchFolder();
  const run = async (code: string) => {
    const script = saved('script.py', `import os\nos.chdir(${JSON.stringify(folder)})\n${code}`, folder);
    const { status, stdout, stderr } = await startProcess('/usr/bin/python3', [script]).ended;
    expect(status, stderr).toBe(0);
    return stdout;
  };
  await run(save);
  const { stdout } = await runIrsd(['solve', join(folder, 'channel.npz'), '--levels-bob', '4', '--json']);
  await runIrsd(['convert', saved('design.json', stdout, folder), join(folder, 'design.npz')]);
  const [computed, stated] = (await run(save + check)).split(' ').map(Number);
  expect(stated).toBeGreaterThan(1);
  expect(computed).toBeCloseTo(stated, 6);
  expect(parseChannel(JSON.parse(/```json\n(.*?)```/s.exec(manual)?.[1] ?? ''), 'manual').powerDbm).toBe(20);
});
