import { onTestFinished } from 'vitest';
import { systemClock, type Clock } from '../src/core/clock.js';
import { validate } from '../src/core/validate.js';
import { receiverConfigSchema } from '../src/receivers/config.js';
import { openReceiver } from '../src/receivers/open.js';
import type { ReceiverContext } from '../src/receivers/settings.js';

const TIMEOUT_MS = 1234;

/** Opens a receiver from its config, for the current test. Its deadline passes only on `expire`, however busy the machine. */
export async function openTestReceiver(settings: object, context: Partial<ReceiverContext> = {}) {
  const deadlines = new Set<() => void>();
  const clock: Clock = {
    ...systemClock,
    after(delayMs, callback) {
      if (delayMs !== TIMEOUT_MS) return systemClock.after(delayMs, callback);
      deadlines.add(callback);
      return () => void deadlines.delete(callback);
    },
  };
  const config = validate(receiverConfigSchema, { noiseDbm: -90, timeoutMs: TIMEOUT_MS, ...settings }, 'config');
  if (config.kind === 'simulated') throw new Error('the bench opens simulated receivers');
  const receiver = await openReceiver(config, { name: 'bob', antennas: 1, clock, ...context });
  onTestFinished(() => receiver.close());
  return { ...receiver, expire: () => deadlines.forEach((callback) => callback()) };
}
