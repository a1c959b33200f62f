import { Option, type Command } from 'commander';
import type { InitFlags } from '../tasks/init.js';
import { examples, wholeNumber } from '../options/arguments.js';
import { addFrequenciesOption } from '../options/frequency-options.js';

export function defineInit(program: Command): void {
  const command = program
    .command('init')
    .description('Write a commented config for a board')
    .argument('[file]', 'where to; - for standard output', 'irsd.yaml')
    .option('-b, --board <driver>', 'opensourceris, openris, native or simulated', 'simulated')
    .option('-u, --url <url>', 'where the board is, as "irsd board list" shows it')
    .addOption(
      new Option('--receivers <kind>', 'how readings arrive; if absent mqtt, or simulated with that board').choices([
        'mqtt',
        'scpi',
        'command',
        'simulated',
      ]),
    )
    .option('--eavesdroppers <count>', 'receivers that play Eve; 0 for Bob alone, 1 if absent', wholeNumber(0, 256))
    .option('--force', 'replace the file if it exists')
    .addHelpText(
      'after',
      examples(
        'irsd init lab.yaml --board opensourceris',
        'irsd init lab.yaml --board native --url serial:///dev/ttyACM0 --receivers scpi --eavesdroppers 0',
        'irsd init lab.yaml --board opensourceris --receivers scpi --frequencies 5.52GHz:1MHz:5.54GHz',
      ),
    )
    .action(async (file: string, flags: InitFlags) => (await import('../tasks/init.js')).init(file, flags));
  const [band] = addFrequenciesOption(command).options.slice(-1);
  band.description = 'the subcarriers of a band: FIRST:STEP:LAST, or a list';
}
