import type { BySurface, Owner } from '../../model/channel.js';
import type { Pattern } from '../../model/grouping.js';
import { MAX_STATES } from '../limits.js';
import { patternFormOf, patternFromText, PYTHON_BINARY } from '../pattern-text.js';
import { quoted, refuse, refuseSize } from '../refusal.js';
import type { PatternFileOptions } from './types.js';

interface PatternEntry {
  place: string;
  patterns: BySurface<string>;
}

/** Equal for equal patterns, and a byte for each cell. */
export const patternKey = (pattern: Pattern): string => Buffer.from(pattern).toString('latin1');

function cellsShown(texts: string[], entries: readonly PatternEntry[], owner: Owner): number {
  if (texts.length > 1 && texts.every((text) => PYTHON_BINARY.test(text))) {
    return texts.reduce((longest, text) => Math.max(longest, text.length), 0) - '0b'.length;
  }
  // Python's hex() drops leading zeros, so the first pattern may be the one at fault.
  const usualLength = Uint32Array.from(texts, ({ length }) => length).sort()[texts.length >> 1];
  const tells = (text: string): boolean => patternFormOf(text) !== undefined;
  const usual = texts.findIndex((text) => text.length === usualLength && tells(text));
  const telling = usual >= 0 ? usual : texts.findIndex(tells);
  if (telling >= 0) return patternFromText(texts[telling], { place: entries[telling].place }).length;
  const found = `the pattern ${quoted(texts[0])} may be hex, a digit for each cell, or an id`;
  return refuse(entries[0].place, `${found}. Give --cells-${owner}, or --pattern-list for ids`);
}

/** One surface's pattern for each entry. Equal texts share one array. */
export function decodePatterns(entries: readonly PatternEntry[], owner: Owner, options: PatternFileOptions): Pattern[] {
  const texts = entries.map(
    ({ place, patterns }) => patterns[owner] ?? refuse(place, 'found no eve_pattern, which other files have'),
  );
  const cells = options.cells?.[owner] ?? cellsShown(texts, entries, owner);
  if (texts.length * cells > MAX_STATES) {
    refuseSize(entries[0].place, `${texts.length} patterns of ${cells} cells`, `${MAX_STATES} states`);
  }
  const decoded = new Map<string, Pattern>();
  return texts.map((text, row) => {
    const pattern =
      decoded.get(text) ?? patternFromText(text, { cells, levels: options.levels?.[owner], place: entries[row].place });
    decoded.set(text, pattern);
    return pattern;
  });
}
