import { IrsdError } from '../core/errors.js';
import { PARTIES, type ByParty, type Channel } from '../model/channel.js';
import { levelsOf } from '../model/codebook.js';

const OWNERS = { bob: "Bob's", eve: "Eve's" };
/** Elements x levels of one surface: what each draw, and each sweep of a local search, has to try. */
const MAX_CHOICES = 2 ** 15;

/** Refuses a channel with more elements on either surface than `method` takes. */
export function requireElementsWithin(channel: Channel, method: string, limits: ByParty<number>): void {
  for (const owner of PARTIES) {
    const surface = channel.surfaces[owner];
    if (!surface) continue;
    const [{ elements }, levels] = [surface.grouping, levelsOf(surface.codebook)];
    const limit = Math.min(limits[owner], Math.floor(MAX_CHOICES / levels));
    if (elements <= limit) continue;
    throw new IrsdError(
      'too-large',
      `${OWNERS[owner]} surface has ${elements} elements, and ${method} takes at most ${limit} with ${levels} levels. ` +
        'Group its cells, or use the robust method',
    );
  }
}
