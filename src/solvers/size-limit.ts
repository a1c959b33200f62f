import { IrsdError } from '../core/errors.js';
import { OWNERS, type Channel, type Owner } from '../model/channel.js';
import { levelsOf } from '../model/codebook.js';

const WHOSE = { bob: "Bob's", eve: "Eve's" };
/** Elements x levels of one surface: what each draw, and each sweep of a local search, has to try. */
const MAX_CHOICES = 2 ** 15;

/** Refuses a channel with more elements on either surface than `method` takes. */
export function requireElementsWithin(channel: Channel, method: string, limits: Record<Owner, number>): void {
  for (const owner of OWNERS) {
    const surface = channel.surfaces[owner];
    if (!surface) continue;
    const [{ elements }, levels] = [surface.grouping, levelsOf(surface.codebook)];
    const limit = Math.min(limits[owner], Math.floor(MAX_CHOICES / levels));
    if (elements <= limit) continue;
    throw new IrsdError(
      'too-large',
      `${WHOSE[owner]} surface has ${elements} elements, and ${method} takes at most ${limit} with ${levels} levels. ` +
        'Group its cells, or use the robust method',
    );
  }
}
