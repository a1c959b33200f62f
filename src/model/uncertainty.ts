import { z } from 'zod';
import type { ByParty } from './channel.js';

const receiverErrorSchema = z.looseObject({
  radius: z.number().min(0).describe('Bound on the error of the amplitude gain through a unit-norm beamformer'),
  heldOutDb: z.number().min(0).optional().describe('RMS error of the predicted power on readings held back'),
});

/** How far an estimated channel can be trusted. */
export const uncertaintySchema = z.object({
  confidence: z.number().gt(0).lt(1).describe('Probability that both receivers are within their radii'),
  bob: receiverErrorSchema,
  eve: receiverErrorSchema,
});

export type Uncertainty = z.infer<typeof uncertaintySchema>;

/** By how much the gain through a unit-norm beamformer may be lower at Bob, and higher at Eve, than estimated. */
export function errorRadii(uncertainty: Uncertainty | undefined): ByParty<number> {
  return { bob: uncertainty?.bob.radius ?? 0, eve: uncertainty?.eve.radius ?? 0 };
}
