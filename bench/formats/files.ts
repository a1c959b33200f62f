import { mkdirSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { zipSync } from 'fflate';
import { encodeMat } from '../../dist/formats/arrays/mat-writer.js';
import { encodeNpy } from '../../dist/formats/arrays/npy.js';
import { encodeNpz } from '../../dist/formats/arrays/npz.js';
import { convertFile } from '../../dist/formats/convert.js';
import { MAX_BINARY_BYTES, MAX_ROWS, MAX_TABLE_BYTES } from '../../dist/formats/limits.js';
import { patternToHex } from '../../dist/formats/pattern-text.js';
import { seededRandom } from '../../dist/math/random.js';

const random = seededRandom(1, 'formats');
const HEADER = 'pattern,bob_dbm,eve_dbm\n';

const repeated = <T>(count: number, make: (at: number) => T): T[] => Array.from({ length: count }, (_, at) => make(at));
const gains = (count: number): number[] => repeated(count, () => 1e-3 * random.gaussian());
const hex = (): string => patternToHex(random.pattern(256, 2));

function save(folder: string, name: string, content: string | Uint8Array): string {
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, name), content);
  return join(folder, name);
}

function links(elements: number, antennas: number) {
  const array = (...shape: number[]) => {
    const count = shape.reduce((a, b) => a * b);
    return { shape, re: gains(count), im: gains(count) };
  };
  const surface = (letter: string) => ({
    [`aliceIrs${letter}`]: array(elements, antennas),
    [`irs${letter}Bob`]: array(elements),
    [`irs${letter}Eve`]: array(elements),
  });
  return {
    powerDbm: 0,
    noiseDbm: -90,
    aliceBob: array(antennas),
    aliceEve: array(antennas),
    ...surface('B'),
    ...surface('E'),
  };
}

export async function channel(folder: string, elements: number, extension: string): Promise<string> {
  const path = join(folder, `channel.${extension}`);
  await convertFile(save(folder, 'links.npz', encodeNpz(links(elements, 8))), path);
  return path;
}

export function table(folder: string, rows: number): string {
  const row = (): string => `${hex()},${repeated(2, () => (random.gaussian() - 50).toFixed(2))}\n`;
  return save(folder, 'soundings.csv', HEADER + repeated(rows, row).join(''));
}

/** A table that lists one two-port sweep for each pattern and receiver. */
export function sweeps(folder: string, patterns: number, points: number): string {
  const line = (point: number): string =>
    `${5000 + point} ${gains(8)
      .map((x) => x.toExponential(6))
      .join(' ')}\n`;
  const sweep = `# MHz S RI R 50\n${repeated(points, line).join('')}`;
  const row = (at: number): string =>
    `${hex()},${['bob', 'eve'].map((name) => save(folder, `${name}${at}.s2p`, sweep))}\n`;
  return save(folder, 'index.csv', `pattern,bob_file,eve_file\n${repeated(patterns, row).join('')}`);
}

function sparse(folder: string, name: string, bytes: number): string {
  const path = save(folder, name, '');
  truncateSync(path, bytes);
  return path;
}

function statingTooMuch(): Buffer {
  const bytes = Buffer.from(zipSync({ 'aliceBob.npy': encodeNpy([0]) }));
  bytes.writeUInt32LE(MAX_BINARY_BYTES + 1, bytes.lastIndexOf('PK\x01\x02') + 24);
  return bytes;
}

export const PAST_A_LIMIT: Record<string, (folder: string) => string> = {
  'Size of a MAT file': (folder) => sparse(folder, 'large.mat', MAX_BINARY_BYTES + 1),
  'Size of a table': (folder) => sparse(folder, 'large.csv', MAX_TABLE_BYTES + 1),
  'Unpacked size': (folder) => save(folder, 'packed.npz', statingTooMuch()),
  Elements: (folder) => save(folder, 'elements.mat', encodeMat(links(16_385, 8))),
  Rows: (folder) => save(folder, 'rows.csv', HEADER + `${hex()},-50.25,-60.25\n`.repeat(MAX_ROWS + 1)),
};
