import { InvalidArgumentError } from 'commander';
import { printable, remark } from '../printing/output.js';

/** Parses "a=x,b=y", and adds to what the same flag gave earlier. */
export function namePairs(example: string): (text: string, earlier?: Record<string, string>) => Record<string, string> {
  return (text, earlier = {}) => {
    const pairs = new Map(Object.entries(earlier));
    for (const pair of text.split(',')) {
      const [ours, own, ...extra] = pair.split('=').map((part) => part.trim());
      if (!ours || !own || extra.length > 0) throw new InvalidArgumentError(`Expected pairs such as ${example}.`);
      if (pairs.has(ours)) throw new InvalidArgumentError(`${ours} is named twice.`);
      pairs.set(ours, own);
    }
    return Object.fromEntries(pairs);
  };
}

export const warnOfFile = (warning: string): void => remark(`warning: ${printable(warning)}`);

export const remarkOnFile = (note: string): void => remark(`note: ${printable(note)}`);
