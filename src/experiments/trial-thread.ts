// The entry of the workers that run simulated trials.
import { workerData } from 'node:worker_threads';
import { computeHere } from '../control/compute/compute-here.js';
import { serveJobs } from '../control/compute/job-thread.js';
import { sharingSolves } from './shared-solves.js';
import { runTrial } from './trial.js';
import type { ThreadData } from './workers.js';

const { experiment, out } = workerData as ThreadData;
const compute = sharingSolves(computeHere);

serveJobs<number>((index, { signal }) => runTrial(experiment, index, { out, compute, signal }));
