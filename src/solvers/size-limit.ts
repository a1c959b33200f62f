import { IrsdError } from '../core/errors.js';
import { PARTIES, type ByParty, type Channel } from '../model/channel.js';

const OWNERS = { bob: "Bob's", eve: "Eve's" };

/** Refuses a channel with more elements on either surface than `method` takes. */
export function requireElementsWithin(channel: Channel, method: string, limits: ByParty<number>): void {
  for (const owner of PARTIES) {
    const elements = channel.surfaces[owner]?.grouping.elements ?? 0;
    if (elements <= limits[owner]) continue;
    throw new IrsdError(
      'too-large',
      `${OWNERS[owner]} surface has ${elements} elements, and ${method} takes at most ${limits[owner]}. ` +
        'Group its cells, or use the robust method',
    );
  }
}
