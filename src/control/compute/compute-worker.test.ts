import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, it, onTestFinished } from 'vitest';
import { scratchFolder } from '../../../test-support/files.js';
import { referenceChannel, references } from '../../../test-support/reference.js';
import { ComputeWorker } from './compute-worker.js';

const [reference] = references;
const job = { channel: referenceChannel(reference), action: reference };

function start(threadUrl?: URL): ComputeWorker {
  const worker = new ComputeWorker(threadUrl);
  onTestFinished(() => worker.close());
  return worker;
}

it('gives results and coded errors across the thread', async () => {
  const worker = start();
  expect((await worker.run('evaluate', job)).rate.worstCase).toBeCloseTo(reference.bestKnown, 5);
  const wrong = { ...job, action: { ...reference, states: [0] } };
  await expect(worker.run('evaluate', wrong)).rejects.toMatchObject({ code: 'bad-input' });
});

it('replaces a worker that crashed, or that was interrupted while it spun', async () => {
  const thread = join(scratchFolder(), 'thread.mjs');
  const source = `import { parentPort } from 'node:worker_threads';
    parentPort.on('message', ({ input: { action } }) => {
      if (action.states.length === 0) throw new Error('out of memory');
      if (action.states.length === 1) for (parentPort.postMessage({ progress: {} }); ; );
      parentPort.postMessage({ output: 'done' });
    });`;
  writeFileSync(thread, source);
  const worker = start(pathToFileURL(thread));
  const withStates = (states: number[]) => ({ ...job, action: { ...reference, states } });

  await expect(worker.run('evaluate', withStates([]))).rejects.toThrow("the solver's worker crashed: out of memory");
  const stop = new AbortController();
  const spinning = worker.run('evaluate', withStates([0]), { signal: stop.signal, onProgress: () => stop.abort() });
  await expect(spinning).rejects.toMatchObject({ code: 'stopped' });
  expect(await worker.run('evaluate', job)).toBe('done');
});
