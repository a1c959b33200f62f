import { z } from 'zod';
import { MAX_CELLS, MAX_LEVELS, MAX_SUBCARRIERS } from '../model/limits.js';
import { readAddress } from '../transports/address.js';
import { mqttAccessSchema } from '../transports/mqtt-settings.js';
import { DRIVER_NAMES } from './registry.js';

const count = z.int().min(1).max(MAX_CELLS);
const index = z.int().min(0);

const url = z.string().superRefine((text, context) => {
  const address = readAddress(text);
  if (typeof address === 'string') context.addIssue({ code: 'custom', message: address, continue: false });
});

const codebook = z
  .array(z.strictObject({ magnitudeDb: z.number().min(-100).max(40).default(0), phaseDeg: z.number() }))
  .min(2)
  .max(MAX_LEVELS);

const mounting = {
  rotate: z.literal([0, 90, 180, 270]).optional().describe('Degrees clockwise from upright, seen from the front'),
  mirror: z.boolean().optional().describe("The board's columns run from right to left; applied before rotate"),
  panel: z.int().min(1).optional().describe('openris: which of the panels behind the URL; 1 if absent'),
  serialNumber: z
    .union([z.string().min(1), z.int().min(0)])
    .transform(String)
    .pipe(z.string())
    .optional()
    .describe('Of the board or its USB device, as "irsd board identify" and "list" show. Any other board is refused'),
};

const tileSchema = z.strictObject({
  url: url.optional().describe("Where this tile is; the surface's url if absent"),
  ...mounting,
});

export const surfaceFields = z.strictObject({
  driver: z.enum(DRIVER_NAMES),
  url: url.optional().describe('serial:///dev/ttyUSB0, tcp://host:port, or mqtt[s]://host:port/topic'),
  group: z
    .strictObject({ rows: count.default(1), columns: count.default(1) })
    .prefault({})
    .describe('The block of cells that move together'),
  rows: count.optional().describe('Of the whole surface. A board that differs is refused'),
  columns: count.optional(),
  levels: z.int().min(2).max(MAX_LEVELS).optional().describe('States of a cell'),
  codebook: codebook.optional().describe("The reflection of each state, in place of the driver's"),
  codebooks: z
    .array(z.strictObject({ frequencyHz: z.number().min(1e6), codebook }))
    .min(2)
    .max(MAX_SUBCARRIERS)
    .optional()
    .describe('In place of codebook: one for each of some rising frequencies, interpolated between them'),
  frequencyHz: z.number().min(1e6).optional().describe('The carrier, for a measured codebook and for steering'),
  pitchMm: z
    .strictObject({ across: z.number().positive(), down: z.number().positive() })
    .optional()
    .describe('Between the centres of neighbouring cells as mounted, for steering'),
  ...mounting,
  tiles: z
    .array(z.array(tileSchema).min(1).max(16))
    .min(1)
    .max(16)
    .optional()
    .describe('Rows of boards, from the top left as seen from the front'),
  polarisation: z.enum(['both', 'first', 'second']).optional().describe("openris: which of a cell's bits to drive"),
  deadCells: z
    .array(z.union([index, z.tuple([index, index])]))
    .max(MAX_CELLS)
    .default([])
    .describe('Cells kept in state 0: each a cell number or [row, column], from 0'),
  answerTimeoutMs: z.number().min(1).max(60_000).default(250).describe('For one answer, beyond its time on the wire'),
  recoveryTimeoutMs: z.number().min(1).max(600_000).default(5000).describe('An update that takes longer fails'),
  heartbeatMs: z.number().min(10).max(3_600_000).default(500).describe('How often an idle board is checked'),
  mqtt: mqttAccessSchema.optional().describe("How to log in to the board's broker, if not as the mqtt section says"),
});

export type SurfaceConfig = z.output<typeof surfaceFields>;
export type SurfaceConfigInput = z.input<typeof surfaceFields>;
