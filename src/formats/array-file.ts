import { basename, extname } from 'node:path';
import type { ArrayFile, ArrayValue } from './arrays/array.js';
import { encodeMat, type MatValue } from './arrays/mat-writer.js';
import { isMat4, parseMat4 } from './arrays/mat4.js';
import { isMat5, parseMat5 } from './arrays/mat5.js';
import { isNpy, parseNpy } from './arrays/npy.js';
import { encodeNpz, isZip, parseNpz } from './arrays/npz.js';
import { isOctaveText, parseOctaveText } from './arrays/octave-text.js';
import { MAX_BINARY_BYTES } from './limits.js';
import { refuse } from './refusal.js';
import { parseStructured } from './structured.js';
import { checkTextSize, decodeText, readBytes, writeFileAtomically } from './text.js';

export type { ArrayFile, ArrayValue, NumericArray, Variable, Variables } from './arrays/array.js';
export type { MatValue } from './arrays/mat-writer.js';

const HDF5_SIGNATURE = '\x89HDF\r\n\x1a\n';
const MAT_73_HEADER_BYTES = 512;

const hasHdf5At = (bytes: Buffer, at: number): boolean =>
  bytes.toString('latin1', at, at + HDF5_SIGNATURE.length) === HDF5_SIGNATURE;

/** Recognises a file by its content. Undefined for any other kind, unless its name promises arrays. */
export async function parseArrayFile(bytes: Buffer, path: string): Promise<ArrayFile | undefined> {
  if (isNpy(bytes)) {
    return { container: 'NumPy array', variables: new Map([[basename(path, extname(path)), parseNpy(bytes, path)]]) };
  }
  if (isZip(bytes)) return { container: 'NumPy archive', variables: parseNpz(bytes, path) };
  if (isMat5(bytes)) return { container: 'MAT version 5 to 7', variables: parseMat5(bytes, path) };
  if (hasHdf5At(bytes, 0) || hasHdf5At(bytes, MAT_73_HEADER_BYTES)) {
    const { readHdf5 } = await import('./arrays/hdf5.js');
    return { container: hasHdf5At(bytes, 0) ? 'HDF5' : 'MAT version 7.3', variables: readHdf5(path) };
  }
  if (isMat4(bytes)) return { container: 'MAT version 4', variables: parseMat4(bytes, path) };
  if (isOctaveText(bytes)) {
    checkTextSize(bytes, path);
    return { container: 'Octave text', variables: parseOctaveText(bytes, path) };
  }
  if (bytes.toString('latin1', 0, 9) === 'Octave-1-') refuse(path, "found Octave's -binary format. Use save -v7");
  if (bytes[0] === 0x1f && bytes[1] === 0x8b) refuse(path, 'found gzip data. Unpack it first, with gunzip');
  if (/\.(mat|np[yz]|h5|hdf5)$/i.test(path)) refuse(path, 'the file is truncated, or is not a MAT or NumPy file');
  return undefined;
}

/** A file that may hold its data either way. */
export type DataFile = ArrayFile | { json: unknown };

export async function readDataFile(path: string): Promise<DataFile> {
  const bytes = await readBytes(path, MAX_BINARY_BYTES);
  return (await parseArrayFile(bytes, path)) ?? { json: await parseStructured(decodeText(bytes, path), path) };
}

/** Numbers are written as doubles. Give `shape` with row-major values for a matrix, or [n, 1] for a column. */
export async function writeMat(path: string, variables: Record<string, MatValue>): Promise<void> {
  await writeFileAtomically(path, encodeMat(variables));
}

export type Container = 'json' | 'mat' | 'npz';

/** What a file of this name is written as. One with no extension, such as /dev/stdout, gets JSON. */
export function containerOf(path: string): Container {
  const extension = extname(path).slice(1).toLowerCase() || 'json';
  if (extension === 'json' || extension === 'mat' || extension === 'npz') return extension;
  return refuse(path, 'expected a name that ends in .json, .mat or .npz');
}

export interface Encodings {
  json(): unknown;
  arrays(container: Container): Record<string, ArrayValue>;
}

export async function writeDataFile(path: string, encodings: Encodings): Promise<void> {
  const container = containerOf(path);
  if (container === 'json') return writeFileAtomically(path, `${JSON.stringify(encodings.json())}\n`);
  const variables = encodings.arrays(container);
  return writeFileAtomically(path, container === 'mat' ? encodeMat(variables) : encodeNpz(variables));
}
