import { z } from 'zod';
import { mqttReceiverSchema } from './mqtt.js';
import { receiverSettingsSchema } from './settings.js';

/** Opened by the simulated bench, which knows the scene. */
const simulatedReceiverSchema = receiverSettingsSchema.partial({ noiseDbm: true }).extend({
  kind: z.literal('simulated'),
});

export const receiverConfigSchema = z.discriminatedUnion('kind', [simulatedReceiverSchema, mqttReceiverSchema]);

export type ReceiverConfig = z.output<typeof receiverConfigSchema>;
