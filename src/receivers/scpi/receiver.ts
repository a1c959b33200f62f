import { IrsdError } from '../../core/errors.js';
import type { Reading } from '../../model/reading.js';
import { readAddress, type TcpAddress } from '../../transports/address.js';
import { tcpConnector } from '../../transports/tcp.js';
import { quoted } from '../parse-reading.js';
import type { Receiver } from '../receiver.js';
import type { ReceiverContext } from '../settings.js';
import { isQuery, schema, type Config } from './config.js';
import { Instrument } from './instrument.js';
import { fetchReading } from './fetch.js';
import { textOf, type ScpiSession } from './session.js';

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

async function open(config: Config, context: ReceiverContext): Promise<Receiver> {
  const queries = dataQueries(config, context);
  const { name, frequenciesHz } = context;
  if (frequenciesHz && config.point !== undefined) {
    throw new IrsdError('bad-input', `receivers.${name}.point: leave it out, since frequenciesHz chooses the points`);
  }
  const measure = async (session: ScpiSession): Promise<Reading> => {
    await perform(session, config.commands.trigger, config);
    return fetchReading(session, queries, config, frequenciesHz);
  };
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
    read: (_, signal) => instrument.take({ ...turn, signal, work: measure }),
    close,
  };
}

export const scpiReceiver = { schema, open };
