import { getEventListeners } from 'node:events';
import { expect, it } from 'vitest';
import { sleep, systemClock as clock, withDeadline } from './clock.js';

const never = new Promise(() => undefined);

it('rejects at the deadline, saying what was awaited', async () => {
  await expect(withDeadline(never, { clock, timeoutMs: 5, failure: 'the board did not answer' })).rejects.toMatchObject(
    {
      code: 'timeout',
      message: 'the board did not answer within 5 ms',
    },
  );
});

it('ends waits on the signal, whether it comes before or during them', async () => {
  const stop = new AbortController();
  const waits = () => [
    sleep(clock, 1e6, stop.signal),
    withDeadline(never, { clock, timeoutMs: 1e6, failure: '', signal: stop.signal }),
  ];
  const during = waits();
  stop.abort();
  const outcomes = await Promise.allSettled([...during, ...waits()]);
  expect(outcomes).toMatchObject(Array(4).fill({ reason: { code: 'stopped' } }));
});

it('leaves no listener on a long-lived signal', async () => {
  const { signal } = new AbortController();
  await sleep(clock, 1, signal);
  expect(await withDeadline(Promise.resolve(7), { clock, timeoutMs: 1e6, failure: '', signal })).toBe(7);
  expect(getEventListeners(signal, 'abort')).toEqual([]);
});
