import type { Command } from 'commander';
import { hasCode, IrsdError } from '../../core/errors.js';
import type { PowerPrediction } from '../../estimation/errors/prediction.js';
import type { PatternRow } from '../../formats/soundings/index.js';
import type { ComplexList } from '../../math/complex.js';
import type { Channel } from '../../model/channel.js';
import type { ByReceiver, ReceiverName } from '../../model/receivers.js';
import { examples } from '../options/arguments.js';
import { addChannelOptions, loadChannel, type ChannelFlags } from '../options/channel-options.js';
import { remarkOnFile } from '../options/file-options.js';
import { print, printJson } from '../printing/output.js';
import { addPatternOptions, loadPatterns, type PatternFlags } from '../options/soundings-options.js';

interface PredictFlags extends ChannelFlags, PatternFlags {
  design?: string;
  intervals?: boolean;
  total?: boolean;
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
    const { antennasOf } = await import('../../model/channel.js');
    if (antennasOf(channel) > 1) remarkOnFile('no --design, so all antennas send in phase at equal power');
    return undefined;
  }
  const { readDesign } = await import('../../formats/design-file.js');
  const { toTransmission } = await import('../../solvers/evaluate.js');
  const { onBand } = await import('../../solvers/on-band.js');
  const design = await readDesign(path);
  at(path, () => toTransmission(channel, design));
  return onBand(channel, design).beamformer;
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

async function printTable(
  channel: Channel,
  predictions: readonly { pattern: string; powers?: ByReceiver<PowerPrediction> }[],
  flags: PredictFlags,
): Promise<void> {
  const { receiversOf } = await import('../../model/receivers.js');
  const { csvLine } = await import('../../formats/csv-output.js');
  const receivers = receiversOf(channel.direct);
  const bounded = flags.intervals ? receivers : [];
  const bounds = bounded.flatMap((name) => [`${name}_low_dbm`, `${name}_high_dbm`]);
  const band = flags.total ? undefined : channel.frequenciesHz;
  print(csvLine(['pattern', ...(band ? ['frequency_hz'] : []), ...receivers.map((name) => `${name}_dbm`), ...bounds]));
  for (const { pattern, powers } of predictions) {
    const lines = (band?.map((hz) => [pattern, String(hz)]) ?? [[pattern]]).map((first, f) => {
      if (!powers) return csvLine([...first, ...[...receivers, ...bounds].map(() => '')]);
      const of = (name: ReceiverName): PowerPrediction => powers[name].spectrum?.[f] ?? powers[name];
      const ends = bounded
        .flatMap((name) => of(name).interval ?? [])
        .flatMap(({ lowDbm, highDbm }) => [lowDbm, highDbm]);
      return csvLine([...first, ...[...receivers.map((name) => of(name).dbm), ...ends].map((dbm) => dbm.toFixed(3))]);
    });
    print(lines.join('\n'));
  }
}

async function runPredict(channelPath: string, patternsPath: string, flags: PredictFlags): Promise<void> {
  const { predictPowers } = await import('../../estimation/errors/prediction.js');
  const { mapReceivers } = await import('../../model/receivers.js');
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
  const { known, unknown } = predictRows(rows, (patterns) =>
    mapReceivers(predictPowers(channel, { patterns, beamformer }), ({ spectrum, ...total }): PowerPrediction =>
      spectrum && !flags.total ? { ...total, spectrum } : total,
    ),
  );
  if (unknown) remarkOnFile(unknown);
  const predictions = rows.map((row) => ({ pattern: row.text, powers: known.get(row) }));
  if (flags.json)
    return printJson(
      predictions.map(({ pattern, powers }) => ({ pattern, ...(powers ?? mapReceivers(channel.direct, () => null)) })),
    );
  await printTable(channel, predictions, flags);
}

export function definePredict(program: Command): void {
  const command = program
    .command('predict')
    .description('print the power that each receiver should read at each pattern, as CSV')
    .argument('<csi>', 'channel file')
    .argument('<patterns>', 'table with a pattern column, and optionally eve_pattern')
    .option('--intervals', 'add the bounds that should hold 90% of readings')
    .option('--total', 'over a band, print the total power in place of a row for each subcarrier')
    .option('--design <file>', "send with this design's beamformer (default: all antennas in phase)");
  addChannelOptions(addPatternOptions(command))
    .option('--json', 'print the predictions as JSON')
    .addHelpText('after', examples('irsd predict csi.json examples/soundings.csv --intervals'))
    .action(runPredict);
}
