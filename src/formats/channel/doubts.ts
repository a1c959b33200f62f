import { squaredNorm } from '../../math/complex.js';
import { ratioToDb } from '../../math/units.js';
import { OWNERS } from '../../model/channel.js';
import { codebookDoubts, gainDoubts, linkDoubts, powerDoubts, type Doubt } from '../../model/plausible.js';
import type { ChannelDocument, Gain } from './axes.js';
import { noiseOf } from './header.js';
import { DIRECT, SURFACE, type GainName } from './names.js';

const meanDb = (gain: Gain): number => ratioToDb(squaredNorm(gain) / gain.re.length);

/** The arrays along each way from Alice to a receiver. */
function pathsOf({ form, gains }: ChannelDocument): GainName[][] {
  const paths = (['bob', 'eve'] as const).flatMap((end) => [
    [DIRECT[end]],
    ...OWNERS.map((owner) => SURFACE[owner]).map(({ incoming, outgoing, cascade }) =>
      form === 'links' ? [incoming, outgoing[end]] : [cascade[end]],
    ),
  ]);
  return paths.filter((path) => path.every((name) => gains.has(name)));
}

/** Gains are judged path by path, since a script may put all of the loss into one hop. */
function strongestPathDoubts(document: ChannelDocument): Doubt[] {
  const noiseDbm = noiseOf('bob', document.header.noiseDbm);
  const paths = pathsOf(document).map((path) => {
    const gains = path.map((name) => document.gains.get(name) as Gain);
    const elements = path[0] === DIRECT.bob || path[0] === DIRECT.eve ? 1 : (gains[0].shape.at(-2) ?? 1);
    const db = gains.reduce((sum, gain) => sum + meanDb(gain), ratioToDb(elements));
    return { db, name: gains.map(({ label }, at) => label ?? path[at]).join(' with ') };
  });
  const strongest = paths.reduce((best, path) => (path.db > best.db ? path : best));
  return noiseDbm === undefined ? [] : gainDoubts(strongest.db, strongest.name, noiseDbm);
}

export function documentDoubts(document: ChannelDocument): Doubt[] {
  const { header, gains } = document;
  const codebooks = OWNERS.flatMap((owner) => {
    const { codebook, bandCodebooks = [] } = header.surfaces?.[owner] ?? {};
    // At the edge of its band a cell's states may well be alike.
    const inBand = bandCodebooks.flatMap((each, at) => codebookDoubts(each, `surfaces.${owner}.bandCodebooks[${at}]`));
    const own = codebook ? codebookDoubts(codebook, `surfaces.${owner}.codebook (${SURFACE[owner].codebook})`) : [];
    return [...own, ...inBand.filter(({ impossible }) => impossible)];
  });
  const links = [...gains].flatMap(([name, gain]) => linkDoubts(gain, gain.label ?? name));
  return [...powerDoubts(header), ...codebooks, ...links, ...strongestPathDoubts(document)];
}
