import { onTestFinished } from 'vitest';
import type { Board, BoardEvent } from '../src/boards/board.js';
import { surfaceConfigSchema, type SurfaceConfigInput } from '../src/boards/config.js';
import { openBoard, type BoardContext } from '../src/boards/open.js';
import { systemClock } from '../src/core/clock.js';
import { silentLogger } from '../src/core/logger.js';
import { validate } from '../src/core/validate.js';
import { seededRandom } from '../src/math/random.js';
import { createEmulator, type Emulator, type EmulatorOptions } from '../src/emulators/emulator.js';
import type { Connector } from '../src/transports/link.js';
import { VirtualClock } from './virtual-clock.js';

/** Satisfies the config where a test supplies the connector itself. */
export const UNUSED_URL = 'tcp://127.0.0.1:1';

export const surfaceConfig = (input: SurfaceConfigInput) => validate(surfaceConfigSchema, input, 'surface');

/** A board that is closed when the current test ends, with the events that it has announced. */
export async function openForTest(input: SurfaceConfigInput, context: Partial<BoardContext> = {}) {
  const board = await openBoard(surfaceConfig(input), { clock: systemClock, logger: silentLogger, ...context });
  onTestFinished(() => board.close());
  const events: BoardEvent[] = [];
  board.onEvent((event) => events.push(event));
  return { board, events };
}

/** Each call gives the next of a seeded series of patterns that fit. */
export function patternsFor({ identity: { rows, columns, levels } }: Board, seed = 1) {
  const random = seededRandom(seed, 'patterns');
  return () => random.pattern(rows * columns, levels);
}

export interface RigOptions {
  config?: Partial<SurfaceConfigInput>;
  context?: Partial<BoardContext>;
  /** Puts something between the driver and the emulator. */
  through?(connector: Connector): Connector;
}

/** A driver and its emulator, joined in memory, on a virtual clock. */
export async function virtualRig(options: EmulatorOptions, { config, context, through }: RigOptions = {}) {
  const clock = new VirtualClock();
  const emulator = createEmulator({ ...options, clock });
  const connect = () => through?.(emulator.connector) ?? emulator.connector;
  const input = { driver: options.driver, url: UNUSED_URL, ...config };
  const { board, events } = await clock.run(openForTest(input, { ...context, clock, connect }));
  const apply = (pattern: readonly number[]) => clock.run(board.apply(pattern));
  return { clock, emulator, board, events, apply, next: patternsFor(board) };
}

/** A port for each emulator. `swap` cuts the power of all for a moment, and they come back in reverse order. */
export function swappablePorts(emulators: Emulator[]) {
  const plugged = [...emulators];
  const connectors = emulators.map((_, at): Connector => ({
    label: `port ${at}`,
    isPrivate: true,
    open: (handlers) => plugged[at].connector.open(handlers),
  }));
  const swap = (awayMs = 50) => plugged.reverse().forEach((emulator) => emulator.unplug(awayMs));
  return { connectors, swap };
}

/** Lets a test change, swallow or add bytes in either direction. */
export function tapped(
  connector: Connector,
  taps: Partial<Record<'toBoard' | 'toHost', (bytes: Uint8Array, pass: (bytes: Uint8Array) => void) => void>>,
): Connector {
  return {
    ...connector,
    async open(handlers) {
      const onData = (bytes: Uint8Array) =>
        taps.toHost ? taps.toHost(bytes, handlers.onData) : handlers.onData(bytes);
      const link = await connector.open({ ...handlers, onData });
      return { ...link, write: (bytes) => (taps.toBoard ? taps.toBoard(bytes, link.write) : link.write(bytes)) };
    },
  };
}
