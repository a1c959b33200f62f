import { createEmulator, openBoard, serveEmulator } from 'irsd';
import type { Board, BoardEvent, BoardStatus, Emulator, EmulatorOptions } from 'irsd';
import type { OpenBoardOptions, ServedEmulator, SurfaceSettings } from 'irsd';

const emulated: EmulatorOptions = { driver: 'native', rows: 4, columns: 4, levels: 2, faults: { drop: 0.1 }, seed: 3 };
const emulator: Emulator = createEmulator(emulated);
const served: ServedEmulator = await serveEmulator(emulator, 'tcp://127.0.0.1:0', { signal: AbortSignal.timeout(9) });

const settings: SurfaceSettings = {
  driver: 'native',
  url: served.url,
  rows: 4,
  columns: 4,
  levels: 2,
  group: { rows: 2 },
  codebook: [{ phaseDeg: 0 }, { magnitudeDb: -3, phaseDeg: 92 }],
  deadCells: [0, [1, 2]],
  rotate: 90,
};
const options: OpenBoardOptions = { signal: AbortSignal.timeout(1000) };
const board: Board = await openBoard(settings, options);

function describe(event: BoardEvent): string {
  switch (event.type) {
    case 'state':
      return event.state;
    case 'fault':
      return `${event.cause}: ${event.recovery}`;
  }
}

const unsubscribe: () => void = board.onEvent((event) => console.log(describe(event)));
const pattern = new Array<number>(board.identity.rows * board.identity.columns).fill(1);
await board.preload([pattern]);
const { latencyMs, attempts } = await board.apply(pattern, AbortSignal.timeout(1000));
const status: BoardStatus = board.status();
export const figures: number[] = [latencyMs, attempts, status.retries, status.reconnections, emulator.traffic.commands];
export const held: (readonly number[] | undefined)[] = [await board.read(), emulator.cells(), board.deadCells];

emulator.setFaults({});
emulator.reboot();
emulator.hang(5);
emulator.unplug();
unsubscribe();
await board.close();
await served.close();

/** A stand-in, as a user's own tests would have. */
export const fake: Board = {
  identity: { driver: 'fake', label: 'fake', rows: 1, columns: 1, levels: 2 },
  codebook: board.codebook,
  deadCells: [],
  isPrivate: true,
  status: () => ({ state: 'ready', retries: 0, reconnections: 0 }),
  apply: () => Promise.resolve({ latencyMs: 0, attempts: 1 }),
  read: () => Promise.resolve(undefined),
  preload: () => Promise.resolve(),
  onEvent: () => () => undefined,
  close: () => Promise.resolve(),
};
