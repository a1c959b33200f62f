import { describe, expect, it } from 'vitest';
import { openTestReceiver } from '../../../test-support/receivers.js';
import { startInstrument } from '../../../test-support/scpi-instrument.js';
import { ANALYSER_IDENTITY as IDENTITY } from '../../emulators/devices/analyser.js';
import { freePort, until } from '../../../test-support/wait.js';

const TRACE = 'TRAC:DATA? TRACE1';
const request = { id: 'a' };
const dbm = (powerDbm: number) => ({ powerDbm: expect.closeTo(powerDbm, 4) as number });

async function startAnalyser(settings: object = {}) {
  const air = { dbm: -50 };
  const instrument = await startInstrument(() => ({ [TRACE]: new Array<number>(1001).fill(air.dbm) }));
  const receiver = await openTestReceiver({ kind: 'scpi', url: instrument.url, reading: 'power', ...settings });
  return { air, instrument, receiver };
}

describe('the SCPI receiver', () => {
  it.each([
    { format: 'text' },
    { format: 'real32' },
    { format: 'real32', byteOrder: 'big' },
    { format: 'real64', byteOrder: 'little' },
  ])('sweeps afresh for each reading, on one connection: %j', async (encoding) => {
    const { air, instrument, receiver } = await startAnalyser(encoding);
    // As a float, the second holds a newline byte.
    for (air.dbm of [-61.3, -34.5, -72]) expect(await receiver.read(request)).toEqual(dbm(air.dbm));
    expect(instrument.connections).toBe(1);
    expect(instrument.received.filter((command) => command === 'INIT:CONT OFF')).toHaveLength(1);
  });

  it('serves Bob and Eve from one network analyser, each with two antennas and an encoding', async () => {
    const traces = { 'S31?': [0.5, -0.25], 'S32?': [1, 2], 'S41?': [3, 4], 'S42?': [-5, 6] };
    const { url } = await startInstrument(() => traces);
    const open = (data: string[], byteOrder: string) =>
      openTestReceiver(
        { kind: 'scpi', url, reading: 'complex', format: 'real32', byteOrder, commands: { data } },
        { antennas: 2 },
      );
    const [bob, eve] = [await open(['S31?', 'S32?'], 'big'), await open(['S41?', 'S42?'], 'little')];
    expect(await Promise.all([bob.read(request), eve.read(request)])).toEqual([
      { re: [0.5, 1], im: [-0.25, 2] },
      { re: [3, -5], im: [4, 6] },
    ]);
    await bob.close();
    expect(await eve.read(request)).toEqual({ re: [3, -5], im: [4, 6] });
  });

  it.each([false, true])('never gives a late trace to the next request (gateway: %s)', async (isBehindGateway) => {
    const { air, instrument, receiver } = await startAnalyser({ commands: { error: null } });
    instrument.isBehindGateway = isBehindGateway;
    let sendLateTrace = (): void => undefined;
    instrument.beforeAnswer = (command) => {
      if (command !== TRACE) return undefined;
      instrument.beforeAnswer = () => undefined;
      receiver.expire();
      return new Promise<void>((resolve) => (sendLateTrace = resolve));
    };
    await expect(receiver.read(request)).rejects.toThrow(/within 1234 ms; the last command was "TRAC:DATA\? TRACE1"/);

    air.dbm = -70;
    const next = receiver.read(request);
    await until('a new connection', () => instrument.connections === 2);
    sendLateTrace();
    expect(await next).toEqual(dbm(-70));
  });

  it('stays in step when a gateway hands over a late identity', async () => {
    const { instrument, receiver } = await startAnalyser({ commands: { error: null } });
    instrument.isBehindGateway = true;
    instrument.beforeAnswer = (command) => command === '*IDN?' && instrument.say(`${IDENTITY}\n`);
    instrument.reboot();
    expect(await receiver.read(request).catch(() => receiver.read(request))).toEqual(dbm(-50));
  });

  it('refuses the old trace when the trigger is ignored, and then recovers', async () => {
    const { air, instrument, receiver } = await startAnalyser();
    await receiver.read(request);
    instrument.touchFrontPanel();
    air.dbm = -70;
    await expect(receiver.read(request)).rejects.toThrow(/Init ignored.* after "INIT:IMM;\*OPC\?"/);
    expect(await receiver.read(request)).toEqual(dbm(-70));
  });

  it.each([
    ['reboots', (instrument: { reboot(): void }) => instrument.reboot()],
    ['speaks unasked', (instrument: { say(text: string): void }) => instrument.say('1\n0\n-20\n')],
  ])('sets the instrument up again after it %s', async (_, upset) => {
    const { instrument, receiver } = await startAnalyser({ format: 'real32' });
    upset(instrument);
    expect(await receiver.read(request).catch(() => receiver.read(request))).toEqual(dbm(-50));
    expect(instrument.connections).toBe(2);
  });

  it('sends the setup first, and awaits no answer for a ? in quotes', async () => {
    const setup = ['FREQ:CENT 5.5GHz;*OPC?', 'MMEM:LOAD "why?.sta"'];
    const { instrument } = await startAnalyser({ commands: { setup } });
    const settings = instrument.received.filter((command) => command !== 'SYST:ERR?');
    expect(settings).toEqual(['*IDN?', '*CLS', ...setup, 'INIT:CONT OFF', 'UNIT:POW DBM', 'FORM ASC']);
  });

  it('names a wrong byte order', async () => {
    const { air, receiver } = await startAnalyser({ format: 'real32', commands: { format: ['FORM REAL,32'] } });
    air.dbm = -61.1;
    await expect(receiver.read(request)).rejects.toThrow(/answering "TRAC:DATA\? TRACE1": value 0 .* "byteOrder"/);
  });

  it('stops on the signal', async () => {
    const { instrument, receiver } = await startAnalyser();
    const stop = new AbortController();
    instrument.beforeAnswer = () => stop.abort();
    await expect(receiver.read(request, stop.signal)).rejects.toMatchObject({ code: 'stopped' });
  });

  it.each([
    [{ commands: { setup: ['FROB 3'] } }, /Undefined header.* after "FROB 3"/],
    [{ commands: { setup: ['FREQ:CENT 1\n*RST'] } }, /commands.setup\[0\].*one line of ASCII/],
    [{ commands: { data: ['A?', 'B?'] } }, /receivers.bob.commands.data: found 2, expected 1/],
    [{ commands: { data: ['TRAC'] } }, /expected a query/],
    [{ url: 'tcp://127.0.0.1' }, /usually 5025/],
  ])('refuses %j on opening', async (settings, message) => {
    await expect(startAnalyser(settings)).rejects.toThrow(message);
  });

  it('says so when nothing listens', async () => {
    await expect(startAnalyser({ url: `tcp://127.0.0.1:${await freePort()}` })).rejects.toThrow(/cannot connect/);
  });
});
