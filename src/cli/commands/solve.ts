import { Option, type Command } from 'commander';
import { METHOD_NAMES } from '../../solvers/names.js';
import type { SolverSettings } from '../../solvers/options.js';
import { examples } from '../options/arguments.js';
import { addChannelOptions, loadChannel, type ChannelFlags } from '../options/channel-options.js';
import { print, printJson, progressLine } from '../printing/output.js';
import { addSolverOptions, solverSettingsOf, type SolverFlags } from '../options/solver-options.js';

interface SolveFlags extends ChannelFlags, SolverFlags {
  method: SolverSettings['method'];
  warmStart?: string;
  out?: string;
  json?: boolean;
}

async function runSolve(path: string, flags: SolveFlags): Promise<void> {
  const { solve } = await import('../../solvers/solve.js');
  const { readDesign, writeDesign } = await import('../../formats/design-file.js');
  const { formatDesign } = await import('../printing/design-report.js');
  const { withBandAxis } = await import('../../model/band.js');
  const channel = await loadChannel(path, flags);
  const warmStart = flags.warmStart === undefined ? undefined : await readDesign(flags.warmStart);
  const settings = { ...solverSettingsOf(flags), method: flags.method };
  const progress = progressLine();
  const design = await solve(channel, settings, {
    warmStart,
    onProgress: ({ stage, fraction }) => progress.update(stage, fraction),
  }).finally(() => progress.finish());
  // Printed first, so that a file that cannot be written does not cost a long solve.
  if (flags.json) printJson(withBandAxis(design, design));
  else print(formatDesign(channel, design));
  if (flags.out !== undefined) await writeDesign(flags.out, design);
}

export function defineSolve(program: Command): void {
  const command = program
    .command('solve')
    .description('find the pattern and beamformer with the best worst-case secrecy rate')
    .argument('<csi>', 'channel file')
    .addOption(new Option('--method <name>', 'how to search').choices(METHOD_NAMES).default('robust'))
    .option('--warm-start <file>', 'start from the design for a slightly different channel');
  addChannelOptions(addSolverOptions(command))
    .option('--out <file>', 'also save the design, as .json, .mat or .npz')
    .option('--json', 'print the design as JSON')
    .addHelpText(
      'after',
      examples(
        'irsd solve csi.json --out design.json',
        'irsd solve csi.json --artificial-noise --colluding',
        'irsd solve csi.mat --levels-bob 4 --power-dbm 20 --noise-dbm -90 --effort high --json',
      ),
    )
    .action(runSolve);
}
