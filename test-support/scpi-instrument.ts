import { once } from 'node:events';
import { createServer, type AddressInfo, type Socket } from 'node:net';
import { createInterface } from 'node:readline';
import { onTestFinished } from 'vitest';

export const IDENTITY = 'irsd,Emulated analyser,0,1.0';

export function blockOf(bytes: Uint8Array, digits = String(bytes.length).length): Buffer {
  return Buffer.concat([Buffer.from(`#${digits}${String(bytes.length).padStart(digits, '0')}`), bytes]);
}

export function realsOf(values: number[], bits: 32 | 64, isBigEndian: boolean): Buffer {
  const bytes = Buffer.from((bits === 32 ? Float32Array : Float64Array).from(values).buffer);
  return !isBigEndian ? bytes : bits === 32 ? bytes.swap32() : bytes.swap64();
}

/**
 * An analyser on loopback for the current test. It takes one client at a time and one command at a time, starts out
 * free-running and big-endian, and serves the traces of its last sweep, which `sweep` gives by query.
 */
export async function startInstrument(sweep: () => Record<string, number[]>) {
  const powerOnState = () => ({ isContinuous: true, format: 'ASC', isBigEndian: true, errors: [] as string[] });
  let state = powerOnState();
  let traces: Record<string, number[]> = {};
  let client: Socket | undefined;
  let busy = Promise.resolve();
  const instrument = {
    url: '',
    received: [] as string[],
    connections: 0,
    /** Awaited before each answer is sent. */
    beforeAnswer: (() => undefined) as (command: string) => unknown,
    /** As a serial or GPIB gateway does: an answer goes to whoever is connected by then. */
    isBehindGateway: false,
    touchFrontPanel: () => void (state.isContinuous = true),
    say: (text: string) => void client?.write(text),
    reboot() {
      state = powerOnState();
      client?.destroy();
      client = undefined;
    },
  };

  function execute(command: string): string | Buffer | undefined {
    const [header, argument] = command.split(' ');
    if (command in traces) {
      if (state.format === 'ASC') return traces[command].map((value) => value.toExponential()).join(',');
      return blockOf(realsOf(traces[command], state.format === 'REAL,32' ? 32 : 64, state.isBigEndian));
    }
    if (header === '*IDN?') return IDENTITY;
    if (header === '*OPC?') return '1';
    if (header === 'SYST:ERR?') return state.errors.shift() ?? '+0,"No error"';
    if (header === '*CLS') state.errors = [];
    else if (header === 'INIT:CONT') state.isContinuous = argument !== 'OFF';
    else if (header === 'FORM') state.format = argument;
    else if (header === 'FORM:BORD') state.isBigEndian = argument === 'NORM';
    else if (header === 'INIT:IMM' && state.isContinuous) state.errors.push('-213,"Init ignored"');
    else if (header === 'INIT:IMM') traces = sweep();
    else if (!/^(FREQ:|UNIT:POW|MMEM:)/.test(header)) state.errors.push('-113,"Undefined header"');
    return undefined;
  }

  async function handle(line: string, socket: Socket): Promise<void> {
    instrument.received.push(line);
    for (const command of line.split(';')) {
      const answer = execute(command);
      if (answer === undefined) continue;
      await instrument.beforeAnswer(command);
      (instrument.isBehindGateway ? client : socket)?.write(Buffer.concat([Buffer.from(answer), Buffer.from('\n')]));
    }
  }

  const server = createServer({ noDelay: true }, (socket) => {
    if (client) return void socket.destroy();
    client = socket;
    instrument.connections++;
    const leave = () => void (client === socket && (client = undefined));
    socket.on('end', leave).on('error', leave);
    const lines = createInterface(socket).on('error', leave);
    lines.on('line', (line) => void (busy = busy.then(() => handle(line, socket))));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    client?.destroy();
    server.close();
  });
  instrument.url = `tcp://127.0.0.1:${(server.address() as AddressInfo).port}`;
  return instrument;
}
