import { z } from 'zod';
import type { ByParty } from '../../model/channel.js';
import type { Codebook } from '../../model/codebook.js';
import type { NoteListener } from '../refusal.js';
import { LINK_NAMES } from './names.js';

const ownName = z.string().min(1).optional();
const ownNames = Object.fromEntries(LINK_NAMES.map((name) => [name, ownName]));

/** How to find a channel in a file that was not written for irsd. */
export const channelFileSettingsSchema = z.strictObject({
  variables: z
    .strictObject(ownNames as Record<(typeof LINK_NAMES)[number], typeof ownName>)
    .optional()
    .describe("The file's own name for each link: G, a struct's field as in csi.G, or conj(G) for its conjugate"),
  realisation: z.int().min(1).optional().describe('Which of the stacked realisations to take, counted from 1'),
  realisationAxis: z.enum(['first', 'last']).optional().describe('Needed only when the shapes fit both'),
  matrixRows: z.enum(['elements', 'antennas']).optional().describe('What the rows of a square matrix stand for'),
});

export type ChannelFileSettings = z.infer<typeof channelFileSettingsSchema>;

export interface ChannelOptions extends ChannelFileSettings {
  /** Overrides the file's. */
  powerDbm?: number;
  /** Overrides the file's. */
  noiseDbm?: number | Partial<ByParty<number>>;
  /** Ideal levels for a file that carries no codebook. With neither this nor `codebooks`, 2. */
  levels?: Partial<ByParty<number>>;
  /** The boards' own, for a file that carries none. A file's codebook is kept, if it has as many levels. */
  codebooks?: Partial<ByParty<Codebook>>;
  onNote?: NoteListener;
}
