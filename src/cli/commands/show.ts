import { Option, type Command } from 'commander';
import { examples } from '../options/arguments.js';
import { resolveRun, withRunArgument, type RunsOption } from '../options/run-argument.js';
import type { ShowOptions } from '../tasks/show-run.js';

export function defineShow(program: Command): void {
  withRunArgument(program.command('show'), true)
    .description('summarise a run or an experiment, or print the events of a run')
    .option('--json', 'print the summary as JSON')
    .addOption(
      new Option('--events [types]', 'print the events, or those of some types, as lines of JSON').conflicts('json'),
    )
    .addHelpText('after', examples('irsd show', 'irsd show latest --events fault,warning'))
    .action(async (name: string, options: RunsOption & ShowOptions) => {
      const { show } = await import('../tasks/show-run.js');
      await show(await resolveRun(name, options), options);
    });
}
