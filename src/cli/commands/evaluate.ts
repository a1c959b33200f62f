import type { Command } from 'commander';
import { hasCode, IrsdError } from '../../core/errors.js';
import type { Design } from '../../model/design.js';
import { examples } from '../options/arguments.js';
import { addChannelOptions, loadChannel, type ChannelFlags } from '../options/channel-options.js';
import { print, printJson } from '../printing/output.js';

interface EvaluateFlags extends ChannelFlags {
  design: string;
  json?: boolean;
}

async function runEvaluate(path: string, flags: EvaluateFlags): Promise<void> {
  const { evaluate } = await import('../../solvers/evaluate.js');
  const { evaluateMix } = await import('../../solvers/hop/evaluate-mix.js');
  const { readDesign } = await import('../../formats/design-file.js');
  const { formatDesign } = await import('../printing/design-report.js');
  const channel = await loadChannel(path, flags);
  const stored = await readDesign(flags.design);
  let design: Design;
  try {
    design = stored.mix ? evaluateMix(channel, stored.mix) : evaluate(channel, stored);
  } catch (error) {
    if (!hasCode(error, 'bad-input')) throw error;
    throw new IrsdError('bad-input', `${flags.design} does not fit ${path}: ${error.message}`, { cause: error });
  }
  if (flags.json) printJson(design);
  else print(formatDesign(channel, design));
}

export function defineEvaluate(program: Command): void {
  const command = program
    .command('evaluate')
    .description("score a design under Eve's best reply, and certify it")
    .argument('<csi>', 'channel file')
    .requiredOption(
      '--design <file>',
      'JSON, MAT or .npz with at least states and beamformer; a mix is scored as a whole',
    );
  addChannelOptions(command)
    .option('--json', 'print the scored design as JSON')
    .addHelpText('after', examples('irsd evaluate csi.json --design design.json --levels-eve 4'))
    .action(runEvaluate);
}
