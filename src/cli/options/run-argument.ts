import type { Command } from 'commander';

export interface RunsOption {
  runs: string;
}

/** Adds the argument that names a run, or with `experiments` also an experiment's results. */
export function withRunArgument(command: Command, experiments: boolean): Command {
  const also = experiments ? "; or an experiment's results folder" : '';
  return command
    .argument('[run]', `a run's folder, its id, or "latest"${also}`, 'latest')
    .option('--runs <folder>', 'where to look for an id or the latest run', 'runs');
}

export async function resolveRun(name: string, { runs }: RunsOption): Promise<string> {
  const { isExperimentFolder } = await import('../../experiments/results.js');
  const { findRun } = await import('../../runlog/overview.js');
  return isExperimentFolder(name) ? name : findRun(name, runs);
}
