import { refuse } from '../refusal.js';
import { bandText, isSameBand } from '../sweeps/sweep.js';
import { withRowsAsBand } from './band-rows.js';
import { atOneFrequency } from './frequency-column.js';
import { withListsAsBand } from './list-cells.js';
import { cellOf, type Sheet } from './sheet.js';
import type { SoundingsOptions } from './types.js';

export const listsFiles = ({ columns }: Sheet): boolean => [...columns.keys()].some((name) => name.endsWith('file'));

/** The sheet at one frequency, or with its `spectra`. */
export function withFrequenciesChosen(whole: Sheet, options: SoundingsOptions): Sheet {
  const varies = (name: string): boolean =>
    whole.rows.some((row) => cellOf(whole, row, name) !== cellOf(whole, whole.rows[0], name));
  const sheet = whole.spectra ? whole : withListsAsBand(whole, options);
  const listsFrequencies = sheet.spectra && /^[[(]/.test(cellOf(sheet, sheet.rows[0], 'frequency'));
  if (sheet.spectra) return listsFrequencies ? sheet : atOneFrequency(sheet, { onNote: options.onNote });
  const isBand = varies('frequency') ? options.rangeHz !== undefined : varies('subcarrier');
  if (isBand) return withRowsAsBand(sheet, options);
  if ((options.rangeHz ?? options.frequenciesHz) && !listsFiles(sheet))
    refuse(sheet.source, 'a band was asked for, and the table has readings at one frequency');
  return atOneFrequency(sheet, options);
}

export function checkSameBand(found: number[] | undefined, earlier: number[] | undefined, source: string): void {
  if (isSameBand(found ?? [], earlier ?? [])) return;
  const [own, expected] = [found, earlier].map((band) => (band ? bandText(band) : 'one frequency'));
  refuse(source, `found readings for ${own}, expected ${expected} as in the files before it`);
}
