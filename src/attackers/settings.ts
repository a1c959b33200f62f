import { z } from 'zod';

export const seedShape = { seed: z.int().min(0).default(1).describe("For the attacker's own draws") };

/** The keys of every attacker that works from a model of the channel. */
export const knowledgeShape = {
  ...seedShape,
  channelError: z
    .number()
    .min(0)
    .max(10)
    .default(0)
    .describe('RMS error of each gain that she knows, relative to its link'),
  delayRounds: z.int().min(0).max(1000).default(0).describe('She answers what she saw this many rounds ago'),
  readsControl: z
    .enum(['none', 'design', 'draws'])
    .default('design')
    .describe("none: she guesses Alice's design; design: she reads it, but not hop's draws; draws: those too"),
};

export type Knowledge = z.output<z.ZodObject<typeof knowledgeShape>>;
