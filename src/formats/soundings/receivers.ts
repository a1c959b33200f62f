import { basename, dirname } from 'node:path';
import { PARTIES, type Party } from '../../model/channel.js';
import { refuse } from '../refusal.js';

/** The receiver that a file's name, or else its folder's, has as a word: "bob.csv", "rxEve2.csv", "bob/7.s2p". */
export function receiverInPath(path: string): Party | undefined {
  for (const name of [basename(path), basename(dirname(path))]) {
    const words = name.toLowerCase().split(/[^a-z]+/);
    words.push(...(name.match(/[A-Z][a-z]+|^[a-z]+/g) ?? []).map((word) => word.toLowerCase()));
    const named = PARTIES.filter((party) => words.includes(party));
    if (named.length > 0) return named.length === 1 ? named[0] : undefined;
  }
  return undefined;
}

export function refuseUnnamedReceiver(source: string): never {
  const remedy = 'Give --receivers with a name for each file, as in bob,eve, or put bob or eve in the file name';
  return refuse(source, `the file does not say whose readings these are. ${remedy}`);
}
