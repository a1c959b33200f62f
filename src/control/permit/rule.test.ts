import { expect, it } from 'vitest';
import { checkPermission } from '../../../test-support/permission/model.js';

it('keeps its word through requests, reloads, new channels, reboots, swaps, stalls and freezes', async () => {
  const { steps, onAirMs, totalMs } = await checkPermission(1, 12, 60);
  expect(steps).toBeGreaterThan(200);
  expect(onAirMs / totalMs).toBeGreaterThan(0.1);
});
