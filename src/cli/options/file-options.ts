import { InvalidArgumentError } from 'commander';
import { printable, remark } from '../printing/output.js';

/**
 * Parses "a=x,b=y", and adds to what the same flag gave earlier. The user's own side may hold "=", as in a heading, and
 * commas, as in H(1,:).
 */
export function namePairs(
  example: string,
  ownSide: 'left' | 'right' = 'right',
): (text: string, earlier?: Record<string, string>) => Record<string, string> {
  return (text, earlier = {}) => {
    const pairs = new Map(Object.entries(earlier));
    for (const pair of text.split(/,(?=[^,=]*=)/)) {
      const at = ownSide === 'right' ? pair.indexOf('=') : pair.lastIndexOf('=');
      const [name, value] = [pair.slice(0, Math.max(at, 0)).trim(), pair.slice(at + 1).trim()];
      if (!name || !value) throw new InvalidArgumentError(`Expected pairs such as ${example}.`);
      if (pairs.has(name)) throw new InvalidArgumentError(`${name} is named twice.`);
      pairs.set(name, value);
    }
    return Object.fromEntries(pairs);
  };
}

export const warnOfFile = (warning: string): void => remark(`warning: ${printable(warning)}`);

export const remarkOnFile = (note: string): void => remark(`note: ${printable(note)}`);
