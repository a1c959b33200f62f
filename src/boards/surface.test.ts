import { expect, test } from 'vitest';
import { openForTest, patternsFor, virtualRig } from '../../test-support/boards.js';
import { VirtualClock } from '../../test-support/virtual-clock.js';
import { createEmulator, type EmulatorOptions } from '../emulators/emulator.js';
import type { Mounting } from './tiling.js';

type TestTile = Mounting & Partial<EmulatorOptions>;

async function tiled(strips: TestTile[][]) {
  const clock = new VirtualClock();
  const all = strips.flat();
  const emulators = all.map(({ rows = 2, columns = 3, levels = 32, baud }) =>
    createEmulator({ driver: 'native', rows, columns, levels, baud, clock }),
  );
  const urls = all.map((_, at) => `serial://COM${at}`);
  const tiles = strips.map((strip) =>
    strip.map((tile) => ({ url: urls[all.indexOf(tile)], rotate: tile.rotate, mirror: tile.mirror })),
  );
  const connect = (url?: string) => emulators[urls.indexOf(url!)].connector;
  return { clock, emulators, ...(await clock.run(openForTest({ driver: 'native', tiles }, { clock, connect }))) };
}

const counting = (length: number) => Array.from({ length }, (_, cell) => cell);

// The surface is numbered in reading order. Each list is what a board of 2 x 3 then holds, in its own order.
test.for<[Mounting, number[]]>([
  [{}, [0, 1, 2, 3, 4, 5]],
  [{ mirror: true }, [2, 1, 0, 5, 4, 3]],
  [{ rotate: 90 }, [1, 3, 5, 0, 2, 4]],
  [{ rotate: 180 }, [5, 4, 3, 2, 1, 0]],
  [{ rotate: 270 }, [4, 2, 0, 5, 3, 1]],
  [{ rotate: 90, mirror: true }, [5, 3, 1, 4, 2, 0]],
])('a board mounted with %o', async ([mounting, expected]) => {
  const { board, emulators } = await tiled([[mounting]]);
  await board.apply(counting(6));
  expect([emulators[0].cells(), await board.read()]).toEqual([expected, counting(6)]);
});

test('tiles make one surface', async () => {
  const { board, emulators } = await tiled([[{}, { rotate: 180 }], [{ rows: 1, columns: 6 }]]);
  await board.apply(counting(18));
  expect(board.identity).toMatchObject({ rows: 3, columns: 6 });
  expect(emulators.map((emulator) => emulator.cells())).toEqual([
    [0, 1, 2, 6, 7, 8],
    [11, 10, 9, 5, 4, 3],
    [12, 13, 14, 15, 16, 17],
  ]);
  expect(await board.read()).toEqual(counting(18));
});

test('four tiles take as long as one', async () => {
  const latencyMs = async (count: number) => {
    const { clock, board } = await tiled([Array.from({ length: count }, () => ({ baud: 9600 }))]);
    return (await clock.run(board.apply(patternsFor(board)()))).latencyMs;
  };
  expect(await latencyMs(4)).toBeCloseTo(await latencyMs(1));
});

test('an update waits for a tile that lost the pattern while another was slow', async () => {
  const { clock, board, emulators, events } = await tiled([[{}, {}]]);
  emulators[1].hang(400);
  clock.after(100, () => emulators[0].unplug(1500));
  await clock.run(board.apply(counting(12)));
  expect(emulators[0].cells()).toEqual([0, 1, 2, 6, 7, 8]);
  expect(events.filter(({ type }) => type === 'state')).toMatchObject([{ state: 'unknown' }, { state: 'ready' }]);
});

test('a surface is not ready while a failed update has reached only some of its tiles', async () => {
  const { clock, board, emulators, events } = await tiled([[{}, {}]]);
  await board.apply(new Array(12).fill(1));
  emulators[1].unplug(7000);
  await clock.pass(100);
  await expect(clock.run(board.apply(counting(12)))).rejects.toMatchObject({ code: 'timeout' });
  await clock.pass(5000);
  expect(board.status()).toMatchObject({ state: 'unknown', cause: expect.stringContaining('only some of the tiles') });
  await board.apply(counting(12));
  expect(events.filter(({ type }) => type === 'state')).toMatchObject([{ state: 'unknown' }, { state: 'ready' }]);
});

test.for<TestTile>([{ rotate: 90 }, { levels: 2 }])('a tile with %o does not fit', async (odd) => {
  await expect(tiled([[{}, odd]])).rejects.toThrow(/must fill a rectangle and have the same levels/);
});

test('dead cells stay in state 0, wherever the mounting puts them', async () => {
  const config = { deadCells: [[1, 2] as [number, number], 0], rotate: 180 as const };
  const { board, emulator, apply } = await virtualRig({ driver: 'native', rows: 2, columns: 4 }, { config });
  await apply(new Array(8).fill(1));
  expect(board.deadCells).toEqual([0, 6]);
  expect(emulator.cells()).toEqual([1, 0, 1, 1, 1, 1, 1, 0]);
});

test('a pattern that does not fit is refused before anything is sent', async () => {
  const { board, emulator } = await virtualRig({ driver: 'native', rows: 1, columns: 2 });
  const { commands } = emulator.traffic;
  for (const pattern of [[0], [0, 2], [0, -1], [0.5, 0], [NaN, 0], new Array(2)]) {
    await expect(board.apply(pattern)).rejects.toMatchObject({ code: 'bad-input' });
  }
  expect(emulator.traffic.commands).toBe(commands);
});

test.for([{ rows: 8 }, { levels: 4 }, { deadCells: [256] }, { codebook: [0, 1, 2].map((phaseDeg) => ({ phaseDeg })) }])(
  'a board that contradicts %j is refused',
  async (config) => {
    await expect(virtualRig({ driver: 'native' }, { config })).rejects.toThrow(
      /has 16 x 16 cells of 2 levels, and the config's/,
    );
  },
);
