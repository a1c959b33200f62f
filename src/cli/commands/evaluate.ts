import type { Command } from 'commander';
import { hasCode, IrsdError } from '../../core/errors.js';
import type { Channel } from '../../model/channel.js';
import type { Action, Design } from '../../model/design.js';
import type { EvaluateOptions } from '../../solvers/evaluate.js';
import { examples } from '../options/arguments.js';
import { addChannelOptions, loadChannel, type ChannelFlags } from '../options/channel-options.js';
import { addThreatOptions } from '../options/solver-options.js';
import { print, printJson, remark } from '../printing/output.js';

interface EvaluateFlags extends ChannelFlags, EvaluateOptions {
  design: string;
  json?: boolean;
}

type Stored = Action & Partial<Design>;

async function score(channel: Channel, stored: Stored, options: EvaluateOptions): Promise<Design> {
  const { evaluate } = await import('../../solvers/evaluate.js');
  const { evaluateMix } = await import('../../solvers/hop/evaluate-mix.js');
  if (!stored.mix) return evaluate(channel, stored, options);
  if (stored.noise && !stored.mix.some(({ noise }) => noise)) {
    throw new IrsdError('bad-input', 'noise: found it beside a mix whose actions have none. Remove one of the two');
  }
  // Only the whole design tells whether its search saw the samples that would be held out.
  if (options.outage !== undefined) evaluate(channel, stored, options);
  return evaluateMix(channel, stored.mix, options);
}

/** The flags decide the threat, and a rate for a lesser one than the design was made for could mislead. */
function remarkOnThreat(stored: Stored, { colluding, outage, design }: EvaluateFlags): void {
  if (stored.colluding && !colluding) {
    remark(
      `${design} was made for colluding eavesdroppers, and is scored for separate ones. Add --colluding for its own rate.`,
    );
  }
  if (stored.outage !== undefined && outage === undefined) {
    remark(
      `${design} was made for a zone, and is scored at its worst sample. Add --outage ${stored.outage} for its own rate.`,
    );
  }
}

async function runEvaluate(path: string, flags: EvaluateFlags): Promise<void> {
  const { readDesign } = await import('../../formats/design-file.js');
  const { formatDesign } = await import('../printing/design-report.js');
  const { withBandAxis } = await import('../../model/band.js');
  const { isNarrowerThan } = await import('../../solvers/on-band.js');
  const channel = await loadChannel(path, flags);
  const stored = await readDesign(flags.design);
  let design: Design;
  try {
    design = await score(channel, stored, { colluding: flags.colluding, outage: flags.outage });
  } catch (error) {
    if (!hasCode(error, 'bad-input')) throw error;
    throw new IrsdError('bad-input', `${flags.design} does not fit ${path}: ${error.message}`, { cause: error });
  }
  remarkOnThreat(stored, flags);
  if (isNarrowerThan(channel, stored)) {
    remark(`${flags.design} is for one frequency, and is scored with its weights on every subcarrier, at equal power.`);
  }
  if (flags.json) printJson(withBandAxis(design, design));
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
  addChannelOptions(addThreatOptions(command))
    .option('--json', 'print the scored design as JSON')
    .addHelpText(
      'after',
      examples(
        'irsd evaluate csi.json --design design.json --levels-eve 4',
        'irsd evaluate zone.json --design design.json --outage 0.05',
      ),
    )
    .action(runEvaluate);
}
