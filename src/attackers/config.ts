import { z } from 'zod';

export const attackerConfigSchema = z.strictObject({ kind: z.literal('best-reply') });

export type AttackerConfig = z.output<typeof attackerConfigSchema>;
