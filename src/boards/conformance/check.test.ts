import { expect, test } from 'vitest';
import { surfaceConfig, tapped, UNUSED_URL } from '../../../test-support/boards.js';
import { VirtualClock } from '../../../test-support/virtual-clock.js';
import { silentLogger } from '../../core/logger.js';
import { createEmulator, type EmulatorOptions } from '../../emulators/emulator.js';
import { encodeFrame, FrameReader } from '../native/framing.js';
import { checkBoard } from './check.js';

async function check(options: EmulatorOptions, taps: Parameters<typeof tapped>[1] = {}) {
  const clock = new VirtualClock();
  const emulator = createEmulator({ ...options, clock });
  const context = { clock, logger: silentLogger, connect: () => tapped(emulator.connector, taps) };
  const report = await clock.run(
    checkBoard(surfaceConfig({ driver: options.driver, url: UNUSED_URL }), context, { updates: 20 }),
  );
  return {
    emulator,
    report,
    failed: report.checks.filter(({ outcome }) => outcome === 'fail').map(({ name }) => name),
  };
}

test.for<EmulatorOptions>([
  { driver: 'native', rows: 1, columns: 1 },
  { driver: 'native', levels: 5, maxPayloadBytes: 64 },
  { driver: 'native', slots: 0, readBack: false },
  { driver: 'opensourceris' },
  { driver: 'openris' },
])('%j conforms', async (options) => {
  const { report, failed } = await check(options);
  expect([failed, report.passed]).toEqual([[], true]);
});

test('it measures the latency, and leaves the pattern that it found', async () => {
  const { emulator, report } = await check({ driver: 'native', baud: 115_200 });
  expect(report.latency?.medianMs).toBeCloseTo(64 / 11.52, 3);
  expect(emulator.cells()).not.toContain(1);
});

test('firmware that ignores sequence numbers fails', async () => {
  let sequence = 0;
  const originals = new Map<number, number>();
  let passToBoard: (bytes: Uint8Array) => void;
  const renumbering = new FrameReader((frame) => {
    originals.set(++sequence, frame.sequence);
    passToBoard(encodeFrame({ ...frame, sequence }));
  });
  const { failed, report } = await check(
    { driver: 'native' },
    {
      toBoard: (bytes, pass) => ((passToBoard = pass), renumbering.push(bytes)),
      toHost: (bytes, pass) =>
        new FrameReader((frame) => pass(encodeFrame({ ...frame, sequence: originals.get(frame.sequence)! }))).push(
          bytes,
        ),
    },
  );
  expect(failed).toEqual(['a resend is acknowledged and not run again', 'an old sequence number is refused']);
  expect(report.passed).toBe(false);
});

test('a board that needs retries fails, although every update gets through', async () => {
  const { failed } = await check({ driver: 'opensourceris', faults: { drop: 0.1 } });
  expect(failed).toEqual(['no command or heartbeat needs a retry']);
});
