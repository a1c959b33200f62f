import { fork } from 'node:child_process';
import { once } from 'node:events';
import { createServer, type AddressInfo, type Socket } from 'node:net';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { startProcess } from '../../test-support/cli.js';
import { projectRoot, scratchFolder } from '../../test-support/files.js';
import { until } from '../../test-support/wait.js';
import type { FromMicrocontroller, ToMicrocontroller } from './avr/microcontroller.js';

export interface AvrGeometry {
  rows: number;
  columns: number;
  levels: number;
}

async function run(command: string, args: string[]): Promise<string> {
  const { status, stdout, stderr } = await startProcess(command, args).ended;
  if (status !== 0 || stderr !== '') throw new Error(`${command} failed or warned:\n${stderr}`);
  return stdout;
}

/** Builds the example as a user would, and turns the file they would flash into a memory image. */
async function buildFirmware({ rows, columns, levels }: AvrGeometry) {
  const build = scratchFolder();
  const settings = [`ROWS=${rows}`, `COLUMNS=${columns}`, `LEVELS=${levels}`, `BUILD=${build}`];
  await run('make', ['-C', join(projectRoot, 'firmware-protocol/atmega328p'), ...settings]);
  const image = join(build, 'firmware.bin');
  await run('avr-objcopy', ['-I', 'ihex', '-O', 'binary', join(build, 'firmware.hex'), image]);
  const symbols = await run('avr-nm', [join(build, 'firmware.elf')]);
  const endOfVariables = parseInt(/^0080(\w{4}) \w _end$/m.exec(symbols)![1], 16);
  return { image, endOfVariables };
}

/** One client at a time, as a serial port has: a new one replaces the last. */
async function serveUart(onBytes: (bytes: Uint8Array) => void) {
  let client: Socket | undefined;
  const server = createServer({ noDelay: true }, (socket) => {
    client?.destroy();
    client = socket.on('data', onBytes).on('error', () => socket.destroy());
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const hangUp = () => void client?.destroy();
  onTestFinished(() => {
    hangUp();
    server.close();
  });
  const write = (bytes: Uint8Array) => void (client?.writable && client.write(bytes));
  return { port: (server.address() as AddressInfo).port, write, hangUp };
}

/** Each cell is wired to the next few pins, most significant first. */
function cellsOn(pins: Uint8Array, cells: number, pinsPerCell: number): number[] {
  return Array.from({ length: cells }, (_, cell) =>
    pins.subarray(cell * pinsPerCell, (cell + 1) * pinsPerCell).reduce((state, pin) => 2 * state + pin, 0),
  );
}

/**
 * The example firmware for the current test: built by avr-gcc, run by avr8js in a process of its own, its UART on
 * loopback TCP and its pins on a modelled 74HC595 chain. Resolves once it has booted.
 */
export async function startAvr(geometry: AvrGeometry = { rows: 16, columns: 16, levels: 2 }) {
  const cellCount = geometry.rows * geometry.columns;
  const pinsPerCell = Math.ceil(Math.log2(geometry.levels));
  const { image, endOfVariables } = await buildFirmware(geometry);
  const uart = await serveUart((bytes) => tell({ type: 'bytes', bytes }));
  const registers = Math.ceil((cellCount * pinsPerCell) / 8);
  const child = fork(join(projectRoot, 'hil-tests/support/avr/microcontroller.ts'), [image, String(registers)], {
    cwd: projectRoot,
    execArgv: ['--import', 'tsx'],
    serialization: 'advanced',
  });
  onTestFinished(() => void child.kill('SIGKILL'));
  // The callback takes the error of a write that races the end of the test.
  const tell = (message: ToMicrocontroller) => void child.send(message, () => undefined);

  const latched: number[][] = [];
  const chip = { boots: 0, baudRate: 0, awakeMs: 0, spareRamBytes: 0 };
  let cells: number[] | undefined;
  child.on('message', (message: FromMicrocontroller) => {
    if (message.type === 'bytes') {
      uart.write(message.bytes);
    } else if (message.type === 'pins') {
      cells = message.pins && cellsOn(message.pins, cellCount, pinsPerCell);
      if (cells) latched.push(cells);
    } else if (message.type === 'booted') {
      Object.assign(chip, { boots: chip.boots + 1, baudRate: message.baudRate });
    } else {
      Object.assign(chip, { awakeMs: message.awakeMs, spareRamBytes: message.lowestStackAddress - endOfVariables });
    }
  });
  await until('the firmware to boot', () => chip.boots > 0);

  return {
    ...geometry,
    port: uart.port,
    url: `tcp://127.0.0.1:${uart.port}`,
    /** Read off the output pins; undefined while they are disabled. Up to date by the time a reply can be read. */
    cells: () => cells,
    /** Every pattern that the pins have shown, those of boots included. */
    latched,
    /** As of the last time it fell asleep. `awakeMs` is in the microcontroller's own time. */
    chip,
    /** Presses the reset button, and resolves once the firmware is up again. The connection stays open. */
    async reset() {
      const { boots } = chip;
      tell({ type: 'reset' });
      await until('the firmware to reboot', () => chip.boots > boots);
    },
    hangUp: uart.hangUp,
  };
}

export type Avr = Awaited<ReturnType<typeof startAvr>>;
