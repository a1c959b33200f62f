import { z } from 'zod';
import type { Clock } from '../core/clock.js';
import type { Band } from '../model/band.js';
import { READING_KINDS } from '../model/reading.js';
import type { ReceiverName } from '../model/receivers.js';
import type { MqttSession } from '../transports/mqtt-session.js';

/** The keys that every kind of receiver has. */
export const receiverSettingsSchema = z.strictObject({
  reading: z.enum(READING_KINDS).default('complex'),
  noiseDbm: z.number().min(-250).max(100).describe('Noise power in the band of the secret signal'),
  timeoutMs: z.number().positive().max(600_000).default(2000).describe('For one reading'),
});

export interface ReceiverContext extends Band {
  name: ReceiverName;
  antennas: number;
  clock: Clock;
  mqtt?: { session: MqttSession; prefix: string };
}
