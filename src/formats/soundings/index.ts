import { ratioToDb } from '../../math/units.js';
import { mapSurfaces } from '../../model/channel.js';
import { levelsOf } from '../../model/codebook.js';
import { MAX_EAVESDROPPERS } from '../../model/limits.js';
import { byReceiver, receiverNames, receiverTitle, type ReceiverName } from '../../model/receivers.js';
import { listed, refuse, refuseSize, shown } from '../refusal.js';
import { calibrated, checkLevels } from './calibration.js';
import { gatherSoundings, type Gathered } from './gather.js';
import { tableOf, type PartialTable } from './table.js';
import type { SoundingsOptions, SoundingsTable } from './types.js';

export { readPatterns, type PatternRow } from './pattern-file.js';
export type { PatternFileOptions, SoundingsOptions, SoundingsTable } from './types.js';

const sourceOf = (paths: readonly string[]): string =>
  paths.length > 2 ? `${paths[0]} and ${paths.length - 1} more files` : paths.join(', ');

function partialTable(
  { entries, run, frequenciesHz }: Gathered,
  source: string,
  options: SoundingsOptions,
): PartialTable {
  const { bench, kinds } = run ?? {};
  const logged = bench && mapSurfaces(bench.codebooks, levelsOf);
  const levels = { bob: options.levels?.bob ?? logged?.bob, eve: options.levels?.eve ?? logged?.eve };
  const table = tableOf(calibrated(entries, options), { frequenciesHz }, { ...options, levels });
  const receivers = Object.keys(table.kinds) as ReceiverName[];
  if (receivers.length > MAX_EAVESDROPPERS + 1)
    refuseSize(source, `${receivers.length - 1} eavesdroppers`, MAX_EAVESDROPPERS);
  for (const name of receivers) if (kinds?.[name] === 'incoherent') table.kinds[name] = 'incoherent';
  if (frequenciesHz && !run && Object.values(table.kinds).includes('power')) {
    const total = `If each was sounded at the full power in turn, --power-dbm is ${ratioToDb(frequenciesHz.length).toFixed(1)} dB above that`;
    options.onNote?.(
      `${source}: the power and the noise are totals over all ${frequenciesHz.length} subcarriers. ${total}`,
    );
  }
  checkLevels(table.soundings, receivers, source, options);
  if (bench && (options.powerDbm ?? bench.powerDbm) !== bench.powerDbm) {
    (options.onWarning ?? options.onNote)?.(
      `${source}: the run was made at ${bench.powerDbm} dBm, and --power-dbm is ${options.powerDbm}`,
    );
  }
  return bench ? { ...table, bench } : table;
}

/** Like `readSoundings`, but any receiver may be missing. */
export async function readPartialSoundings(paths: readonly string[], options: SoundingsOptions): Promise<PartialTable> {
  return partialTable(await gatherSoundings(paths, options), sourceOf(paths), options);
}

/** A column that may be Eve's under another heading must not become "no eavesdropper". */
function checkBobAlone({ leftovers, run }: Gathered, source: string, options: SoundingsOptions): void {
  if (options.receivers ?? run) return;
  const hasChosenBob = Object.keys(options.columns ?? {}).some((key) => /bob/i.test(key));
  const [suspect] = leftovers.flatMap(({ namingEve, likeReadings }) => [
    ...namingEve,
    ...(hasChosenBob ? [] : likeReadings),
  ]);
  const remedy = 'If nobody listens, give --receivers bob';
  if (suspect)
    refuse(
      source,
      `found no readings for eve. If ${shown(suspect)} holds them, name it as in --column eve_dbm=NAME. ${remedy}`,
    );
  options.onNote?.(
    `${source} has readings for Bob alone, so there is no eavesdropper and nothing is secret. ${remedy}`,
  );
}

/** Eavesdroppers counted from 0 would lose their first. */
function checkNoneLeftOut({ leftovers }: Gathered, source: string, options: SoundingsOptions): void {
  const lost = leftovers.flatMap(({ namingEve }) => namingEve).find((title) => /eve[ _.-]?0(?!\d)/i.test(title));
  if (!lost || options.columns) return;
  refuse(
    source,
    `the eavesdroppers are eve, eve2, eve3 and so on. If ${shown(lost)} holds readings, name each with --column`,
  );
}

/** Reads tables, MAT and NumPy files, analysers' files of one pattern each, or a run, into one table. */
export async function readSoundings(paths: readonly string[], options: SoundingsOptions = {}): Promise<SoundingsTable> {
  const source = sourceOf(paths);
  const gathered = await gatherSoundings(paths, options);
  const table = partialTable(gathered, source, options);
  const named = new Set([
    ...Object.keys(table.kinds),
    ...gathered.leftovers.flatMap(({ receivers }) => receivers),
    'bob',
  ]);
  const kinds = byReceiver(receiverNames(named.size - 1), (receiver) => {
    const remedy = `Add ${receiverTitle(receiver)}'s file, or name the column as in --column ${receiver}_dbm=NAME`;
    const among = named.size > 2 ? `, only for ${listed(Object.keys(table.kinds))}` : '';
    return table.kinds[receiver] ?? refuse(source, `found no readings for ${receiver}${among}. ${remedy}`);
  });
  if (named.size === 1) checkBobAlone(gathered, source, options);
  else checkNoneLeftOut(gathered, source, options);
  return { ...table, kinds };
}
