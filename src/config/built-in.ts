import { fileURLToPath } from 'node:url';
import type { ConfigInput } from './schema.js';

/** What `irsd run` and `irsd demo` use when given no config: everything simulated, in a room that drifts. */
export const SIMULATED_BENCH: ConfigInput = {
  powerDbm: 46,
  antennas: 4,
  surfaces: {
    bob: { driver: 'simulated', rows: 8, columns: 8, levels: 4 },
    eve: { driver: 'simulated', rows: 4, columns: 4, levels: 4 },
  },
  receivers: { bob: { kind: 'simulated' }, eve: { kind: 'simulated' } },
  simulation: { drift: 0.02 },
};

/** What the dashboard offers on that bench. */
export const SAMPLE_EXPERIMENTS: ConfigInput['experiments'] = [
  { name: 'quick', path: fileURLToPath(new URL('../../configs/experiments/quick.yaml', import.meta.url)) },
];
