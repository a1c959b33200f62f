import { z } from 'zod';
import type { ComplexVector } from '../math/complex.js';
import { frequenciesSchema } from './band.js';
import { MAX_ANTENNAS, MAX_CELLS, MAX_LEVELS, MAX_SUBCARRIERS } from './limits.js';

const DESIGN_FORMATS = ['irsd-design/1', 'irsd-design/2'] as const;

export const patternSchema = z
  .array(
    z
      .int()
      .min(0)
      .max(MAX_LEVELS - 1),
  )
  .max(MAX_CELLS);

const MAX_WEIGHTS = MAX_ANTENNAS * MAX_SUBCARRIERS;
const perAntenna = z.array(z.number()).min(1).max(MAX_WEIGHTS);

export const beamformerSchema = z
  .object({ re: perAntenna, im: perAntenna })
  .refine(({ re, im }) => re.length === im.length, 'expected re and im of the same length');

const perAntennaAndStream = z.array(z.array(z.number()).min(1).max(MAX_ANTENNAS)).min(1).max(MAX_WEIGHTS);

export const noiseSchema = z
  .object({ re: perAntennaAndStream, im: perAntennaAndStream })
  .refine(
    ({ re, im }) => re.length === im.length && [...re, ...im].every((row) => row.length === re[0].length),
    'expected re and im of the same size, with rows of one length',
  )
  .describe('Antennas x streams, in sqrt(W). Alice adds this times independent unit Gaussian streams');

/** What Alice controls: a state for every cell of Bob's surface, a beamformer in sqrt(W), and any artificial noise. */
export const actionSchema = z.object({
  states: patternSchema,
  beamformer: beamformerSchema,
  noise: noiseSchema.optional(),
});

const probability = z.number().min(0).max(1);
const mixOfPatterns = z.array(z.object({ probability, states: patternSchema }));

const mixedActionSchema = actionSchema.extend({ probability });
const radians = z.array(z.number()).max(MAX_CELLS);

export const designSchema = actionSchema.extend({
  format: z.enum(DESIGN_FORMATS),
  method: z.string(),
  rate: z.object({
    promised: z.number().optional().describe('The rate at which Alice may code. Early designs lack it'),
    worstCase: z.number().describe('Under eveStates, the most harmful reply found'),
    certified: z.number().describe('Proven under every reply of the modelled surface'),
    withinError: z.number().optional().describe("Certified for every channel within the estimate's stated error"),
    atOutage: z.number().optional().describe("Holds at all but the share `outage` of the zone's positions"),
    upperBound: z.number().optional().describe('No design of this kind has a better worst case'),
  }),
  frequenciesHz: frequenciesSchema.optional(),
  eavesdroppers: z
    .int()
    .min(0)
    .optional()
    .describe("How many were allowed for; 1 if absent. With 0, rates are Bob's own"),
  colluding: z.boolean().optional().describe('Whether the eavesdroppers combine what they hear'),
  limitedBy: z.string().optional().describe('The eavesdropper who hears most in the worst case'),
  outage: z.number().optional().describe('The share of positions that atOutage leaves out'),
  gainDb: z.number().optional().describe("With no eavesdropper: Bob's signal over that with every cell in state 0"),
  eveStates: patternSchema,
  transmit: z.boolean().describe('False unless the promised rate is positive'),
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
/** A design as it is made. One read from a file may lack the promise. */
export type ScoredDesign = Design & { rate: { promised: number } };
export type Noise = z.infer<typeof noiseSchema>;

/** The rate to quote, also for a design that was stored with none. */
export const promisedRate = ({ promised, atOutage, withinError, certified }: Design['rate']): number =>
  promised ?? atOutage ?? withinError ?? certified;

/** False when no eavesdropper was allowed for: the rates are then Bob's own, and nothing is secret. */
export const isSecret = ({ eavesdroppers }: Pick<Design, 'eavesdroppers'>): boolean => eavesdroppers !== 0;

/** Sets all that follows from a design's rates and noise: the promise, `transmit` and the oldest format that fits. */
export function completed<T extends Omit<Design, 'format' | 'transmit'>>(design: T): T & ScoredDesign {
  const { worstCase, certified, withinError, atOutage, upperBound } = design.rate;
  const promised = promisedRate({ worstCase, certified, withinError, atOutage });
  const isWide = [design.noise, design.frequenciesHz, atOutage, upperBound].some((part) => part !== undefined);
  const format = DESIGN_FORMATS[isWide ? 1 : 0];
  return Object.assign({ format }, design, { format, rate: { ...design.rate, promised }, transmit: promised > 0 });
}

/** The beamformer of each stream of noise. */
export function noiseStreams(noise: Noise | undefined): ComplexVector[] {
  return (noise?.re[0] ?? []).map((_, stream) => ({
    re: Float64Array.from(noise?.re ?? [], (row) => row[stream]),
    im: Float64Array.from(noise?.im ?? [], (row) => row[stream]),
  }));
}

/** The inverse of `noiseStreams`, for one stream or more. */
export function noiseOf(streams: readonly ComplexVector[]): Noise {
  const part = (key: 're' | 'im'): number[][] =>
    Array.from(streams[0][key], (_, antenna) => streams.map((stream) => stream[key][antenna]));
  return { re: part('re'), im: part('im') };
}
