import { hasCode } from '../../core/errors.js';
import { validate } from '../../core/validate.js';
import { frequenciesSchema } from '../../model/band.js';
import { refuse } from '../refusal.js';
import { bandText, isSameBand } from '../sweeps/sweep.js';
import type { ChannelHeader } from './header.js';
import { chooseLayout, type StoredChannel } from './layout.js';
import { CHANNEL_FORMATS } from './names.js';
import type { ChannelOptions } from './options.js';

function isOneFrequency(stored: StoredChannel, source: string, options: ChannelOptions): boolean {
  try {
    return chooseLayout(stored, source, options).realisations === 1 || options.realisation !== undefined;
  } catch (error) {
    if (hasCode(error, 'bad-input')) return false;
    throw error;
  }
}

/**
 * `read` gives the file's frequenciesHz. Before version 2 that name is the user's own, so in a file with no format it
 * is the band only if the arrays make no channel without it.
 */
export function bandOf(
  read: () => unknown,
  { format }: ChannelHeader,
  stored: StoredChannel,
  source: string,
  options: ChannelOptions,
): number[] | undefined {
  const asked = options.frequenciesHz;
  const isOwn =
    format === CHANNEL_FORMATS[0] || (format === undefined && !asked && isOneFrequency(stored, source, options));
  const found = isOwn ? undefined : read();
  if (found === undefined) return asked;
  const own = validate(frequenciesSchema, typeof found === 'number' ? [found] : found, `${source}: frequenciesHz`);
  if (asked && !isSameBand(own, asked))
    refuse(`${source}: frequenciesHz`, `found ${bandText(own)}, expected ${bandText(asked)}`);
  return own;
}
