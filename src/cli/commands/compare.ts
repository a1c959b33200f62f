import { InvalidArgumentError, type Command } from 'commander';
import { didYouMean } from '../../core/suggest.js';
import { METHOD_NAMES } from '../../solvers/names.js';
import type { SolverSettings } from '../../solvers/options.js';
import { examples } from '../options/arguments.js';
import { addChannelOptions, loadChannel, type ChannelFlags } from '../options/channel-options.js';
import { print, printJson, progressLine } from '../printing/output.js';
import { addSolverOptions, solverSettingsOf, type SolverFlags } from '../options/solver-options.js';

interface CompareFlags extends ChannelFlags, SolverFlags {
  methods?: SolverSettings['method'][];
  json?: boolean;
}

function methodList(text: string): CompareFlags['methods'] {
  return [...new Set(text.split(',').map((word) => word.trim()))].map((word) => {
    const method = METHOD_NAMES.find((name) => name === word);
    if (method) return method;
    throw new InvalidArgumentError(`The methods are ${METHOD_NAMES.join(', ')}.${didYouMean(word, METHOD_NAMES)}`);
  });
}

async function runCompare(path: string, flags: CompareFlags): Promise<void> {
  const { compare } = await import('../../solvers/compare.js');
  const { formatComparison } = await import('../printing/comparison-report.js');
  const { withBandAxis } = await import('../../model/band.js');
  const channel = await loadChannel(path, flags);
  const progress = progressLine();
  const results = await compare(
    channel,
    { ...solverSettingsOf(flags), methods: flags.methods },
    { onProgress: ({ stage, fraction }) => progress.update(stage, fraction) },
  ).finally(() => progress.finish());
  const printed = results.map((row) => ('design' in row ? { ...row, design: withBandAxis(row.design, channel) } : row));
  if (flags.json) printJson(printed);
  else print(formatComparison(channel, results));
}

export function defineCompare(program: Command): void {
  const command = program
    .command('compare')
    .description('run every method and baseline on one channel, and score them alike')
    .argument('<csi>', 'channel file')
    .option('--methods <name,...>', `only these, of ${METHOD_NAMES.join(', ')}`, methodList);
  addChannelOptions(addSolverOptions(command))
    .option('--json', "print each method's design as JSON")
    .addHelpText(
      'after',
      examples('irsd compare csi.json', 'irsd compare csi.mat --methods robust,ao,greedy --levels-bob 4 --json'),
    )
    .action(runCompare);
}
