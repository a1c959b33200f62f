import type { NumericArray } from '../arrays/array.js';
import type { GainName } from './names.js';
import type { ChannelFileSettings } from './options.js';

export interface OwnName {
  name: string;
  /** Papers often write a link as h^H, and save h. */
  conjugate: boolean;
  /** Whether the user named it, so that it must be there. */
  given: boolean;
}

/** What the file calls one of our arrays. */
export function ownNameOf(name: GainName, settings: ChannelFileSettings): OwnName {
  const variables: Partial<Record<GainName, string>> = settings.variables ?? {};
  const given = variables[name];
  const inner = /^conj\((.+)\)$/.exec(given ?? '')?.[1];
  return { name: inner ?? given ?? name, conjugate: inner !== undefined, given: given !== undefined };
}

export const conjugated = (array: NumericArray): NumericArray => ({ ...array, im: array.im?.map((value) => -value) });
