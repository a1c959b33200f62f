import { z } from 'zod';

/** The `retention` section of a config. With neither key, nothing is ever removed. */
export const retentionSchema = z
  .strictObject({
    maxTotalMb: z.number().min(1).optional().describe('Remove the oldest logs in `runs` once they take more than this'),
    maxAgeDays: z.number().positive().optional().describe('Remove logs that were last written longer ago than this'),
  })
  .prefault({});

export type Retention = z.output<typeof retentionSchema>;
