// The published JSON Schemas are generated from the validators. `npm run schemas` rewrites them.
import { expect, it } from 'vitest';
import { z } from 'zod';
import { configSchema } from './config/schema.js';
import { manifestSchema, trialResultSchema } from './experiments/results.js';
import { experimentSchema } from './experiments/schema.js';
import { designSchema } from './model/design.js';
import { runEventSchema, stampSchema } from './runlog/records.js';

const blob = z.object({ $blob: z.string() }).describe('Stored apart, in blobs/<first two characters>/<hash>.json');
const SCALARS = ['string', 'number', 'boolean', 'enum', 'literal'];

function asStored(field: z.ZodType): z.ZodType {
  if (field instanceof z.ZodOptional)
    return asStored(field.unwrap() as z.ZodType)
      .optional()
      .describe(field.description ?? '');
  return SCALARS.includes(field.type) ? field : z.union([field, blob]);
}

const storedEvents = runEventSchema.options.map(({ shape, description = '' }) => {
  const fields = Object.entries(shape).map(([key, field]) => [key, asStored(field)]);
  return stampSchema.extend(Object.fromEntries(fields)).describe(description);
});

it.each([
  ['config', 'An irsd configuration', configSchema],
  ['experiment', 'An irsd experiment', experimentSchema],
  ['design', 'A design, as irsd solve prints it', designSchema],
  ['run-event', "One line of a run's log", z.union(storedEvents)],
  ['results-manifest', "An experiment's manifest.json", manifestSchema],
  ['trial', "One line of an experiment's trials.ndjson", trialResultSchema],
])('schemas/%s.schema.json is up to date', async (name, title, schema) => {
  const json = { title, ...z.toJSONSchema(schema, { io: 'input', target: 'draft-7' }) };
  const withoutNoise = (_: string, value: unknown) =>
    value === '' || (typeof value === 'number' && Math.abs(value) === Number.MAX_SAFE_INTEGER) ? undefined : value;
  await expect(`${JSON.stringify(json, withoutNoise, 2)}\n`).toMatchFileSnapshot(`../schemas/${name}.schema.json`);
});
