import { z } from 'zod';
import { VERSION } from '../../core/version.js';
import { REFUSAL_CODES } from '../refusal.js';
import { recordSchema, REQUESTS, type RequestKind } from '../requests.js';
import { statusSchema } from '../status.js';
import { streamQuerySchema } from './event-streams.js';
import { API_ROOT, STREAM_NAME } from './routes.js';

type JsonSchema = z.core.JSONSchema.BaseSchema;

const refusalSchema = z.object({ error: z.object({ code: z.enum(REFUSAL_CODES), message: z.string() }) });
const healthSchema = z.object({ ok: z.boolean() });

const SHARED: Record<string, z.ZodType> = { Status: statusSchema, Refusal: refusalSchema };

/** As input, an object is open to further keys, which lets a later version add to its answers. */
const jsonSchemaOf = (schema: z.ZodType): JsonSchema => ({
  ...z.toJSONSchema(schema, { io: 'input' }),
  $schema: undefined,
});

function content(schema: z.ZodType, mediaType = 'application/json'): object {
  const name = Object.keys(SHARED).find((key) => SHARED[key] === schema);
  return {
    content: { [mediaType]: { schema: name ? { $ref: `#/components/schemas/${name}` } : jsonSchemaOf(schema) } },
  };
}

function operation(name: string, summary: string, answer: object, more: object = {}): object {
  const operationId = name.replace(/\/(\w)/, (_, first: string) => first.toUpperCase());
  const responses = {
    200: { description: 'Done', ...answer },
    default: { description: 'Refused or failed', ...content(refusalSchema) },
  };
  return { operationId, summary, responses, ...more };
}

function inQuery(schema: z.ZodType): object {
  const fields = Object.entries(jsonSchemaOf(schema).properties ?? {});
  return { parameters: fields.map(([name, field]) => ({ name, in: 'query', explode: false, schema: field })) };
}

function pathItem(name: string, kind: RequestKind): object {
  const answer = content(kind.answer);
  if (kind.method === 'GET') return { get: operation(name, kind.summary, answer, inQuery(kind.arguments)) };
  return { post: operation(name, kind.summary, answer, { requestBody: content(kind.arguments) }) };
}

function probe(operationId: string, summary: string): object {
  const responses = {
    200: { description: 'Yes', ...content(healthSchema) },
    503: { description: 'No', ...content(healthSchema) },
  };
  return { get: { operationId, summary, responses, security: [] } };
}

export function openApiDocument(): object {
  const requests = Object.entries(REQUESTS).map(([name, kind]): [string, object] => [
    `${API_ROOT}/${name}`,
    pathItem(name, kind),
  ]);
  const stream = content(recordSchema, 'application/x-ndjson');
  return {
    openapi: '3.1.0',
    info: {
      title: 'irsd',
      version: VERSION,
      description: 'Watches and steers the control loop. Rates are in bit/s/Hz.',
    },
    security: [{}, { token: [] }],
    paths: {
      ...Object.fromEntries(requests),
      [`${API_ROOT}/${STREAM_NAME}`]: {
        get: operation(STREAM_NAME, 'Events as they happen; skip blank lines', stream, inQuery(streamQuerySchema)),
      },
      '/healthz': probe('health', 'Whether the loop makes progress'),
      '/readyz': probe('readiness', 'Whether there is a design, and every link is up'),
      '/metrics': { get: operation('metrics', 'For Prometheus', content(z.string(), 'text/plain')) },
    },
    components: {
      schemas: Object.fromEntries(Object.entries(SHARED).map(([name, schema]) => [name, jsonSchemaOf(schema)])),
      securitySchemes: { token: { type: 'http', scheme: 'bearer' } },
    },
  };
}
