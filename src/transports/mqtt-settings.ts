import { z } from 'zod';

export const topicSchema = z
  .string()
  .max(256)
  .regex(/^[^+#$/\0][^+#\0]*(?<!\/)$/, 'expected a topic with no + or #, no leading $ and no / at either end')
  // MQTT lets a broker hang up on these, and mosquitto does.
  .refine((topic) => !/[\p{Cc}\p{Cs}\p{Noncharacter_Code_Point}]/u.test(topic), 'expected no control characters');

/** How to log in to a broker. Keys that end in File are paths. */
export const mqttAccessSchema = z.strictObject({
  username: z.string().optional(),
  passwordFile: z.string().optional().describe('File that holds the password'),
  passwordEnv: z.string().optional().describe('Environment variable that holds the password'),
  caFile: z.string().optional().describe("Certificate of the authority that signed the broker's"),
  certFile: z.string().optional().describe('Client certificate'),
  keyFile: z.string().optional().describe('Key of the client certificate'),
  version: z.literal(['3.1.1', '5', 5]).default('3.1.1'),
});

export const mqttSettingsSchema = mqttAccessSchema.extend({
  url: z.url({ protocol: /^mqtts?$/, hostname: /./, error: 'expected mqtt://host:port or mqtts://host:port' }),
  prefix: topicSchema.default('irsd'),
});

export type MqttAccess = z.output<typeof mqttAccessSchema>;
export type MqttSettings = z.output<typeof mqttSettingsSchema>;
