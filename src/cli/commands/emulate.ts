import { Option, type Command } from 'commander';
import { examples, wholeNumber } from '../options/arguments.js';
import type { EmulateFlags } from '../board/emulate.js';
import { addMqttFlags } from '../board/flags.js';

const FAULTS_HELP =
  'a chance for each command, as in 0.05; or by name, as in drop=0.01,late=0.1,lateMs=600,bootNoise. ' +
  'Also: corrupt, split, noise, reboot, hang, unplug, hangMs, unplugMs';

function defineDriver(
  emulate: Command,
  driver: 'native' | 'opensourceris' | 'openris',
  description: string,
  example: string,
): Command {
  return emulate
    .command(driver)
    .description(description)
    .option(
      '-l, --listen <url>',
      driver === 'openris' ? 'tcp://host:port' : 'pty for a new one, or a serial, tcp or mqtt[s] URL',
      'tcp://127.0.0.1:0',
    )
    .option('--faults <list>', FAULTS_HELP)
    .option(
      '--meters <port>',
      "put it in a simulated room, with SCPI power meters: Bob's at this port, each Eve's at the next",
      wholeNumber(0, 65_534),
    )
    .addOption(
      new Option('--vna <port>', 'put it in a room with delays, with a SCPI network analyser at this port')
        .argParser(wholeNumber(0, 65_535))
        .conflicts('meters'),
    )
    .option('--eavesdroppers <count>', 'how many Eves are measured; 1 if absent', wholeNumber(0, 256))
    .option('--seed <number>', 'for the faults and the room', wholeNumber(0))
    .option('--baud <rate>', 'pace the bytes as a serial line would', wholeNumber(300))
    .option('--json', 'print a JSON line for the address, and for each latch and fault')
    .option('-q, --quiet', 'print only the address')
    .addHelpText('after', examples(`irsd emulate ${driver} ${example}`))
    .action(async (flags: EmulateFlags) => (await import('../board/emulate.js')).emulateBoard(driver, flags));
}

export function defineEmulate(program: Command): void {
  const emulate = program
    .command('emulate')
    .description('Serve emulated hardware that speaks the real bytes')
    .addHelpText('after', examples('irsd emulate opensourceris --listen pty', 'irsd emulate native --faults 0.05'));

  const native = defineDriver(emulate, 'native', "A board with irsd's own protocol", '--rows 8 --columns 8 --levels 4')
    .option('--rows <count>', '16 if absent', wholeNumber(1))
    .option('--columns <count>', '16 if absent', wholeNumber(1))
    .option('--levels <count>', '2 if absent', wholeNumber(2))
    .option('--slots <count>', 'patterns in its table; 64 if absent', wholeNumber(0));
  addMqttFlags(native);

  const openSourceRis = defineDriver(emulate, 'opensourceris', 'An OpenSourceRIS', '--listen pty --baud 115200');
  openSourceRis.option('--serial-number <number>', '0 if absent', wholeNumber(0, 999));
  addMqttFlags(openSourceRis.option('--firmware <version>', '1.0, or 1.1 if absent'));

  const openRis = defineDriver(emulate, 'openris', 'The server of an OpenRIS', '--listen tcp://127.0.0.1:13591');
  openRis.option('--panels <count>', 'tiles plugged in; 1 if absent', wholeNumber(1, 3));
}
