import { refuse } from '../refusal.js';
import { isKeysightCsv, parseKeysightCsv } from './keysight.js';
import type { Sweep } from './sweep.js';
import { isTouchstone, parseTouchstone } from './touchstone.js';

/** Undefined for a file that no analyser wrote. */
export function parseSweep(text: string, path: string): Sweep | undefined {
  if (isTouchstone(text, path)) return parseTouchstone(text, path);
  if (isKeysightCsv(text)) return parseKeysightCsv(text, path);
  if (/^Frequency, ?Formatted Data/im.test(text)) {
    refuse(path, 'a "Formatted Data" file does not say what its columns hold. Save the trace as Touchstone');
  }
  return undefined;
}
