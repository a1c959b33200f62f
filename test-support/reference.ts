import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { toVector, zeroMatrix, type ComplexVector } from '../src/math/complex.js';
import { mapSurfaces, surfaceFromLinks, type Channel } from '../src/model/channel.js';
import { idealCodebook } from '../src/model/codebook.js';
import type { Action } from '../src/model/design.js';
import { byReceiver, mapReceivers, receiverNames } from '../src/model/receivers.js';

/** A simulated channel, with figures from an independent NumPy implementation. */
export interface Reference extends Action {
  name: string;
  levelsBob: number;
  levelsEve: number;
  bestKnown: number;
  exhaustive: boolean;
  aoBest?: number;
  informedGameValue?: number;
}

const pathOf = (file: string) => fileURLToPath(new URL(`reference/${file}`, import.meta.url));

export const references: Reference[] = JSON.parse(readFileSync(pathOf('expected.json'), 'utf8'));

/** What that implementation's mixes reached, after 60 rounds of column generation. */
export const HOP_FLOORS: Record<string, number> = { 'paper-apart': 7.067, 'paper-even': 4.35, 'paper-jammer': 10.155 };

export const referencePath = (name: string): string => pathOf(`channels/${name}.json`);

/** Read apart from the product's own reader, so that each checks the other. */
function readChannel(path: string, levelsBob: number, levelsEve: number): Channel {
  const { powerDbm, noiseDbm, links, eavesdroppers, frequenciesHz } = JSON.parse(readFileSync(path, 'utf8'));
  const names = receiverNames(eavesdroppers ?? 1);
  const flat = ({ re, im }: { re: number[]; im: number[] }) => toVector({ re: re.flat(), im: im.flat() });
  const onSubcarrier = (f: number) => {
    const linkOf = (key: string) => (frequenciesHz ? { re: links[key].re[f], im: links[key].im[f] } : links[key]);
    const from = (start: string) =>
      byReceiver(names, (name) => {
        const [link, k] = [linkOf(start + (name === 'bob' ? 'Bob' : 'Eve')), names.indexOf(name) - 1];
        return flat(name === 'bob' || !eavesdroppers ? link : { re: link.re[k], im: link.im[k] });
      });
    const surface = (letter: string, levels: number) => {
      const incoming = linkOf(`aliceIrs${letter}`);
      const matrix = { ...flat(incoming), rows: incoming.re.length, columns: linkOf('aliceBob').re.length };
      return surfaceFromLinks(matrix, from(`irs${letter}`), idealCodebook(levels));
    };
    return {
      powerDbm,
      noiseDbm: byReceiver(names, (name) => noiseDbm[name === 'bob' ? 'bob' : 'eve']),
      direct: from('alice'),
      surfaces: { bob: surface('B', levelsBob), ...(links.aliceIrsE && { eve: surface('E', levelsEve) }) },
    };
  };
  return frequenciesHz ? sideBySide([...frequenciesHz.keys()].map(onSubcarrier), frequenciesHz) : onSubcarrier(0);
}

/** One band from a channel for each subcarrier. The first one's power and noise become the totals. */
export function sideBySide(parts: Channel[], frequenciesHz: number[]): Channel {
  const joined = (matrices: ComplexVector[], rows: number) => {
    const width = matrices[0].re.length / rows;
    const all = zeroMatrix(rows, width * parts.length);
    for (const key of ['re', 'im'] as const) {
      for (let row = 0; row < rows; row++)
        matrices.forEach((matrix, f) =>
          all[key].set(matrix[key].subarray(row * width, (row + 1) * width), row * all.columns + f * width),
        );
    }
    return all;
  };
  const directs = parts.map(({ direct }) => direct);
  return {
    ...parts[0],
    frequenciesHz,
    direct: mapReceivers(directs[0], (_, name) =>
      toVector(
        joined(
          directs.map((direct) => direct[name]),
          1,
        ),
      ),
    ),
    surfaces: mapSurfaces(parts[0].surfaces, (surface, owner) => ({
      ...surface,
      cascade: mapReceivers(surface.cascade, ({ rows }, name) =>
        joined(
          parts.map(({ surfaces }) => surfaces[owner]!.cascade[name]),
          rows,
        ),
      ),
    })),
  };
}

export const referenceChannel = ({ name, levelsBob, levelsEve }: Reference): Channel =>
  readChannel(referencePath(name), levelsBob, levelsEve);

/** A problem with several eavesdroppers, noise or a zone, and a rate to beat from the same implementation. */
export interface WiderReference {
  name: string;
  channel: string;
  levels: number;
  artificialNoise: boolean;
  colluding: boolean;
  outage?: number;
  floor: number;
  /** It has the rate `floor`. A zone has none. */
  design?: Action;
}

export const widerReferences: WiderReference[] = JSON.parse(readFileSync(pathOf('wider/expected.json'), 'utf8'));

export const widerPath = ({ channel }: WiderReference): string => pathOf(channel);

export const widerChannel = (entry: WiderReference): Channel =>
  readChannel(widerPath(entry), entry.levels, entry.levels);

/** The same over a band. Their designs are flat, as in memory. */
export const bandReferences: (WiderReference & { design: Action; narrow: { gets: number } })[] = JSON.parse(
  readFileSync(pathOf('wider/expected-band.json'), 'utf8'),
  (key, value) => (key === 'beamformer' || key === 'noise' ? { re: value.re.flat(), im: value.im.flat() } : value),
);
