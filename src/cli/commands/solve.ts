import { InvalidArgumentError, Option, type Command } from 'commander';
import { EFFORTS, METHOD_NAMES } from '../../solvers/names.js';
import type { SolverSettings } from '../../solvers/options.js';
import { examples, finiteNumber, wholeNumber } from '../arguments.js';
import { addChannelOptions, loadChannel, type ChannelFlags } from '../channel-options.js';
import { print, printJson, progressLine } from '../output.js';

interface SolveFlags extends ChannelFlags, Partial<SolverSettings> {
  ignoreUncertainty?: boolean;
  warmStart?: string;
  out?: string;
  json?: boolean;
}

function positiveNumber(text: string): number {
  const value = finiteNumber(text);
  if (value <= 0) throw new InvalidArgumentError('Expected a number above 0.');
  return value;
}

async function runSolve(path: string, flags: SolveFlags): Promise<void> {
  const { solve } = await import('../../solvers/solve.js');
  const { readDesign, writeDesign } = await import('../../formats/design-file.js');
  const { formatDesign } = await import('../design-report.js');
  const channel = await loadChannel(path, flags);
  const warmStart = flags.warmStart === undefined ? undefined : await readDesign(flags.warmStart);
  const { method, seed, effort, budgetMs, continuous, iterations, tolerance, draws, stepSize, rounds } = flags;
  const tuning = { continuous, iterations, tolerance, draws, stepSize, rounds };
  const settings = { method, seed, effort, budgetMs, useUncertainty: !flags.ignoreUncertainty, ...tuning };
  const progress = progressLine();
  const design = await solve(channel, settings, {
    warmStart,
    onProgress: ({ stage, fraction }) => progress.update(stage, fraction),
  }).finally(() => progress.finish());
  // Printed first, so that a file that cannot be written does not cost a long solve.
  if (flags.json) printJson(design);
  else print(formatDesign(channel, design));
  if (flags.out !== undefined) await writeDesign(flags.out, design);
}

export function defineSolve(program: Command): void {
  const command = program
    .command('solve')
    .description('find the pattern and beamformer with the best worst-case secrecy rate')
    .argument('<csi>', 'channel file')
    .addOption(new Option('--method <name>', 'how to search').choices(METHOD_NAMES).default('robust'))
    .addOption(new Option('--effort <level>', 'how long to search').choices(EFFORTS).default('default'))
    .option('--seed <S>', 'the same seed and effort give the same design', wholeNumber(0), 1)
    .option('--budget-ms <ms>', 'stop searching after this long, with the best design so far', positiveNumber)
    .option('--warm-start <file>', 'start from the design for a slightly different channel')
    .option('--ignore-uncertainty', 'search as if an estimated channel were exact')
    .option('--continuous', 'ao, gda: allow any phase, and quantise only the result')
    .option('--iterations <n>', 'ao, gda: the most iterations (default: 10 and 20)', wholeNumber(1))
    .option('--tolerance <rate>', 'ao, gda: stop once the rate changes by no more (default: 0.001)', finiteNumber)
    .option('--draws <n>', 'ao, gda: Gaussian draws for each relaxation (default: 10000)', wholeNumber(1))
    .option('--step-size <share>', "gda: a step's length, relative to the iterate's (default: 0.3)", positiveNumber)
    .option('--rounds <n>', 'nash, hop: the most rounds of best responses', wholeNumber(1));
  addChannelOptions(command)
    .option('--out <file>', 'also save the design, as .json, .mat or .npz')
    .option('--json', 'print the design as JSON')
    .addHelpText(
      'after',
      examples(
        'irsd solve csi.json --out design.json',
        'irsd solve csi.mat --levels-bob 4 --power-dbm 20 --noise-dbm -90 --effort high --json',
      ),
    )
    .action(runSolve);
}
