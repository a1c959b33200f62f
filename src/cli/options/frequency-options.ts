import { InvalidArgumentError, type Command } from 'commander';
import { MAX_SUBCARRIERS } from '../../model/limits.js';

export function frequencyHz(text: string): number {
  const [, number, prefix = ''] =
    /^(\d+(?:\.\d*)?(?:e[+-]?\d+)?) ?(?:([kmg]?)hz)?$/.exec(text.trim().toLowerCase()) ?? [];
  if (!number) throw new InvalidArgumentError('Expected a frequency such as 5.53GHz or 5.53e9.');
  return Number(number) * 1000 ** ['', 'k', 'm', 'g'].indexOf(prefix);
}

/** One frequency, or the ends of a range. */
export function frequencyOrRange(text: string): number | [number, number] {
  if (text.toLowerCase() === 'all') return [0, Infinity];
  const ends = text.split(':').map(frequencyHz);
  if (ends.length === 1) return ends[0];
  if (ends.length === 2 && ends[0] < ends[1]) return [ends[0], ends[1]];
  throw new InvalidArgumentError('Expected one frequency, a rising range such as 5.29GHz:5.31GHz, or all.');
}

/** A list, each entry of which may be FIRST:STEP:LAST as in MATLAB. */
function frequencies(text: string): number[] {
  const expected = `Expected up to ${MAX_SUBCARRIERS} rising frequencies, as 5.29GHz,5.3GHz or FIRST:STEP:LAST.`;
  const all = text.split(',').flatMap((entry) => {
    const parts = entry.split(':').map(frequencyHz);
    if (parts.length === 1) return parts;
    const [first, step, last] = parts;
    const length = Math.floor((last - first) / step + 1e-6) + 1;
    if (parts.length !== 3 || !(length >= 1 && length <= MAX_SUBCARRIERS)) throw new InvalidArgumentError(expected);
    return Array.from({ length }, (_, at) => first + at * step);
  });
  if (all.length > MAX_SUBCARRIERS || all.some((hz, at) => hz <= (all[at - 1] ?? 0)))
    throw new InvalidArgumentError(expected);
  return all;
}

export function addFrequenciesOption(command: Command): Command {
  if (command.options.some(({ long }) => long === '--frequencies')) return command;
  const help = 'the subcarriers of a file that does not give them: 5.29GHz:625kHz:5.31GHz, or a list';
  return command.option('--frequencies <list>', help, frequencies);
}
