import { toVector } from '../math/complex.js';
import { mapSurfaces, type BySurface, type SurfaceModel } from '../model/channel.js';
import { FIXED, groupingByKey } from '../model/grouping.js';
import type { RecordOf } from '../runlog/reader.js';

export function surfaceModels({ surfaces }: RecordOf<'bench'>): BySurface<SurfaceModel> {
  return mapSurfaces(surfaces, ({ codebook, bandCodebooks, elementOf }) => ({
    codebook: toVector(codebook),
    bandCodebooks: bandCodebooks?.map(toVector),
    grouping: groupingByKey(elementOf.map((element) => (element === FIXED ? undefined : element))),
  }));
}
