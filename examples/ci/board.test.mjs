// A test against an emulated board, by the library. With irsd installed in your project: node --test
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { createEmulator, openBoard, serveEmulator } from 'irsd';

/** Stands for your own code: lights one column after another. */
async function sweepColumns(board) {
  const { rows, columns } = board.identity;
  for (let column = 0; column < columns; column++) {
    await board.apply(Array.from({ length: rows * columns }, (_, cell) => Number(cell % columns === column)));
  }
}

test('a sweep survives a noisy cable and a reboot', { timeout: 60_000 }, async (t) => {
  const emulator = createEmulator({ driver: 'opensourceris', seed: 3, faults: { drop: 0.05, corrupt: 0.05 } });
  const served = await serveEmulator(emulator, 'tcp://127.0.0.1:0');
  t.after(() => served.close());
  const board = await openBoard({ driver: 'opensourceris', url: served.url });
  t.after(() => board.close());
  const lastColumn = Array.from({ length: 256 }, (_, cell) => Number(cell % 16 === 15));

  await sweepColumns(board);
  assert.deepEqual(emulator.cells(), lastColumn);
  assert.ok(board.status().retries > 0);

  const recovered = new Promise((resolve) => board.onEvent(({ state }) => state === 'ready' && resolve()));
  emulator.reboot();
  await recovered;
  assert.deepEqual(emulator.cells(), lastColumn);
});
