import { InvalidArgumentError, type Command } from 'commander';
import { hasCode, IrsdError } from '../../core/errors.js';
import type { Estimate } from '../../estimation/estimate.js';
import { examples, finiteNumber, wholeNumber } from '../options/arguments.js';
import { formatTable, print, printable, printJson, remark } from '../printing/output.js';
import { addSoundingsOptions, loadSoundings, type SoundingsFlags } from '../options/soundings-options.js';

interface EstimateFlags extends SoundingsFlags {
  powerDbm?: number;
  noiseDbm?: number;
  bestEffort?: boolean;
  out: string;
  seed: number;
  json?: boolean;
}

function lacking(flag: string): never {
  throw new IrsdError('bad-input', `required option '${flag} <dBm>' not specified: only a run's log states it`);
}

async function estimateFromFiles(paths: string[], flags: EstimateFlags): Promise<Estimate> {
  const { estimateChannel } = await import('../../estimation/estimate.js');
  const { mapSurfaces } = await import('../../model/channel.js');
  const { mapReceivers } = await import('../../model/receivers.js');
  const { idealCodebook } = await import('../../model/codebook.js');
  const { ungrouped } = await import('../../model/grouping.js');
  const { soundings, cells, levels, antennas, kinds, bench, frequenciesHz } = await loadSoundings(paths, flags);
  const surfaces = mapSurfaces(cells, (count, owner) => ({
    codebook: bench?.codebooks[owner] ?? idealCodebook(levels[owner] ?? 2),
    grouping: ungrouped(count),
  }));
  const powerDbm = flags.powerDbm ?? bench?.powerDbm ?? lacking('--power-dbm');
  const noiseDbm = mapReceivers(kinds, (_, name) => flags.noiseDbm ?? bench?.noiseDbm[name] ?? lacking('--noise-dbm'));
  const { seed, bestEffort } = flags;
  try {
    const setup = { surfaces, antennas, powerDbm, noiseDbm, kinds, ...(frequenciesHz && { frequenciesHz }) };
    return estimateChannel(setup, soundings, { seed, bestEffort });
  } catch (error) {
    if (!hasCode(error, 'estimation', 'too-large')) throw error;
    // Here the readings are the user's input, so whatever they lack is bad input.
    const source = paths.length > 2 ? `${paths[0]} and ${paths.length - 1} more files` : paths.join(' and ');
    const code = error.code === 'estimation' ? 'bad-input' : error.code;
    throw new IrsdError(code, `${printable(source)}: ${error.message}`, { cause: error });
  }
}

async function runEstimate(paths: string[], flags: EstimateFlags): Promise<void> {
  const { mapSurfaces } = await import('../../model/channel.js');
  const { receiversOf, receiverTitle } = await import('../../model/receivers.js');
  const { writeChannel } = await import('../../formats/channel-file.js');
  const { containerOf } = await import('../../formats/array-file.js');
  // Refuses an unknown extension before the fit, and so also a table given as the output.
  containerOf(flags.out);
  const { channel, ...summary } = await estimateFromFiles(paths, flags);
  await writeChannel(flags.out, channel);
  for (const warning of summary.warnings) remark(`warning: ${warning}`);
  if (flags.json) return printJson({ ...summary, out: flags.out });
  mapSurfaces(channel.surfaces, ({ grouping: { elements, elementOf } }, owner) =>
    print(`${receiverTitle(owner)}'s surface: ${elements} independent elements in ${elementOf.length} cells`),
  );
  if (channel.frequenciesHz) print(`Band: ${channel.frequenciesHz.length} subcarriers`);
  const header = ['Receiver', 'Readings', 'Held-out RMS error', ...(summary.taps ? ['Delay taps'] : [])];
  const rows = receiversOf(summary.readings).map((receiver) => {
    const errorDb = summary.heldOutDb[receiver];
    return [
      receiverTitle(receiver),
      String(summary.readings[receiver]),
      errorDb === undefined ? '-' : `${errorDb.toFixed(2)} dB`,
      ...(summary.taps ? [String(summary.taps[receiver])] : []),
    ];
  });
  print(`\n${formatTable(header, rows)}\n\nWrote ${printable(flags.out)}`);
}

function level(text: string): number {
  const dbm = finiteNumber(text);
  if (Math.abs(dbm) > 300) throw new InvalidArgumentError('Expected -300 to 300.');
  return dbm;
}

export function defineEstimate(program: Command): void {
  const command = program
    .command('estimate')
    .description('fit a channel, with its error, to saved soundings')
    .argument('<soundings...>', "tables, MAT or NumPy files, an analyser's file for each pattern, or a run's folder")
    .option('--power-dbm <dBm>', 'transmit power during the soundings (required, except for a run)', level)
    .option('--noise-dbm <dBm>', 'noise power at each receiver (required, except for a run)', level)
    .requiredOption('--out <csi>', 'channel file to write: .json, .mat or .npz');
  addSoundingsOptions(command)
    .option('--best-effort', 'fit readings that are too few or too faint for a promise, and promise no rate')
    .option('--seed <S>', 'for the starts of the fit and the held-out splits', wholeNumber(0), 1)
    .option('--json', 'print the summary as JSON')
    .addHelpText(
      'after',
      examples(
        'irsd estimate examples/soundings.csv --power-dbm 0 --noise-dbm -90 --out csi.json',
        'irsd estimate bob.csv eve.csv --levels-bob 4 --power-dbm 10 --noise-dbm -85 --out csi.mat --json',
      ),
    )
    .action(runEstimate);
}
