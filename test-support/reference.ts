import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { surfaceFromLinks, type Channel } from '../src/model/channel.js';
import { idealCodebook } from '../src/model/codebook.js';
import type { Action } from '../src/model/design.js';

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
export function referenceChannel({ name, levelsBob, levelsEve }: Reference): Channel {
  const { powerDbm, noiseDbm, links } = JSON.parse(readFileSync(referencePath(name), 'utf8'));
  const flat = (link: string) => ({
    re: Float64Array.from(links[link].re.flat()),
    im: Float64Array.from(links[link].im.flat()),
  });
  const surface = (letter: string, levels: number) =>
    surfaceFromLinks(
      { ...flat(`aliceIrs${letter}`), rows: links[`aliceIrs${letter}`].re.length, columns: links.aliceBob.re.length },
      { bob: flat(`irs${letter}Bob`), eve: flat(`irs${letter}Eve`) },
      idealCodebook(levels),
    );
  return {
    powerDbm,
    noiseDbm,
    direct: { bob: flat('aliceBob'), eve: flat('aliceEve') },
    surfaces: { bob: surface('B', levelsBob), eve: surface('E', levelsEve) },
  };
}
