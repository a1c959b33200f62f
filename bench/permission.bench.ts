// The daemon's word, checked from outside over many random steps on a virtual clock.
// Flags: --steps 100000 --seed 1, and --shrink to find the shortest story that fails, which takes minutes.
import { parseArgs } from 'node:util';
import { cleanUp } from '../test-support/cleanup.js';
import { checkPermission } from '../test-support/permission/model.js';

const { values } = parseArgs({
  options: {
    steps: { type: 'string', default: '100000' },
    seed: { type: 'string', default: '1' },
    shrink: { type: 'boolean' },
  },
});

const totals = { steps: 0, onAirMs: 0, totalMs: 0 };
for (let seed = 1000 * Number(values.seed); totals.steps < Number(values.steps); seed++) {
  const { steps, onAirMs, totalMs } = await checkPermission(seed, 10, 400, values.shrink === true).finally(cleanUp);
  totals.steps += steps;
  totals.onAirMs += onAirMs;
  totals.totalMs += totalMs;
}
const [hours, share] = [totals.totalMs / 3_600_000, (100 * totals.onAirMs) / totals.totalMs];
console.log(`${totals.steps} steps and ${hours.toFixed(1)} virtual hours, ${share.toFixed(0)}% on the air: no breach`);
