import { z } from 'zod';
import type { BySurface } from '../../model/channel.js';
import type { Codebook } from '../../model/codebook.js';
import { MAX_EAVESDROPPERS } from '../../model/limits.js';
import type { SomeReceivers } from '../../model/receivers.js';
import type { NoteListener } from '../refusal.js';
import { LINK_NAMES } from './names.js';

const ownName = z.string().min(1).optional();
const ownNames = Object.fromEntries(LINK_NAMES.map((name) => [name, ownName]));

/** How to find a channel in a file that was not written for irsd. */
export const channelFileSettingsSchema = z.strictObject({
  variables: z
    .strictObject(ownNames as Record<(typeof LINK_NAMES)[number], typeof ownName>)
    .optional()
    .describe(
      "The file's own name for each link: G, a struct's field as in csi.G, a part as in H(2,:), or conj(G) for its conjugate",
    ),
  eavesdroppers: z
    .int()
    .min(0)
    .max(MAX_EAVESDROPPERS)
    .optional()
    .describe('How many the arrays that end at Eve hold, for a file that does not say. 0 if there are no such arrays'),
  realisation: z.int().min(1).optional().describe('Which of the stacked realisations to take, counted from 1'),
  realisationAxis: z.enum(['first', 'last']).optional().describe('Needed only when the shapes fit both'),
  subcarrierAxis: z.enum(['first', 'last']).optional().describe('Needed only when the shapes fit both'),
  matrixRows: z.enum(['elements', 'antennas']).optional().describe('What the rows of a square matrix stand for'),
});

export type ChannelFileSettings = z.infer<typeof channelFileSettingsSchema>;

export interface ChannelOptions extends ChannelFileSettings {
  /** Overrides the file's. */
  powerDbm?: number;
  /** Overrides the file's. `eve` also serves each further eavesdropper that has no noise of its own. */
  noiseDbm?: number | SomeReceivers<number>;
  /** Ideal levels for a file that carries no codebook. With neither this nor `codebooks`, 2. */
  levels?: Partial<BySurface<number>>;
  /** The boards' own, for a file that carries none. A file's codebook is kept, if it has as many levels. */
  codebooks?: Partial<BySurface<Codebook>>;
  /** Likewise, one for each subcarrier of a band. */
  bandCodebooks?: Partial<BySurface<Codebook[]>>;
  /** The band, for a file that does not give it. One that does must agree. */
  frequenciesHz?: number[];
  onNote?: NoteListener;
  /** Receives each number that is probably in the wrong unit. Without it, `onNote` does. */
  onWarning?: NoteListener;
}
