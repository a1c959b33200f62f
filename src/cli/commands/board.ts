import { Option, type Command } from 'commander';
import { examples, finiteNumber, wholeNumber } from '../options/arguments.js';
import type { BoardFlags } from '../board/actions.js';
import { addMqttFlags, angles, oneOrTwoNumbers } from '../board/flags.js';
import { formatTable, print, printJson, remark } from '../printing/output.js';

const BOARD = '--driver opensourceris --url serial:///dev/ttyUSB0';
const PATTERN_HELP =
  'hex, a list of states, or off, on, left, right, top, bottom, rows, columns, checker, corner, random';

const actions = (): Promise<typeof import('../board/actions.js')> => import('../board/actions.js');

const formatOption = (): Option =>
  new Option('--format <form>', 'how to print the pattern').choices(['drawing', 'hex', 'csv']).default('drawing');

function addSurfaceFlags(command: Command): Command {
  return command
    .option('--json', 'print JSON')
    .option('-d, --driver <name>', 'such as native, opensourceris, openris or simulated')
    .option('-c, --config <file>', 'take the surface from a config, with its tiles and dead cells')
    .addOption(new Option('--surface <whose>', "which of the config's surfaces; bob if absent").choices(['bob', 'eve']))
    .option('--rows <count>', 'of the surface', wholeNumber(1))
    .option('--columns <count>', 'of the surface', wholeNumber(1))
    .option('--levels <count>', 'states of a cell', wholeNumber(2))
    .option('--frequency-hz <hz>', 'the carrier, as in 5.5e9', finiteNumber);
}

function addBoardFlags(command: Command): Command {
  addSurfaceFlags(command)
    .option('-u, --url <url>', 'serial:///dev/ttyUSB0, tcp://host:port or mqtt[s]://host/topic')
    .option('--panel <number>', 'which OpenRIS tile', wholeNumber(1))
    .option('--answer-timeout-ms <ms>', 'for a slow link; 250 if absent', finiteNumber);
  return addMqttFlags(command);
}

function addPatternFlags(command: Command): Command {
  return command
    .argument('[pattern]', PATTERN_HELP)
    .option('--grid <file>', 'a CSV file with a line of states for each row')
    .option('--design <file>', 'a design as "irsd solve" writes it: JSON, MAT or .npz')
    .option('--steer <az[,el]>', 'reflect towards these degrees, right and up as seen from the front', angles)
    .option('--from <az[,el]>', 'where the transmitter is; straight ahead if absent', angles)
    .option('--pitch-mm <across[,down]>', "between cells; else the driver's, or half a wavelength", oneOrTwoNumbers)
    .option('--seed <number>', 'for the random preset', wholeNumber(0));
}

async function list({ json }: { json?: boolean }): Promise<void> {
  const ports = await (await import('../../boards/ports.js')).listPorts();
  if (json) return printJson(ports);
  if (ports.length === 0) return remark('No serial ports found.');
  const rows = ports.map((port) =>
    [port.url, port.usbId, port.serialNumber, port.manufacturer, port.driver].map((cell) => cell ?? ''),
  );
  print(formatTable(['URL', 'USB id', 'Serial', 'Maker', 'Driver'], rows));
}

export function defineBoard(program: Command): void {
  const board = program
    .command('board')
    .description('Find, set, read and test a board by hand')
    .addHelpText('after', examples('irsd board list', `irsd board set checker ${BOARD}`));
  const subcommand = (name: string, description: string, ...lines: string[]): Command =>
    board
      .command(name)
      .description(description)
      .addHelpText('after', examples(...lines.map((line) => `irsd board ${name} ${line}`)));

  subcommand('list', 'List the serial ports, without opening any', '--json')
    .option('--json', 'print JSON')
    .action(list);

  addBoardFlags(subcommand('identify', 'Say what a board is, and leave its cells alone', BOARD)).action(
    async (flags: BoardFlags) => (await actions()).identify(flags),
  );

  const set = subcommand(
    'set',
    'Put a pattern on a board',
    `left ${BOARD}`,
    `--steer 30 ${BOARD}`,
    '--grid pattern.csv --config lab.yaml',
    '--design design.json --config lab.yaml',
  );
  addPatternFlags(set).option('--hold', 'stay, and restore the pattern if the board loses it');
  addBoardFlags(set).action(async (text: string | undefined, flags: BoardFlags) => (await actions()).set(text, flags));

  const get = subcommand('get', 'Read the pattern that a board holds', `--format hex ${BOARD}`);
  addBoardFlags(get.addOption(formatOption())).action(async (flags: BoardFlags) => (await actions()).get(flags));

  const draw = subcommand(
    'draw',
    'Draw or convert a pattern, with no board; 16 x 16 one-bit cells unless told otherwise',
    '--steer 30 --driver opensourceris',
    '0x8421 --rows 4 --columns 4 --format csv',
  );
  addSurfaceFlags(addPatternFlags(draw).addOption(formatOption())).action(
    async (text: string | undefined, flags: BoardFlags) => (await actions()).draw(text, flags),
  );

  const check = subcommand(
    'check',
    'Test a board against its protocol, and time it. This changes its cells',
    '--driver native --url serial:///dev/ttyACM0',
    '--driver simulated',
  );
  check.option('--updates <count>', 'how many to time', wholeNumber(1, 1_000_000), 200);
  addBoardFlags(check).action(async (flags: BoardFlags) => (await actions()).check(flags));
}
