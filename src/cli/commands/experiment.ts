import { InvalidArgumentError, type Command } from 'commander';
import type { Shard } from '../../experiments/results.js';
import { examples, wholeNumber } from '../options/arguments.js';
import type { MergeFlags, RunFlags } from '../tasks/experiment.js';

const MAX_SHARDS = 100_000;

function shard(text: string): Shard {
  const [index, count] = (/^(\d+)\/(\d+)$/.exec(text) ?? []).slice(1).map(Number);
  if (index >= 1 && index <= count && count <= MAX_SHARDS) return { index, count };
  throw new InvalidArgumentError(`Expected I/N, as in 2/8, with I from 1 to N, and N at most ${MAX_SHARDS}.`);
}

function withResultFlags(command: Command): Command {
  return command
    .option('--report', 'then write report.html, and each figure as SVG, into the output folder')
    .option('--json', 'print the summary as JSON');
}

export function defineExperiment(program: Command): void {
  const experiment = program
    .command('experiment')
    .description('play defenders against attackers, over seeds and swept settings')
    .addHelpText('after', examples('irsd experiment run configs/experiments/quick.yaml'));

  const run = experiment
    .command('run')
    .description('run an experiment, or what is left of it')
    .argument('<file>', 'the experiment, in YAML or JSON')
    .option('-o, --out <folder>', "where the results go; results/ and the file's name if absent")
    .option('--bench <config>', "take the equipment from a daemon's config, in place of the bench section")
    .option('--workers <n>', 'threads for simulated trials; one for each core if absent', wholeNumber(1, 1024))
    .option('--shard <i/n>', 'run only part I of N, into a folder of its own under the output folder', shard);
  withResultFlags(run)
    .addHelpText(
      'after',
      examples(
        'irsd experiment run configs/experiments/paper.yaml --report',
        'irsd experiment run configs/experiments/quick.yaml --bench lab.yaml --out results/lab',
        'irsd experiment run configs/experiments/tournament.yaml --shard 2/8',
      ),
    )
    .action(async (file: string, flags: RunFlags) => {
      const { exitSoon, stopSignal } = await import('../signals.js');
      const signal = stopSignal();
      await (await import('../tasks/experiment.js')).runFile(file, flags, signal).finally(exitSoon);
    });

  experiment
    .command('check')
    .description('check an experiment file and count its trials, without running any')
    .argument('<file>', 'the experiment, in YAML or JSON')
    .option('--bench <config>', "take the equipment from a daemon's config, in place of the bench section")
    .addHelpText('after', examples('irsd experiment check configs/experiments/paper.yaml'))
    .action(async (file: string, flags: RunFlags) => (await import('../tasks/experiment.js')).checkFile(file, flags));

  const merge = experiment
    .command('merge')
    .description('join the shards of an experiment, unless one is missing, unfinished or repeated')
    .argument('<folders...>', 'the output folder that holds the shards, or the shards themselves')
    .option('-o, --out <folder>', 'where the results go; the one folder given, if absent');
  withResultFlags(merge)
    .addHelpText('after', examples('irsd experiment merge results/tournament --report'))
    .action(async (folders: string[], flags: MergeFlags) =>
      (await import('../tasks/experiment.js')).merge(folders, flags),
    );
}
