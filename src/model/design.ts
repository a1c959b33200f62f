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

const mixedActionSchema = actionSchema.extend({ probability });
const radians = z.array(z.number()).max(MAX_CELLS);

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
  converged: z.boolean().optional().describe("Whether the method's own stopping rule ended it"),
  dualityGap: z.number().optional().describe('The largest relative gap of any semidefinite relaxation solved'),
  continuousPhases: z
    .object({ bob: radians, eve: radians.optional() })
    .optional()
    .describe('For each cell, before quantisation'),
  mix: z.array(mixedActionSchema).optional(),
  gameValue: z.number().optional(),
  gameBounds: z.object({ lower: z.number(), upper: z.number() }).optional().describe("Proven to hold the game's value"),
  exploitability: z
    .object({ found: z.number(), proven: z.boolean().describe('Whether every pattern of both sides was tried') })
    .optional()
    .describe('What the two sides together gain by their best responses to the mixes'),
  bobMix: mixOfPatterns.optional(),
  eveMix: mixOfPatterns.optional(),
});

export type Action = z.infer<typeof actionSchema>;
export type MixedAction = z.infer<typeof mixedActionSchema>;
export type Design = z.infer<typeof designSchema>;
