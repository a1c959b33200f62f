import { expect, test } from 'vitest';
import { faultRun, type FaultRun } from '../../test-support/fault-run.js';

const safe = { falselyApplied: 0, outOfOrder: 0, endsOnNewest: true };

test.for(['native', 'opensourceris', 'openris'] as const)(
  '%s: 10,000 updates while one command in 20 meets a fault',
  async (driver) => {
    const tally = await faultRun({ emulator: { driver }, updates: 10_000, chance: 0.05 });
    expect(tally).toMatchObject(safe);
    expect(tally.faults).toBeGreaterThan(450);
    expect(tally.applied).toBeGreaterThanOrEqual(9900);
  },
);

test.for<[string, Partial<FaultRun> & Pick<FaultRun, 'emulator'>]>([
  ['native in several frames', { emulator: { driver: 'native', levels: 5, maxPayloadBytes: 64 } }],
  ['native from its table', { emulator: { driver: 'native', slots: 6 }, table: 8 }],
  ['opensourceris 1.0', { emulator: { driver: 'opensourceris', firmware: '1.0', debugLines: true } }],
  ['openris', { emulator: { driver: 'openris' } }],
])('%s never lies or hangs, even when every other command meets a fault', async ([, run]) => {
  const tally = await faultRun({ updates: 300, chance: 0.5, ...run });
  expect(tally).toMatchObject(safe);
  expect(tally.applied).toBeGreaterThan(50);
  expect(tally.slowestMs).toBeLessThan(6000);
});
