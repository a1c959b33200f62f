import type { Command } from 'commander';
import { examples, wholeNumber } from '../options/arguments.js';
import { stopSignal } from '../signals.js';

export function defineDemo(program: Command): void {
  program
    .command('demo')
    .description('a few cycles on the simulated bench, with no broker or hardware')
    .option('--seed <s>', 'which room to simulate', wholeNumber(0), 1)
    .addHelpText('after', examples('irsd demo --seed 7'))
    .action(async ({ seed }: { seed: number }) => {
      const signal = stopSignal();
      const { demonstrate } = await import('../tasks/demonstration.js');
      await demonstrate(seed, signal);
    });
}
