import { z } from 'zod';
import { frequenciesSchema } from '../model/band.js';
import { beamformerSchema, designSchema, patternSchema } from '../model/design.js';
import { READING_KINDS } from '../model/reading.js';
import { byReceiverSchema, type SomeReceivers } from '../model/receivers.js';

export const RUN_FORMAT = 'irsd-run/1';

const party = z.enum(['bob', 'eve']);
const seqOf = (what: string): z.ZodInt => z.int().describe(`The seq of ${what}`);
const someReceivers = <T extends z.ZodType>(value: T): z.ZodType<SomeReceivers<z.output<T>>> =>
  z.record(z.string(), value);
const forSurfaces = <T extends z.ZodType>(value: T): z.ZodObject<{ bob: T; eve: z.ZodOptional<T> }> =>
  z.object({ bob: value, eve: value.optional() });
const event = <Type extends string, Shape extends z.ZodRawShape>(
  type: Type,
  description: string,
  shape: Shape,
): z.ZodObject<{ type: z.ZodLiteral<Type> } & Shape> =>
  z.object({ type: z.literal(type), ...shape }).describe(description);

const complexList = z.object({ re: z.array(z.number()), im: z.array(z.number()) });
const rates = z.object({ bob: z.number(), eve: z.number(), secrecy: z.number() });
const purpose = z.enum(['training', 'tracking', 'verification', 'design', 'hop', 'attack', 'probe', 'manual', 'stop']);

export const boardIdentitySchema = z.object({
  driver: z.string(),
  label: z.string(),
  rows: z.int(),
  columns: z.int(),
  levels: z.int(),
  firmware: z.string().optional(),
  serialNumber: z.string().optional(),
});

const benchSurface = boardIdentitySchema.extend({
  codebook: complexList,
  bandCodebooks: z.array(complexList).optional(),
  elementOf: z.array(z.int()).describe('For each cell, the element that it moves with; -1 if it is fixed'),
  cellStates: z.array(z.array(z.int())).optional().describe('As in a channel file'),
});

export const runEventSchema = z.discriminatedUnion('type', [
  event('start', 'The first event', {
    format: z.literal(RUN_FORMAT),
    runId: z.string(),
    version: z.string(),
    node: z.string(),
    host: z.string(),
    pid: z.int(),
    config: z.unknown().describe('With every default and seed, and no secrets'),
  }),
  event('bench', 'Boards and receivers were opened', {
    antennas: z.int(),
    frequenciesHz: frequenciesSchema.optional(),
    powerDbm: z.number(),
    noiseDbm: byReceiverSchema(z.number()),
    surfaces: forSurfaces(benchSurface),
    receivers: byReceiverSchema(z.object({ label: z.string(), reading: z.enum(READING_KINDS) })).optional(),
  }),
  event('cycle', 'A cycle began', { cycle: z.int() }),
  event('command', 'Written before the pattern is sent', { surface: party, purpose, states: patternSchema }),
  event('ack', 'The board holds the pattern', {
    surface: party,
    command: seqOf('the command'),
    latencyMs: z.number(),
    attempts: z.int(),
  }),
  event('reading', 'What the receivers read under the last acknowledged patterns', {
    purpose,
    beamformer: beamformerSchema.optional(),
    readings: byReceiverSchema(
      z.union([complexList, z.object({ powerDbm: z.number(), spectrumDbm: z.array(z.number()).optional() })]),
    ),
  }),
  event('channel', 'A channel was estimated or loaded', {
    source: z.string(),
    channel: z.unknown().describe('As in a channel file'),
    fit: z
      .object({
        readings: z.array(seqOf('a reading')),
        surfaces: z.array(party).describe('Those that followed the training'),
        seed: z.int(),
        bestEffort: z.boolean().optional(),
      })
      .optional(),
  }),
  event('design', 'A design was solved for, or an earlier one scored again', {
    channel: seqOf('its channel'),
    design: designSchema,
    solver: z.unknown().optional().describe('The settings of the solve'),
    warmStart: seqOf('the design that the search started from').optional(),
    rescored: seqOf('the design that was scored again').optional(),
  }),
  event('check', 'A prediction beside its measurement', {
    design: seqOf('the design'),
    reading: seqOf('the reading'),
    receivers: someReceivers(z.object({ predictedDbm: z.number(), measuredDbm: z.number(), agrees: z.boolean() })),
  }),
  event('certificate', 'What the transmitter was told', {
    holds: z.boolean(),
    reason: z.string().optional(),
    promised: z.number().optional().describe('The rate on offer, while it holds'),
  }),
  event('hop', 'A draw from the mix', { design: seqOf('the design'), index: z.int() }),
  event('attack', "The attacker's move", {
    attacker: z.string(),
    states: patternSchema,
    position: z.array(z.number()).optional().describe('Where a walking Eve stands, in metres'),
  }),
  event('result', 'A cycle ended. Rates are in bit/s/Hz, averaged over its hops', {
    cycle: z.int(),
    method: z.string(),
    design: seqOf('the design'),
    rate: designSchema.shape.rate,
    transmit: z.boolean(),
    reason: z.string().optional().describe('Why Alice may not send'),
    ...designSchema.pick({ eavesdroppers: true, limitedBy: true, gainDb: true }).shape,
    measured: rates.optional().describe("From the receivers, under the attacker's move"),
    truth: rates.optional().describe("From a simulated scene's true channel"),
    durationMs: z.number(),
  }),
  event('board', "A board's state became known or unknown", {
    surface: party,
    state: z.enum(['ready', 'unknown']),
    cause: z.string().optional(),
  }),
  event('fault', 'Something failed', { source: z.string(), cause: z.string(), recovery: z.string() }),
  event('warning', 'A doubt about the results', { message: z.string() }),
  event('control', "An operator's request", { request: z.string(), detail: z.unknown().optional() }),
  event('stop', 'The last event. A run without it has crashed', {
    reason: z.enum(['finished', 'stopped', 'failed']),
    cause: z.string().optional(),
  }),
]);

export const stampSchema = z.object({
  seq: z.int().describe('From 0, with no gaps'),
  monotonicMs: z.number().describe('Since the start of the run'),
  wallMs: z.number().describe('Since 1970, UTC'),
});

export type RunEvent = z.infer<typeof runEventSchema>;
export type RunRecord = RunEvent & z.infer<typeof stampSchema>;
export type EventOf<Type extends RunEvent['type']> = Extract<RunEvent, { type: Type }>;
export type Purpose = z.infer<typeof purpose>;
