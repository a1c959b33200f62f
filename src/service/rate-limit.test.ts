import { expect, it } from 'vitest';
import { VirtualClock } from '../../test-support/virtual-clock.js';
import { RateLimit } from './rate-limit.js';

it('allows a burst and then the rate, to each client apart', async () => {
  const clock = new VirtualClock();
  const limit = new RateLimit(10, clock);
  const admitted = (client: string) => Array.from({ length: 100 }).filter(() => limit.admits(client)).length;
  expect([admitted('a'), admitted('a'), admitted('b')]).toEqual([20, 0, 20]);
  await clock.pass(500);
  expect(admitted('a')).toBe(5);
  await clock.pass(50_000);
  expect(admitted('a')).toBe(20);
});
