import { z } from 'zod';
import * as kinds from './kinds.js';
import { receiverSettingsSchema } from './settings.js';

/** Opened by the simulated bench, which knows the scene. */
const simulatedReceiverSchema = receiverSettingsSchema.partial({ noiseDbm: true }).extend({
  kind: z.literal('simulated'),
});

export const receiverConfigSchema = z.discriminatedUnion('kind', [
  simulatedReceiverSchema,
  ...Object.values(kinds).map(({ schema }) => schema),
]);

export type ReceiverConfig = z.output<typeof receiverConfigSchema>;
