import { once } from 'node:events';
import { createServer, type AddressInfo, type Socket } from 'node:net';
import { createInterface } from 'node:readline';
import { onTestFinished } from 'vitest';
import { Analyser } from '../src/emulators/devices/analyser.js';

/** An analyser on loopback for the current test, which can be made slow or to lose its state. */
export async function startInstrument(sweep: () => Record<string, number[]>) {
  let analyser = new Analyser(sweep);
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
    touchFrontPanel: () => void (analyser.isContinuous = true),
    say: (text: string) => void client?.write(text),
    reboot() {
      analyser = new Analyser(sweep);
      client?.destroy();
      client = undefined;
    },
  };

  async function handle(line: string, socket: Socket): Promise<void> {
    instrument.received.push(line);
    for (const command of line.split(';')) {
      const answer = analyser.execute(command);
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
