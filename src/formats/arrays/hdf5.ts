import { resolve } from 'node:path';
import { Dataset, File, Group, ready, type Metadata, type Reference } from 'h5wasm/node';
import { IrsdError } from '../../core/errors.js';
import { MAX_DEPTH, MAX_LISTED_ENTRIES } from '../limits.js';
import { refuse, refuseSize, shown } from '../refusal.js';
import { addVariable, checkedCount, countOf, fromColumnMajor, mapParts, textOfCodes } from './array.js';
import type { NumericArray, Variable, Variables } from './array.js';
import { NUMERIC_CLASSES } from './mat5-codes.js';
import { isScalarType, readScalars, type ScalarLayout } from './scalars.js';

const library = await ready;
// Otherwise it prints a trace and carries on with garbage.
library.activate_throwing_error_handler();

const READABLE_CLASSES = [...NUMERIC_CLASSES, 'logical', 'char'];
const MAX_VALUE_BYTES = 16;
const FIRST_PLUGIN_FILTER = 256;

function withFile<T>(source: string, use: (file: File) => T): T {
  try {
    const file = new File(resolve(source), 'r');
    try {
      return use(file);
    } finally {
      file.close();
    }
  } catch (error) {
    if (error instanceof IrsdError) throw error;
    return refuse(source, 'the file is truncated or damaged: its HDF5 data cannot be read');
  }
}

/** The library hands over little-endian bytes, whatever the file holds. */
function layoutOf({ type, signed, size }: Metadata): ScalarLayout | undefined {
  const { H5T_FLOAT, H5T_INTEGER, H5T_ENUM } = library.H5T_class_t;
  // h5py stores booleans as an enumeration of one byte.
  const isWhole = type === H5T_INTEGER.value || (type === H5T_ENUM.value && size === 1);
  const kind = type === H5T_FLOAT.value ? 'f' : !isWhole ? '' : signed ? 'i' : 'u';
  const name = `${kind}${size}`;
  return isScalarType(name) ? { type: name, littleEndian: true } : undefined;
}

/** Where the real parts lie, and the imaginary ones. MATLAB calls them real and imag, and h5py r and i. */
function partsOf(metadata: Metadata): ScalarLayout[] | undefined {
  const members = metadata.compound_type?.members;
  const plain = layoutOf(metadata);
  if (!members || metadata.size > MAX_VALUE_BYTES) return plain && [plain];
  const parts = [/^r(e|eal)?$/, /^i(m|mag)?$/].map((name) => {
    const member = members.find((candidate) => name.test(candidate.name));
    const layout = member && layoutOf(member);
    return layout && { ...layout, offset: member.offset, stride: metadata.size };
  });
  return parts.every((part) => part !== undefined) ? parts : undefined;
}

/** The library's own getter makes several objects for each complex value. */
function bytesOf(file: File, path: string, length: number): Uint8Array {
  const pointer = library._malloc(length);
  if (pointer === 0) throw new RangeError('out of memory');
  try {
    library.get_dataset_data(file.file_id, path, null, null, null, BigInt(pointer));
    return library.HEAPU8.slice(pointer, pointer + length);
  } finally {
    library._free(pointer);
  }
}

function readArray(source: string, path: string, matlabClass: string | undefined): NumericArray | string {
  return withFile(source, (file) => {
    const { metadata, filters } = new Dataset(file.file_id, path);
    const plugin = filters.find(({ id }) => id >= FIRST_PLUGIN_FILTER);
    if (plugin)
      refuse(`${source}: ${shown(path)}`, `found the compression ${shown(plugin.name)}, expected gzip or none`);
    const stored = metadata.shape ?? [0];
    const parts = partsOf(metadata) ?? refuse(source, 'the file changed while it was read');
    const bytes = bytesOf(file, path, Math.max(1, checkedCount(stored, `${source}: ${shown(path)}`) * metadata.size));
    const [re, im] = parts.map((part) => readScalars(bytes.subarray(0, countOf(stored) * metadata.size), part));
    if (!matlabClass) return { shape: stored, re, im };
    // MATLAB stores its column-major arrays with their dimensions reversed.
    const shape = stored.toReversed();
    const array = mapParts({ re, im }, shape, (part) => fromColumnMajor(part, shape));
    return matlabClass === 'char' ? textOfCodes(array) : array;
  });
}

function matlabClassOf({ attrs }: Dataset | Group): string | undefined {
  if ('MATLAB_sparse' in attrs) return 'sparse';
  const value = attrs.MATLAB_class?.value;
  return typeof value === 'string' ? value : undefined;
}

function variableOf(dataset: Dataset, source: string, matlabClass = matlabClassOf(dataset)): Variable {
  const stored = dataset.shape ?? [0];
  const parts = partsOf(dataset.metadata);
  const kind = matlabClass ?? parts?.[0].type ?? 'HDF5 data';
  const readable = parts && (!matlabClass || READABLE_CLASSES.includes(matlabClass));
  const shape = matlabClass ? stored.toReversed() : stored;
  if (!readable) return { type: kind, shape };
  if ('MATLAB_empty' in dataset.attrs) {
    // An empty array holds its dimensions in place of values.
    const lengths = countOf(stored) <= MAX_DEPTH ? Array.from(dataset.value as BigUint64Array, Number) : [];
    const empty = { shape: lengths.includes(0) ? lengths : [0], re: new Float64Array() };
    return { type: kind, shape: empty.shape, read: () => (kind === 'char' ? '' : empty) };
  }
  const type = parts.length === 2 ? `complex ${kind}` : kind;
  return { type, shape, read: () => readArray(source, dataset.path, matlabClass) };
}

/** What a dataset of references points to: the entries of a cell array, or one field of a struct array. */
function referentsOf(dataset: Dataset): unknown[] {
  if (dataset.metadata.ref_type !== 'object' || dataset.metadata.total_size > MAX_LISTED_ENTRIES) return [];
  return (dataset.value as Reference[]).map((reference) => dataset.dereference(reference));
}

class Walker {
  readonly variables: Variables = new Map();

  constructor(private readonly source: string) {}

  addMembers(group: Group, name: string, depth: number): void {
    for (const key of group.keys()) {
      if (key.startsWith('#')) continue;
      const member = group.get(key);
      if (member instanceof Dataset && member.metadata.ref_type && !matlabClassOf(member)) {
        referentsOf(member).forEach((entry, at) => this.add(entry, `${name}(${at + 1}).${key}`, depth));
      } else {
        this.add(member, name ? `${name}.${key}` : key, depth);
      }
    }
  }

  /** Links to other files are neither datasets nor groups, and so are not followed. */
  private add(entity: unknown, name: string, depth: number): void {
    if (depth > MAX_DEPTH) refuseSize(this.source, 'structs or cells nested too deeply', MAX_DEPTH);
    if (entity instanceof Dataset) {
      addVariable(this.variables, name, variableOf(entity, this.source), this.source);
      referentsOf(entity).forEach((entry, at) => this.add(entry, `${name}{${at + 1}}`, depth + 1));
    } else if (entity instanceof Group && 'OCTAVE_NEW_FORMAT' in entity.attrs) {
      this.addFromOctave(entity, name, depth);
    } else if (entity instanceof Group) {
      const type = matlabClassOf(entity) ?? 'struct';
      addVariable(this.variables, name, { type, shape: [] }, this.source);
      if (type === 'struct') this.addMembers(entity, name, depth + 1);
    }
  }

  /** Octave's save -hdf5 makes each variable a group of its type and its value, with dimensions reversed like MATLAB's. */
  private addFromOctave(group: Group, name: string, depth: number): void {
    const [label, value] = [group.get('type'), group.get('value')];
    const type = label instanceof Dataset && typeof label.value === 'string' ? label.value : 'HDF5 data';
    const add = (variable: Variable): void => addVariable(this.variables, name, variable, this.source);
    if ('OCTAVE_EMPTY_MATRIX' in group.attrs) {
      return add({ type, shape: [0], read: () => ({ shape: [0], re: new Float64Array() }) });
    }
    if (value instanceof Dataset) {
      return add({ ...variableOf(value, this.source, type.endsWith('string') ? 'char' : 'double'), type });
    }
    const entries = value instanceof Group && type === 'cell' ? value.keys().filter((key) => key !== 'dims') : [];
    add({ type: type.replace('scalar ', ''), shape: type === 'cell' ? [entries.length] : [] });
    if (!(value instanceof Group) || entries.length > MAX_LISTED_ENTRIES) return;
    if (type.endsWith('struct')) this.addMembers(value, name, depth + 1);
    for (const key of entries) this.add(value.get(key), `${name}{${Number(key.slice(1)) + 1}}`, depth + 1);
  }
}

/** MAT version 7.3, and the plain HDF5 that h5py and Octave write. */
export function readHdf5(path: string): Variables {
  const walker = new Walker(path);
  withFile(path, (file) => walker.addMembers(file, '', 0));
  return walker.variables;
}
