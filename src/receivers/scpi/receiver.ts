import { z } from 'zod';
import { IrsdError, messageOf } from '../../core/errors.js';
import { READING_KINDS, type Reading } from '../../model/reading.js';
import { readAddress, type TcpAddress } from '../../transports/address.js';
import { tcpConnector } from '../../transports/tcp.js';
import { quoted } from '../parse-reading.js';
import type { Receiver } from '../receiver.js';
import { receiverSettingsSchema, type ReceiverContext } from '../settings.js';
import { Instrument } from './instrument.js';
import { textOf, type ScpiSession } from './session.js';
import { gainOf, numbersIn, powerDbmOf } from './trace.js';

const commandSchema = z.string().regex(/^[!-~][ -~]*$/, 'expected one line of ASCII');
const commandsSchema = z.array(commandSchema).max(256);

const isQuery = (command: string): boolean => command.replace(/"[^"]*"|'[^']*'/g, '').includes('?');
const querySchema = commandSchema.refine(isQuery, 'expected a query, with a ?');

const isTcp = (url: string): boolean => (readAddress(url) as Partial<TcpAddress>).scheme === 'tcp';

const schema = receiverSettingsSchema.extend({
  kind: z.literal('scpi'),
  url: z.string().refine(isTcp, 'expected tcp://host:port; the port is usually 5025'),
  reading: z.enum(READING_KINDS).describe('power from a spectrum analyser, complex from a network analyser'),
  format: z.enum(['text', 'real32', 'real64']).default('text'),
  byteOrder: z.enum(['little', 'big']).default('little').describe('Of real32 and real64'),
  point: z
    .union([z.enum(['mean', 'peak']), z.int().min(0)])
    .optional()
    .describe('Which part of the trace to read: by default the mean power, or the only complex point'),
  commands: z
    .strictObject({
      setup: commandsSchema.default([]).describe('Your own settings, sent first on each connection'),
      single: commandsSchema.default(['INIT:CONT OFF']).describe('Stops free-running sweeps'),
      format: commandsSchema.optional().describe('Selects the unit, format and byte order'),
      trigger: commandsSchema.default(['INIT:IMM;*OPC?']).describe('Makes one sweep and waits for its end'),
      data: z.array(querySchema).min(1).optional().describe('Fetches the trace; if complex, one for each antenna'),
      error: querySchema.nullable().default('SYST:ERR?').describe('Reads the error queue; null if there is none'),
    })
    .prefault({}),
});

type Config = z.output<typeof schema>;

/** Makers' defaults for the byte order differ, so it is always set. */
function formatCommands({ reading, format, byteOrder }: Config): string[] {
  const unit = reading === 'power' ? ['UNIT:POW DBM'] : [];
  if (format === 'text') return [...unit, 'FORM ASC'];
  return [...unit, `FORM REAL,${format === 'real32' ? 32 : 64}`, `FORM:BORD ${byteOrder === 'big' ? 'NORM' : 'SWAP'}`];
}

function dataQueries({ reading, commands }: Config, { name, antennas }: ReceiverContext): string[] {
  const queries = commands.data ?? [reading === 'power' ? 'TRAC:DATA? TRACE1' : 'CALC:DATA? SDATA'];
  const expected = reading === 'power' ? '1, for the power' : `${antennas}, one for each antenna`;
  if (queries.length === (reading === 'power' ? 1 : antennas)) return queries;
  throw new IrsdError('bad-input', `receivers.${name}.commands.data: found ${queries.length}, expected ${expected}`);
}

/** Checks each command: an instrument that ignores a trigger would go on serving the last pattern's trace. */
async function perform(session: ScpiSession, commands: string[], config: Config): Promise<void> {
  for (const command of commands) {
    if (isQuery(command)) await session.ask(command);
    else session.send(command);
    if (config.commands.error === null) continue;
    const answer = textOf(await session.ask(config.commands.error));
    if (!/^(\+?0\s*(,.*)?|"?no error"?)$/i.test(answer)) {
      throw new IrsdError('receiver', `${config.url} reported ${quoted(answer)} after "${command}"`);
    }
  }
}

async function measure(session: ScpiSession, queries: string[], config: Config): Promise<Reading> {
  const fetch = async <T>(query: string, reduce: (values: number[]) => T): Promise<T> => {
    const response = await session.ask(query);
    try {
      return reduce(numbersIn(response, config));
    } catch (error) {
      throw new IrsdError('receiver', `${config.url}, answering "${query}": ${messageOf(error)}`);
    }
  };
  await perform(session, config.commands.trigger, config);
  if (config.reading === 'power') return { powerDbm: await fetch(queries[0], (dbm) => powerDbmOf(dbm, config.point)) };
  const gains = [];
  for (const query of queries) gains.push(await fetch(query, (values) => gainOf(values, config.point)));
  return { re: gains.map(({ re }) => re), im: gains.map(({ im }) => im) };
}

async function open(config: Config, context: ReceiverContext): Promise<Receiver> {
  const queries = dataQueries(config, context);
  const { setup, single, format = formatCommands(config) } = config.commands;
  const preparation = [...setup, ...single, ...format];
  const connector = tcpConnector(readAddress(config.url) as TcpAddress, context.clock);
  const instrument = Instrument.acquire(connector, context.clock);
  const turn = {
    settings: preparation.join('\n'),
    prepare: (session: ScpiSession) => perform(session, preparation, config),
    timeoutMs: config.timeoutMs,
  };
  let closing: Promise<void> | undefined;
  const close = (): Promise<void> => (closing ??= instrument.release());
  try {
    // So that a wrong address or command shows before any sounding.
    await instrument.take({ ...turn, work: () => Promise.resolve() });
  } catch (error) {
    await close();
    throw error;
  }
  return {
    label: connector.label,
    reading: config.reading,
    read: (_, signal) => instrument.take({ ...turn, signal, work: (session) => measure(session, queries, config) }),
    close,
  };
}

export const scpiReceiver = { schema, open };
