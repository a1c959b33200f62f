import { MAX_EAVESDROPPERS } from '../../model/limits.js';
import { isReceiverName, type ReceiverName } from '../../model/receivers.js';
import { isNumberText, mayHaveThousands } from '../number-text.js';
import { listed, quoted, refuse, refuseSize } from '../refusal.js';
import { byReceiverOrder } from './receivers.js';
import { cellOf, type Sheet } from './sheet.js';

/** The columns that make one reading. With no `receiver`, they do not say whose it is. */
export interface ReadingColumns {
  kind: 'complex' | 'dbm' | 'file';
  names: string[];
  receiver?: ReceiverName;
}

/** re and im for each antenna in turn. Antennas may be numbered from 0 or from 1. */
export function complexColumns({ source, columns }: Sheet, prefix: string): string[] {
  const present = [...columns.keys()].filter(
    (name) => name.startsWith(prefix) && /^(re|im)(_|$)/.test(name.slice(prefix.length)),
  );
  const first = present.some((name) => name.endsWith('_0')) ? 0 : 1;
  const numbered = present.some((name) => /\d$/.test(name));
  const suffixes = Array.from({ length: Math.ceil(present.length / 2) }, (_, m) => (numbered ? `_${first + m}` : ''));
  const names = suffixes.flatMap((suffix) => [`${prefix}re${suffix}`, `${prefix}im${suffix}`]);
  const missing = names.find((name) => !columns.has(name));
  return missing ? refuse(source, `found the columns ${listed(present)}, expected ${missing} too`) : names;
}

function columnsOfReceiver(sheet: Sheet, receiver: ReceiverName | undefined): ReadingColumns[] {
  const prefix = receiver ? `${receiver}_` : '';
  const names = complexColumns(sheet, prefix);
  if (names.length > 0) return [{ kind: 'complex', names, receiver }];
  const kind = (['dbm', 'file'] as const).find((name) => sheet.columns.has(prefix + name));
  return kind ? [{ kind, names: [prefix + kind], receiver }] : [];
}

export function readingColumns(sheet: Sheet): ReadingColumns[] {
  const named = [...sheet.columns.keys()].filter((name) => name !== 'eve_pattern').map((name) => name.split('_')[0]);
  const receivers = [...new Set(named)].filter(isReceiverName).sort(byReceiverOrder);
  if (receivers.length > MAX_EAVESDROPPERS + 1) refuseSize(sheet.source, 'too many eavesdroppers', MAX_EAVESDROPPERS);
  const labelled = receivers.flatMap((receiver) => columnsOfReceiver(sheet, receiver));
  const readings = labelled.length > 0 ? labelled : columnsOfReceiver(sheet, undefined);
  for (const { kind, names } of readings) {
    if (kind === 'dbm') refuseWatts(sheet, names[0]);
    if (kind === 'complex') refuseThousands(sheet, names);
  }
  if (readings.length > 0) return readings;
  const remedy = 'Name them as in --column bob_dbm=NAME,eve_dbm=NAME';
  return refuse(sheet.source, `found no readings among the columns ${listed(sheet.headings)}. ${remedy}`);
}

/** Watts under a heading such as "Power" would pass for readings near 0 dBm. */
function refuseWatts(sheet: Sheet, name: string): void {
  if (/dbm/i.test(sheet.headings[sheet.columns.get(name) ?? -1] ?? '')) return;
  const cells = sheet.rows.map((row) => cellOf(sheet, row, name)).filter(Boolean);
  if (cells.length > 0 && cells.every((cell) => isNumberText(cell) && /^\+?(0[.,]|[\d.,]+e-)/i.test(cell))) {
    refuse(sheet.source, 'the powers all lie between 0 and 1, as watts would. Expected dBm, with dbm in the heading');
  }
}

function refuseThousands(sheet: Sheet, names: string[]): void {
  const cells = sheet.rows.flatMap((row) => names.map((name) => cellOf(sheet, row, name)));
  const withComma = cells.filter((cell) => cell.includes(','));
  if (withComma.length > 0 && withComma.every(mayHaveThousands)) {
    refuse(
      sheet.source,
      `the comma in ${quoted(withComma[0])} may mark decimals or thousands. Save it with no grouping`,
    );
  }
}
