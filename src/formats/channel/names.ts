import type { Owner } from '../../model/channel.js';

export const CHANNEL_FORMATS = ['irsd-csi/1', 'irsd-csi/2'] as const;

export const LINK_NAMES = [
  'aliceBob',
  'aliceEve',
  'aliceIrsB',
  'irsBBob',
  'irsBEve',
  'aliceIrsE',
  'irsEBob',
  'irsEEve',
] as const;

export const CASCADE_NAMES = [
  'aliceBob',
  'aliceEve',
  'cascadeBBob',
  'cascadeBEve',
  'cascadeEBob',
  'cascadeEEve',
] as const;

export type GainName = (typeof LINK_NAMES)[number] | (typeof CASCADE_NAMES)[number];

/** An array that ends at Bob, and its like that ends at the eavesdroppers. */
export interface Ends {
  bob: GainName;
  eve: GainName;
}

export const DIRECT: Ends = { bob: 'aliceBob', eve: 'aliceEve' };

interface SurfaceNames {
  incoming: GainName;
  outgoing: Ends;
  cascade: Ends;
  codebook: string;
  bandCodebooks: string;
  grouping: string;
  cellStates: string;
}

const surfaceNames = (letter: 'B' | 'E'): SurfaceNames => ({
  incoming: `aliceIrs${letter}`,
  outgoing: { bob: `irs${letter}Bob`, eve: `irs${letter}Eve` },
  cascade: { bob: `cascade${letter}Bob`, eve: `cascade${letter}Eve` },
  codebook: `codebook${letter}`,
  bandCodebooks: `bandCodebooks${letter}`,
  grouping: `grouping${letter}`,
  cellStates: `cellStates${letter}`,
});

export const SURFACE: Record<Owner, SurfaceNames> = { bob: surfaceNames('B'), eve: surfaceNames('E') };

/** The two forms of a channel file, named by their keys in JSON. */
export type ChannelForm = 'links' | 'cascades';

export const GAIN_NAMES: Record<ChannelForm, readonly GainName[]> = { links: LINK_NAMES, cascades: CASCADE_NAMES };

/** A surface's arrays: elements x antennas, and one value for each element. */
export function surfaceArrays(form: ChannelForm, owner: Owner): { matrices: GainName[]; vectors: GainName[] } {
  const { incoming, outgoing, cascade } = SURFACE[owner];
  return form === 'links'
    ? { matrices: [incoming], vectors: [outgoing.bob, outgoing.eve] }
    : { matrices: [cascade.bob, cascade.eve], vectors: [] };
}

export const endsAtEve = (name: GainName): boolean => name.endsWith('Eve');

export const OWNER: Record<Owner, string> = { bob: "Bob's", eve: "Eve's" };
