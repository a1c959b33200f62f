import { z } from 'zod';
import { MAX_ANTENNAS, MAX_CELLS, MAX_LEVELS } from './limits.js';

export const DESIGN_FORMAT = 'irsd-design/1';

export const patternSchema = z
  .array(
    z
      .int()
      .min(0)
      .max(MAX_LEVELS - 1),
  )
  .max(MAX_CELLS);

const perAntenna = z.array(z.number()).min(1).max(MAX_ANTENNAS);

export const beamformerSchema = z
  .object({ re: perAntenna, im: perAntenna })
  .refine(({ re, im }) => re.length === im.length, 'expected re and im of the same length');

/** What Alice controls: a state for every cell of Bob's surface, and a beamformer in sqrt(W). */
export const actionSchema = z.object({ states: patternSchema, beamformer: beamformerSchema });

const probability = z.number().min(0).max(1);
const mixOfPatterns = z.array(z.object({ probability, states: patternSchema }));

export const designSchema = actionSchema.extend({
  format: z.literal(DESIGN_FORMAT),
  method: z.string(),
  rate: z.object({
    worstCase: z.number().describe('Under eveStates, the most harmful reply found'),
    certified: z.number().describe('Proven under every reply of the modelled surface'),
    withinError: z.number().optional().describe("Certified for every channel within the estimate's stated error"),
  }),
  eveStates: patternSchema,
  transmit: z.boolean().describe('False when no positive rate is certified'),
  solveMs: z.number(),
  work: z.int().optional().describe('Units of search completed; as maxWork it repeats a time-limited solve'),
  claim: z.object({ rate: z.number(), assumes: z.string() }).optional().describe("The method's own figure"),
  trace: z
    .array(z.object({ iteration: z.int(), step: z.string(), bob: z.number(), eve: z.number(), secrecy: z.number() }))
    .optional(),
  mix: z.array(actionSchema.extend({ probability })).optional(),
  gameValue: z.number().optional(),
  bobMix: mixOfPatterns.optional(),
  eveMix: mixOfPatterns.optional(),
});

export type Action = z.infer<typeof actionSchema>;
export type Design = z.infer<typeof designSchema>;
