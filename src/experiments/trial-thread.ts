// The entry of the workers that run simulated trials.
import { parentPort, workerData } from 'node:worker_threads';
import { computeHere } from '../control/compute/compute-here.js';
import { IrsdError, messageOf } from '../core/errors.js';
import { sharingSolves } from './shared-solves.js';
import { runTrial } from './trial.js';
import type { ThreadData, ThreadReply, ThreadRequest } from './workers.js';

const { experiment, out } = workerData as ThreadData;
const compute = sharingSolves(computeHere);
const stop = new AbortController();
const reply = (message: ThreadReply): void => parentPort?.postMessage(message);

parentPort?.on('message', (request: ThreadRequest) => {
  if (request === 'stop') return stop.abort();
  runTrial(experiment, request, { out, compute, signal: stop.signal }).then(
    (trial) => reply({ trial }),
    (error: unknown) => reply({ code: error instanceof IrsdError ? error.code : 'solver', message: messageOf(error) }),
  );
});
