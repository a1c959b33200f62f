import { Argument, Option, type Command } from 'commander';
import { EFFORTS, METHOD_NAMES } from '../../solvers/names.js';
import { examples, finiteNumber, wholeNumber } from '../options/arguments.js';
import type { CtlFlags } from '../ctl/actions.js';

const actions = (): Promise<typeof import('../ctl/actions.js')> => import('../ctl/actions.js');

const flagsOf = (command: Command): CtlFlags => command.optsWithGlobals<CtlFlags>();

function subcommand(parent: Command, name: string, description: string, ...lines: string[]): Command {
  const path = parent.name() === 'ctl' ? 'irsd ctl' : `irsd ctl ${parent.name()}`;
  return parent
    .command(name)
    .description(description)
    .addHelpText('after', examples(...lines.map((line) => `${path} ${name} ${line}`.trim())));
}

function defineQueries(ctl: Command): void {
  subcommand(ctl, 'status', 'Say what the daemon is doing', '', '--json').action(async (_, command: Command) =>
    (await actions()).status(flagsOf(command)),
  );
  subcommand(ctl, 'design', 'Print the present design as JSON', '> design.json').action(async (_, command: Command) =>
    (await actions()).design(flagsOf(command)),
  );
  subcommand(ctl, 'events', 'Print recent events, or follow new ones', '--follow', '--follow --types all --json')
    .option('-f, --follow', 'print events as they happen, until the daemon stops')
    .option('--types <list>', 'of the run log, with commas between; "all" goes with --follow')
    .action(async (_, command: Command) => (await actions()).events(flagsOf(command)));
}

function defineRequests(ctl: Command): void {
  const bare = [
    ['pause', 'Stop cycling, and leave the design on the board'],
    ['resume', 'Cycle again'],
    ['sound', 'Start a cycle with a fresh channel, even while paused'],
    ['accept-boards', 'After a board was replaced or moved, take those that are there now for the right ones'],
  ] as const;
  for (const [name, description] of bare) {
    subcommand(ctl, name, description, '').action(async (_, command: Command) =>
      (await actions()).request(name, {}, flagsOf(command)),
    );
  }
  subcommand(ctl, 'method', "Change the defender's method", 'hop', 'robust --artificial-noise')
    .addArgument(new Argument('<method>', 'the new one').choices(METHOD_NAMES))
    .addOption(new Option('--effort <level>', 'how hard to search').choices(EFFORTS))
    .option('--budget-ms <ms>', 'take the best design so far after this long', finiteNumber)
    .option('--artificial-noise', 'let Alice spend some of her power on noise')
    .option('--no-artificial-noise', 'stop that')
    .option('--colluding', 'the eavesdroppers combine what they hear')
    .option('--no-colluding', 'they do not')
    .option('--outage <share>', 'take the eavesdroppers as samples of a zone, and leave out this share', finiteNumber)
    .option('--seed <number>', "for the solver's draws", wholeNumber(0))
    .action(async (method: string, settings: object, command: Command) =>
      (await actions()).request('solver', { method, ...settings }, flagsOf(command)),
    );
  subcommand(ctl, 'attacker', "Change what drives Eve's surface", 'random', 'best-reply --channel-error 0.1')
    .argument('<kind>', 'a built-in attacker, such as absent, random, learner or best-reply')
    .option('--channel-error <ratio>', 'RMS error of each gain that she knows', finiteNumber)
    .option('--delay-rounds <count>', 'she answers what she saw this many rounds ago', wholeNumber(0))
    .option('--reads-control <what>', 'none, design or draws')
    .option('--seed <number>', 'for her own draws', wholeNumber(0))
    .action(async (kind: string, settings: object, command: Command) =>
      (await actions()).request('attacker', { kind, ...settings }, flagsOf(command)),
    );
  subcommand(ctl, 'pattern', 'Pause, and set a pattern by hand', 'checker', '--grid pattern.csv --surface eve')
    .argument('[pattern]', 'hex, a list of states, or a preset such as off, left or checker')
    .option('--grid <file>', 'a CSV file with a line of states for each row')
    .addOption(new Option('--surface <whose>', 'which one').choices(['bob', 'eve']).default('bob'))
    .action(async (text: string | undefined, _, command: Command) => (await actions()).pattern(text, flagsOf(command)));

  const experiment = subcommand(ctl, 'experiment', 'Start or stop an experiment', 'start overnight', 'stop');
  subcommand(experiment, 'start', 'Hand the bench to an experiment that the config lists', 'overnight --wait')
    .argument('<name>', 'as under "experiments" in the config')
    .option('--wait', 'stay until it ends, and fail unless it finished')
    .action(async (name: string, _, command: Command) => (await actions()).startExperiment(name, flagsOf(command)));
  subcommand(experiment, 'stop', 'Stop it, and keep its finished trials', '').action(async (_, command: Command) =>
    (await actions()).request('experiment/stop', {}, flagsOf(command)),
  );
}

export function defineCtl(program: Command): void {
  const ctl = program
    .command('ctl')
    .description('Watch and steer a running daemon')
    .option('-u, --url <url>', "the daemon's; or set IRSD_URL. If absent, as in the config, or http://127.0.0.1:4773")
    .option('-c, --config <file>', "take the address and the token from the daemon's config")
    .option('--token-file <file>', 'holds the token; or set IRSD_TOKEN')
    .option('--ca-file <file>', "certificate of the authority that signed the daemon's")
    .option('--json', 'print JSON')
    .configureHelp({ showGlobalOptions: true })
    .addHelpText('after', examples('irsd ctl status', 'irsd ctl method hop', 'irsd ctl --config lab.yaml pause'));
  defineQueries(ctl);
  defineRequests(ctl);
}
