import { basename, dirname, resolve } from 'node:path';
import { eavesdropperName, isReceiverName, type ReceiverName } from '../../model/receivers.js';
import { listed, refuse, type NoteListener } from '../refusal.js';

interface Mention {
  who: 'bob' | 'eve';
  /** What follows it with no space, as in "eve2"; or else 1. */
  number: number;
}

/** The receiver that a file's name, or else its folder's, has as a word: "bob.csv", "rxEve2.csv", "bob/7.s2p". */
function mentionIn(path: string): Mention | undefined {
  for (const name of [basename(path), basename(dirname(path))]) {
    const words = [
      ...(name.toLowerCase().match(/[a-z]+\d*/g) ?? []),
      ...(name.match(/(?:[A-Z][a-z]+|^[a-z]+)\d*/g) ?? []),
    ];
    const found = words.flatMap((word) => {
      const [, who, digits] = /^(bob|eve)(\d*)$/.exec(word.toLowerCase()) ?? [];
      return who ? [{ who: who as Mention['who'], number: Number(digits || 1) }] : [];
    });
    if (found.length > 0) return found.every(({ who }) => who === found[0].who) ? found[0] : undefined;
  }
  return undefined;
}

/** eve2.csv beside eve.csv is a second eavesdropper, unless Bob's files are numbered too: then the numbers count runs. */
export function receiversInPaths(
  paths: readonly string[],
  onNote: NoteListener | undefined,
): (ReceiverName | undefined)[] {
  const mentions = paths.map(mentionIn);
  const numbersOf = (who: Mention['who']): Set<number> =>
    new Set(mentions.flatMap((each) => (each?.who === who ? each.number : [])));
  const eves = numbersOf('eve');
  const areApart = eves.size > 1 && eves.has(1) && !eves.has(0) && numbersOf('bob').size <= 1;
  const names = mentions.map((each) =>
    areApart && each?.who === 'eve' ? eavesdropperName(each.number - 1) : each?.who,
  );
  const remedy = 'If they are runs at one place, say so with --receivers';
  if (areApart) onNote?.(`the files' names give ${eves.size} eavesdroppers. ${remedy}`);
  return names;
}

/** From a name for each file, or for each folder in the order in which they come. */
export function statedReceivers(paths: readonly string[], names: readonly ReceiverName[]): readonly ReceiverName[] {
  if (names.length === paths.length) return names;
  const folders = paths.map((path) => resolve(dirname(path)));
  const order = new Map([...new Set(folders)].map((folder, at) => [folder, at]));
  if (names.length === order.size) return folders.map((folder) => names[order.get(folder) ?? 0]);
  const expected = `one for each of ${paths.length} files, or for each of their ${order.size} folders`;
  return refuse('--receivers', `found ${names.length} names, expected ${expected}`);
}

/** Sorts as bob, eve, eve2, ..., eve10. */
export const byReceiverOrder = (a: ReceiverName, b: ReceiverName): number => a.length - b.length || (a < b ? -1 : 1);

/** The name in a table's cell or a flag: "Eve", "eve 2", "Eve1". */
export function receiverNamed(text: string): ReceiverName | undefined {
  const name = text
    .toLowerCase()
    .replace(/[ _-]/g, '')
    .replace(/^eve1$/, 'eve');
  return isReceiverName(name) ? name : undefined;
}

/** `origins` are the tables, or the folders of analysers' files, that gave each receiver's readings. */
export function notePooledFiles(origins: Map<ReceiverName, Set<string>>, onNote: NoteListener | undefined): void {
  const [receiver, files] = [...origins].find(([, { size }]) => size > 1) ?? [];
  const remedy = 'For different places, name them eve, eve2, ... with --receivers';
  if (files) onNote?.(`the readings of ${receiver} in ${listed([...files])} are pooled as one channel. ${remedy}`);
}

export function refuseUnnamedReceiver(source: string): never {
  const remedy = 'Give --receivers with a name for each file, as in bob,eve, or put bob or eve in the file name';
  return refuse(source, `the file does not say whose readings these are. ${remedy}`);
}
