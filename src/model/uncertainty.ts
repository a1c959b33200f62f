import { z } from 'zod';
import { MAX_SUBCARRIERS } from './limits.js';
import { checkReceiverNames, receiversOf, type ByReceiver, type ReceiverName } from './receivers.js';

const size = z.number().min(0);

/** Standard deviations of each real part of a gain's error, from which each design gets a bound of its own. */
const designErrorSchema = z.object({
  deviation: size.describe('Of the fit, at an optimised design. Any draws take its place'),
  widening: size.describe("Multiplies the fit's error, for being itself estimated"),
  additive: size.describe('Of what the model misses, at any amplitude'),
  relative: size.describe('Of what the model misses, as a fraction of the amplitude'),
});

/** Amplitudes are gains through a unit-norm beamformer: the square root of received over transmitted power. */
const receiverErrorSchema = z.looseObject({
  radius: size.describe('Bound on the error of the amplitude at an optimised design, under any reply'),
  nullRadius: size
    .optional()
    .describe('The same in a null, if `radius` is for a peak: it bounds the noise that leaks to Bob'),
  atDesign: designErrorSchema.optional(),
  unbounded: z.boolean().optional().describe('The soundings set no bound on the error, so no rate is promised'),
  heldOutDb: size.optional().describe('RMS error of the predicted power on readings held back'),
  typical: size.optional().describe('Standard deviation of the predicted amplitude at an arbitrary pattern'),
  reading: z
    .object({
      additive: size.describe('Standard deviation that is the same at any amplitude'),
      relative: size.describe('Standard deviation as a fraction of the amplitude'),
      floor: size.describe('Amplitude of the noise that the readings include; 0 if they hold signal alone'),
    })
    .optional()
    .describe('How the amplitude of one reading scatters about the model'),
  band: z
    .object({
      taps: z.int().min(1).max(MAX_SUBCARRIERS).describe('How many shapes across the band were fitted'),
      shared: size.max(1).describe("The share of a reading's variance that neighbouring subcarriers have in common"),
    })
    .optional()
    .describe('Over a band, where every other figure is for one subcarrier'),
  draws: z
    .array(z.object({ re: z.array(z.number()), im: z.array(z.number()) }))
    .min(1)
    .optional()
    .describe("Possible errors of the direct row and the cascades' rows, Bob's surface first, one row after another"),
});

/** How far an estimated channel can be trusted. */
export const uncertaintySchema = z
  .object({
    confidence: z.number().gt(0).lt(1).describe('Probability that all receivers are within their radii'),
    bob: receiverErrorSchema,
    eve: receiverErrorSchema.optional(),
  })
  .catchall(receiverErrorSchema)
  .superRefine((value, context) =>
    checkReceiverNames(value, context, ['confidence']),
  ) as z.ZodType as z.ZodType<Uncertainty>;

export type ReceiverError = z.infer<typeof receiverErrorSchema>;
export type DesignError = z.infer<typeof designErrorSchema>;
export type Uncertainty = ByReceiver<ReceiverError> & { confidence: number };
export type ReadingScatter = NonNullable<ReceiverError['reading']>;

/** Standard deviations in a radius, roughly. */
export const RADIUS_DEVIATIONS = 2.5;

/** By how much the gain through a unit-norm beamformer may be lower at Bob, and higher at Eve, than estimated. */
export function errorRadius(uncertainty: Uncertainty | undefined, receiver: ReceiverName): number {
  return uncertainty?.[receiver].radius ?? 0;
}

/** By how much the gain through a unit-norm beamformer may be higher than estimated, where that aims a null. */
export function nullRadius(uncertainty: Uncertainty | undefined, receiver: ReceiverName): number {
  return uncertainty?.[receiver].nullRadius ?? errorRadius(uncertainty, receiver);
}

/** No rate above this is promised: 0 if any receiver's error has no bound. */
export function mostPromised(uncertainty: Uncertainty | undefined): number {
  return uncertainty && receiversOf(uncertainty).some((name) => uncertainty[name].unbounded) ? 0 : Infinity;
}
