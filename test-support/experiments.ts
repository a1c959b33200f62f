import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { computeHere } from '../src/control/compute/compute-here.js';
import type { Compute } from '../src/control/compute/compute.js';
import { parseExperiment } from '../src/experiments/load.js';
import { trialCount } from '../src/experiments/plan.js';
import { readTrials, type TrialResult } from '../src/experiments/results.js';
import { sharingSolves } from '../src/experiments/shared-solves.js';
import { runTrial } from '../src/experiments/trial.js';
import { scratchFolder } from './files.js';

export const TINY_BENCH = {
  powerDbm: 46,
  antennas: 2,
  surfaces: {
    bob: { driver: 'simulated', rows: 2, columns: 2, levels: 4 },
    eve: { driver: 'simulated', rows: 1, columns: 3, levels: 2 },
  },
  receivers: { bob: { kind: 'simulated' }, eve: { kind: 'simulated' } },
};

export const EXACT_BENCH = { ...TINY_BENCH, channel: { source: 'simulation' } };

/** In this thread, and with no output folder. */
export async function playTrials(
  changes: object,
  compute: Compute = sharingSolves(computeHere),
): Promise<TrialResult[]> {
  const defenders = [{ method: 'robust', effort: 'low' }];
  const experiment = parseExperiment({ bench: EXACT_BENCH, defenders, rounds: 3, logs: false, ...changes });
  const trials = [];
  for (let index = 0; index < trialCount(experiment.settings); index++) {
    trials.push(await runTrial(experiment, index, { out: '.', compute }));
  }
  return trials;
}

export async function trialsIn(folder: string): Promise<TrialResult[]> {
  const trials = [];
  for await (const trial of readTrials(folder)) trials.push(trial);
  return trials;
}

/** All of the trials but how long they took and where their logs are. */
export async function resultsIn(folder: string) {
  return (await trialsIn(folder)).map((trial) => ({ ...trial, timing: undefined, log: undefined }));
}

export function writeExperiment(experiment: object) {
  const folder = scratchFolder();
  const path = join(folder, 'experiment.json');
  writeFileSync(path, JSON.stringify(experiment));
  return { path, folder, out: join(folder, 'out') };
}

export const AWKWARD_NAMES = {
  defender: '=1+2',
  attacker: '<img src=x onerror=alert(1)> & "so"',
  title: '</title><script>alert(1)</script>',
};

/** A small sweep whose names a page or a spreadsheet might mistake for code. */
export const AWKWARD_EXPERIMENT = {
  name: AWKWARD_NAMES.title,
  bench: EXACT_BENCH,
  defenders: [{ name: AWKWARD_NAMES.defender, method: 'ao', draws: 50, iterations: 2 }, 'nash'],
  attackers: ['best-reply', { name: AWKWARD_NAMES.attacker, kind: 'random' }],
  sweep: { powerDbm: [30, 46] },
  seeds: 3,
  rounds: 2,
  logs: false,
};
