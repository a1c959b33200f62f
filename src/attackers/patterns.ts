import type { Random } from '../math/random.js';
import type { SurfaceModel } from '../model/channel.js';
import { levelsOf } from '../model/codebook.js';
import { toPattern, type Pattern } from '../model/grouping.js';

export const restingPattern = ({ grouping }: SurfaceModel): Pattern => grouping.elementOf.map(() => 0);

export function randomPattern({ grouping, codebook }: SurfaceModel, random: Random): Pattern {
  return toPattern(grouping, random.pattern(grouping.elements, levelsOf(codebook)));
}
