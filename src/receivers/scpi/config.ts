import { z } from 'zod';
import { READING_KINDS } from '../../model/reading.js';
import { readAddress, type TcpAddress } from '../../transports/address.js';
import { receiverSettingsSchema } from '../settings.js';

const commandSchema = z.string().regex(/^[!-~][ -~]*$/, 'expected one line of ASCII');
const commandsSchema = z.array(commandSchema).max(256);

export const isQuery = (command: string): boolean => command.replace(/"[^"]*"|'[^']*'/g, '').includes('?');
const querySchema = commandSchema.refine(isQuery, 'expected a query, with a ?');

const isTcp = (url: string): boolean => (readAddress(url) as Partial<TcpAddress>).scheme === 'tcp';

export const schema = receiverSettingsSchema.extend({
  kind: z.literal('scpi'),
  url: z.string().refine(isTcp, 'expected tcp://host:port; the port is usually 5025'),
  reading: z.enum(READING_KINDS).describe('power from a spectrum analyser, complex from a network analyser'),
  format: z.enum(['text', 'real32', 'real64']).default('text'),
  byteOrder: z.enum(['little', 'big']).default('little').describe('Of real32 and real64'),
  point: z
    .union([z.enum(['mean', 'peak']), z.int().min(0)])
    .optional()
    .describe('Which part of the trace to read: by default the mean power, or the only complex point'),
  noiseBandwidth: z
    .number()
    .min(0.5)
    .max(2)
    .optional()
    .describe("Over a band: the resolution filter's noise bandwidth over its 3 dB width, by default 1.06"),
  commands: z
    .strictObject({
      setup: commandsSchema.default([]).describe('Your own settings, sent first on each connection'),
      single: commandsSchema.default(['INIT:CONT OFF']).describe('Stops free-running sweeps'),
      format: commandsSchema.optional().describe('Selects the unit, format and byte order'),
      trigger: commandsSchema.default(['INIT:IMM;*OPC?']).describe('Makes one sweep and waits for its end'),
      data: z.array(querySchema).min(1).optional().describe('Fetches the trace; if complex, one for each antenna'),
      frequencies: z
        .array(querySchema)
        .min(1)
        .max(2)
        .optional()
        .describe("Over a band: one query for every point's frequency, or two for the ends of a linear sweep"),
      sweepType: querySchema
        .nullish()
        .describe('Over a band: shows that the sweep is linear; null to take it on trust'),
      resolution: querySchema.optional().describe('Over a band: reads the resolution bandwidth'),
      detector: querySchema
        .nullish()
        .describe('Over a band: shows that the detector reads mean power; null to take it on trust'),
      error: querySchema.nullable().default('SYST:ERR?').describe('Reads the error queue; null if there is none'),
    })
    .prefault({}),
});

export type Config = z.output<typeof schema>;
