import { InvalidArgumentError, Option, type Command } from 'commander';
import { EFFORTS } from '../../solvers/names.js';
import type { SolverSettings } from '../../solvers/options.js';
import { finiteNumber, wholeNumber } from './arguments.js';

type Settings = Partial<Omit<SolverSettings, 'method'>>;

/** What commander makes of the flags that `addSolverOptions` adds. */
export interface SolverFlags extends Omit<Settings, 'useUncertainty'> {
  ignoreUncertainty?: boolean;
}

function positiveNumber(text: string): number {
  const value = finiteNumber(text);
  if (value <= 0) throw new InvalidArgumentError('Expected a number above 0.');
  return value;
}

function share(text: string): number {
  const value = Number(text);
  if (value > 0 && value < 1) return value;
  throw new InvalidArgumentError('Expected a share above 0 and below 1, such as 0.05 for 5%.');
}

/** What the eavesdroppers can do, which scoring needs as much as solving. */
export function addThreatOptions(command: Command): Command {
  return command
    .option('--colluding', 'the eavesdroppers combine what they hear, like one Eve with several antennas')
    .option(
      '--outage <share>',
      'the eavesdroppers are samples of a zone: promise a rate for all but this share of it',
      share,
    );
}

export function addSolverOptions(command: Command): Command {
  command.option('--artificial-noise', 'Alice may spend some of her power on noise');
  command.option('--equal-power', 'over a band: the same power on every subcarrier');
  return addThreatOptions(command)
    .option('--bound', "also prove a limit on every design's worst case")
    .addOption(new Option('--effort <level>', 'how long to search').choices(EFFORTS).default('default'))
    .option('--seed <S>', 'the same seed and effort give the same design', wholeNumber(0), 1)
    .option('--budget-ms <ms>', 'stop searching after this long, with the best design so far', positiveNumber)
    .option('--ignore-uncertainty', 'search as if an estimated channel were exact')
    .option('--continuous', 'ao, gda: allow any phase, and quantise only the result')
    .option('--iterations <n>', 'ao, gda: the most iterations (default: 10 and 20)', wholeNumber(1))
    .option('--tolerance <rate>', 'ao, gda: stop once the rate changes by no more (default: 0.001)', finiteNumber)
    .option('--draws <n>', 'ao, gda: Gaussian draws for each relaxation (default: 10000)', wholeNumber(1))
    .option('--step-size <share>', "gda: a step's length, relative to the iterate's (default: 0.3)", positiveNumber)
    .option('--rounds <n>', 'nash, hop: the most rounds of best responses', wholeNumber(1));
}

export function solverSettingsOf(flags: SolverFlags): Settings {
  const { effort, seed, budgetMs, continuous, iterations, tolerance, draws, stepSize, rounds } = flags;
  const { artificialNoise, colluding, outage, bound, equalPower } = flags;
  const model = { artificialNoise, colluding, outage, bound, equalPower, useUncertainty: !flags.ignoreUncertainty };
  return { ...model, effort, seed, budgetMs, continuous, iterations, tolerance, draws, stepSize, rounds };
}
