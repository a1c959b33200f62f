import type { Command } from 'commander';
import { examples, wholeNumber } from '../options/arguments.js';
import type { RunOptions } from '../tasks/run-daemon.js';
import { terminalIsGone } from '../terminal.js';

export function defineRun(program: Command): void {
  program
    .command('run')
    .description('run the control loop: channel in, design on the board, everything logged')
    .argument('[config]', 'YAML or JSON file; without one, the built-in simulated bench')
    .option('--cycles <n>', 'stop after this many cycles', wholeNumber(1))
    .option('--json', "print each cycle's result as a line of JSON")
    .option(
      '--port <n>',
      "for the dashboard and the API, in place of the config's; 0 takes any",
      wholeNumber(0, 65_535),
    )
    .option('--no-http', 'serve no dashboard and no API')
    .option('--runs <folder>', "where run logs go, in place of the config's")
    .addHelpText('after', examples('irsd run', 'irsd run configs/simulated.yaml --cycles 5'))
    .action(async (config: string | undefined, options: RunOptions) => {
      const { exitSoon, stopSignal } = await import('../signals.js');
      // SIGHUP asks for a reload, unless there is no file to read or it has its older meaning.
      const signal = stopSignal(() => config === undefined || terminalIsGone());
      const { runDaemon } = await import('../tasks/run-daemon.js');
      await runDaemon(config, options, signal).finally(exitSoon);
    });
}
