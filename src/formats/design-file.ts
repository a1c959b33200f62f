import { withBandAxis } from '../model/band.js';
import { readDataFile, writeDataFile, type DataFile } from './array-file.js';
import { designFromArrays, designToArrays } from './design/arrays.js';
import { parseDesign, type StoredDesign } from './design/json.js';

export { parseDesign, type StoredDesign } from './design/json.js';

export function designOf(file: DataFile, source: string): StoredDesign {
  return parseDesign('json' in file ? file.json : designFromArrays(file.variables, source), source);
}

/** From JSON, MAT or .npz. */
export async function readDesign(path: string): Promise<StoredDesign> {
  return designOf(await readDataFile(path), path);
}

/** Nested by subcarrier over a band. */
export function designToJson({ subcarriers, ...design }: StoredDesign): object {
  return withBandAxis(design, subcarriers ? { frequenciesHz: new Array<number>(subcarriers) } : design);
}

/** As JSON, MAT or .npz according to the extension. */
export async function writeDesign(path: string, given: StoredDesign): Promise<void> {
  // A reader of version 1 would leave the noise out, and must refuse the file instead.
  const hasNoise = [given, ...(given.mix ?? [])].some(({ noise }) => noise);
  const design: StoredDesign =
    hasNoise || given.frequenciesHz || given.subcarriers ? { ...given, format: 'irsd-design/2' } : given;
  await writeDataFile(path, {
    json: () => designToJson(design),
    arrays: (container) => designToArrays(design, container),
  });
}
