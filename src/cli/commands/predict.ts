import type { Command } from 'commander';
import { hasCode, IrsdError } from '../../core/errors.js';
import type { PatternRow } from '../../formats/soundings/index.js';
import type { ComplexList } from '../../math/complex.js';
import type { Channel } from '../../model/channel.js';
import { examples } from '../options/arguments.js';
import { addChannelOptions, loadChannel, type ChannelFlags } from '../options/channel-options.js';
import { remarkOnFile } from '../options/file-options.js';
import { print, printJson } from '../printing/output.js';
import { addPatternOptions, loadPatterns, type PatternFlags } from '../options/soundings-options.js';

interface PredictFlags extends ChannelFlags, PatternFlags {
  design?: string;
  intervals?: boolean;
  json?: boolean;
}

function at<T>(place: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw hasCode(error, 'bad-input') ? new IrsdError('bad-input', `${place}: ${error.message}`) : error;
  }
}

async function loadBeamformer(channel: Channel, path: string | undefined): Promise<ComplexList | undefined> {
  if (path === undefined) {
    if (channel.direct.bob.re.length > 1) remarkOnFile('no --design, so all antennas send in phase at equal power');
    return undefined;
  }
  const { readDesign } = await import('../../formats/design-file.js');
  const { toTransmission } = await import('../../solvers/evaluate.js');
  const design = await readDesign(path);
  at(path, () => toTransmission(channel, design));
  return design.beamformer;
}

/** Leaves out the patterns that the channel knows nothing of, and says why. Refuses a table that has no others. */
function predictRows<T>(
  rows: readonly PatternRow[],
  predict: (patterns: PatternRow['patterns']) => T,
): { known: Map<PatternRow, T>; unknown?: string } {
  const known = new Map<PatternRow, T>();
  let first: IrsdError | undefined;
  for (const row of rows) {
    try {
      known.set(
        row,
        at(row.place, () => predict(row.patterns)),
      );
    } catch (error) {
      if (!hasCode(error, 'bad-input')) throw error;
      first ??= error;
    }
  }
  if (!first) return { known };
  if (known.size === 0) throw first;
  const count = `${rows.length - known.size} of ${rows.length} patterns`;
  return { known, unknown: `left blank ${count}, which the channel does not cover. The first is at ${first.message}` };
}

async function runPredict(channelPath: string, patternsPath: string, flags: PredictFlags): Promise<void> {
  const { predictPowers } = await import('../../estimation/errors/prediction.js');
  const { mapReceivers, receiversOf } = await import('../../model/receivers.js');
  const { csvLine } = await import('../../formats/csv-output.js');
  const channel = await loadChannel(channelPath, flags);
  if (flags.intervals && !channel.uncertainty) {
    throw new IrsdError(
      'bad-input',
      `${channelPath}: --intervals needs a channel with an uncertainty, as irsd estimate writes`,
    );
  }
  const beamformer = await loadBeamformer(channel, flags.design);
  const rows = await loadPatterns(patternsPath, channel, flags);
  if (channel.surfaces.eve && !rows[0].patterns.eve)
    remarkOnFile("no eve_pattern column, so Eve's surface rests in state 0");
  const { known, unknown } = predictRows(rows, (patterns) => predictPowers(channel, { patterns, beamformer }));
  if (unknown) remarkOnFile(unknown);
  const predictions = rows.map((row) => ({ pattern: row.text, powers: known.get(row) }));
  if (flags.json)
    return printJson(
      predictions.map(({ pattern, powers }) => ({ pattern, ...(powers ?? mapReceivers(channel.direct, () => null)) })),
    );
  const receivers = receiversOf(channel.direct);
  const bounded = flags.intervals ? receivers : [];
  const bounds = bounded.flatMap((name) => [`${name}_low_dbm`, `${name}_high_dbm`]);
  const lines = predictions.map(({ pattern, powers }) => {
    if (!powers) return csvLine([pattern, ...[...receivers, ...bounds].map(() => '')]);
    const ends = bounded
      .flatMap((name) => powers[name].interval ?? [])
      .flatMap(({ lowDbm, highDbm }) => [lowDbm, highDbm]);
    return csvLine([pattern, ...[...receivers.map((name) => powers[name].dbm), ...ends].map((dbm) => dbm.toFixed(3))]);
  });
  print([csvLine(['pattern', ...receivers.map((name) => `${name}_dbm`), ...bounds]), ...lines].join('\n'));
}

export function definePredict(program: Command): void {
  const command = program
    .command('predict')
    .description('print the power that each receiver should read at each pattern, as CSV')
    .argument('<csi>', 'channel file')
    .argument('<patterns>', 'table with a pattern column, and optionally eve_pattern')
    .option('--intervals', 'add the bounds that should hold 90% of readings')
    .option('--design <file>', "send with this design's beamformer (default: all antennas in phase)");
  addChannelOptions(addPatternOptions(command))
    .option('--json', 'print the predictions as JSON')
    .addHelpText('after', examples('irsd predict csi.json examples/soundings.csv --intervals'))
    .action(runPredict);
}
