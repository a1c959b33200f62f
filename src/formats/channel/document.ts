import { validate } from '../../core/validate.js';
import { toList, toVector, zeroMatrix, type ComplexMatrix } from '../../math/complex.js';
import { mapSurfaces, surfaceFromLinks } from '../../model/channel.js';
import type { BySurface, Channel, Owner, SurfaceChannel } from '../../model/channel.js';
import { idealCodebook, levelsOf, type Codebook } from '../../model/codebook.js';
import { checkCellStates, FIXED, ungrouped, type Grouping } from '../../model/grouping.js';
import { raiseDoubts } from '../../model/plausible.js';
import { byReceiver, eavesdropperName, mapReceivers, receiversOf, type ByReceiver } from '../../model/receivers.js';
import { entryOf } from '../arrays/array.js';
import { refuse } from '../refusal.js';
import { arrangeGains, checkAmplitudes, type ChannelDocument, type Gain, type Gains } from './axes.js';
import {
  channelHeaderSchema,
  checkBandCodebooks,
  checkReceivers,
  noiseOf,
  noiseTable,
  receiversIn,
  versioned,
  type ChannelHeader,
} from './header.js';
import { documentDoubts } from './doubts.js';
import type { StoredChannel } from './layout.js';
import { DIRECT, OWNER, SURFACE, surfaceArrays, type Ends, type GainName } from './names.js';
import type { ChannelOptions } from './options.js';
import { withoutEmptyArrays } from './presence.js';

export type { ChannelDocument } from './axes.js';

const DEFAULT_LEVELS = 2;

export function documentFrom(
  found: ChannelHeader,
  stored: StoredChannel,
  source: string,
  options: ChannelOptions,
): ChannelDocument {
  const gains = arrangeGains(withoutEmptyArrays(stored, source), source, options);
  const header = versioned({ ...found, eavesdroppers: stored.eavesdroppers, frequenciesHz: stored.frequenciesHz });
  checkReceivers(header, source);
  return { header, form: stored.form, gains };
}

const gainOf = ({ gains }: ChannelDocument, name: GainName): Gain => gains.get(name) as Gain;

function gainsTo(document: ChannelDocument, ends: Ends): ByReceiver<Gain> {
  const { eavesdroppers = 1 } = document.header;
  const gains = byReceiver(['bob'], () => gainOf(document, ends.bob));
  const all = gainOf(document, ends.eve);
  for (let at = 0; at < eavesdroppers; at++) gains[eavesdropperName(at)] = eavesdroppers > 1 ? entryOf(all, at) : all;
  return gains;
}

const matrixOf = ({ shape: [rows, columns], re, im }: Gain): ComplexMatrix => ({ rows, columns, re, im });

/** The number of elements of each surface that the file has. */
export function elementsOf({ form, gains }: ChannelDocument): BySurface<number> {
  const elements = (owner: Owner): number | undefined =>
    gains.get(surfaceArrays(form, owner).matrices[0])?.shape.at(-2);
  const [bob = 0, eve] = [elements('bob'), elements('eve')];
  return eve === undefined ? { bob } : { bob, eve };
}

export function groupingOf({ header }: ChannelDocument, owner: Owner, elements: number, source: string): Grouping {
  const { grouping: elementOf = ungrouped(elements).elementOf, cellStates } = header.surfaces?.[owner] ?? {};
  const place = `${source}: surfaces.${owner}.grouping`;
  const used = new Set(elementOf.filter((element) => element !== FIXED));
  const beyond = elementOf.findIndex((element) => element >= elements);
  if (beyond >= 0) refuse(`${place}[${beyond}]`, `found ${elementOf[beyond]}, expected -1 to ${elements - 1}`);
  if (used.size < elements) refuse(place, `found cells for ${used.size} elements, expected some for all ${elements}`);
  return { elements, elementOf, ...(cellStates && { cellStates }) };
}

/** The file's own codebook, or failing that the one that the options give. */
function codebookOf(
  header: ChannelHeader,
  owner: Owner,
  source: string,
  options: ChannelOptions,
): Codebook | undefined {
  const levels = options.levels?.[owner];
  const offered = options.codebooks?.[owner] ?? (levels === undefined ? undefined : idealCodebook(levels));
  const { codebook, bandCodebooks } = header.surfaces?.[owner] ?? {};
  const own = codebook ?? bandCodebooks?.[bandCodebooks.length >> 1];
  if (own && offered && own.re.length !== levelsOf(offered)) {
    const cause = `the file is for ${own.re.length} levels on ${OWNER[owner]} surface`;
    refuse(source, `${cause}, and cannot be used with ${levelsOf(offered)}`);
  }
  return own ? toVector(own) : offered;
}

/** The document with the powers and codebooks of `options` written into it, and its numbers checked for sense. */
export function withOptions(document: ChannelDocument, source: string, options: ChannelOptions): ChannelDocument {
  const { header } = document;
  const surfaces = mapSurfaces(elementsOf(document), (_, owner) => {
    const codebook = codebookOf(header, owner, source, options);
    const own = header.surfaces?.[owner];
    const bandCodebooks =
      own?.bandCodebooks ??
      (own?.codebook || !header.frequenciesHz ? undefined : options.bandCodebooks?.[owner]?.map(toList));
    return { ...own, codebook: codebook && toList(codebook), ...(bandCodebooks && { bandCodebooks }) };
  });
  const powerDbm = options.powerDbm ?? header.powerDbm;
  const noiseDbm = noiseTable(receiversIn(header), options.noiseDbm, header.noiseDbm);
  const changed = validate(channelHeaderSchema, { powerDbm, noiseDbm, surfaces }, source);
  const whole = { ...document, header: { ...header, ...changed } };
  checkBandCodebooks(whole.header, source);
  raiseDoubts(documentDoubts(whole), source, options.onWarning ?? options.onNote);
  return whole;
}

function subcarriersIn(document: ChannelDocument): ChannelDocument[] {
  const at = (subcarrier: number): Gains =>
    new Map([...document.gains].map(([name, gain]) => [name, entryOf(gain, subcarrier)]));
  return document.header.frequenciesHz?.map((_, subcarrier) => ({ ...document, gains: at(subcarrier) })) ?? [document];
}

/** Lays each receiver's matrices side by side, so that a row holds one subcarrier after another. */
function acrossBand(
  document: ChannelDocument,
  matricesOf: (one: ChannelDocument) => ByReceiver<ComplexMatrix>,
): ByReceiver<ComplexMatrix> {
  const all = subcarriersIn(document);
  const whole = mapReceivers(matricesOf(all[0]), (first) =>
    all.length > 1 ? zeroMatrix(first.rows, all.length * first.columns) : first,
  );
  for (let subcarrier = 0; all.length > 1 && subcarrier < all.length; subcarrier++) {
    mapReceivers(matricesOf(all[subcarrier]), ({ columns, re, im }, receiver) => {
      const target = whole[receiver];
      for (let at = 0; at < re.length; at++) {
        const to = (Math.floor(at / columns) * all.length + subcarrier) * columns + (at % columns);
        target.re[to] = re[at];
        target.im[to] = im[at];
      }
    });
  }
  return whole;
}

function cascadeOf(document: ChannelDocument, owner: Owner, codebook: Codebook): ByReceiver<ComplexMatrix> {
  const { incoming, outgoing, cascade } = SURFACE[owner];
  if (document.form === 'cascades') return mapReceivers(gainsTo(document, cascade), matrixOf);
  return surfaceFromLinks(matrixOf(gainOf(document, incoming)), gainsTo(document, outgoing), codebook).cascade;
}

export function channelOf(stored: ChannelDocument, source: string, options: ChannelOptions): Channel {
  const document = withOptions(stored, source, options);
  const { header } = document;
  const lacking = (key: string, flag: string): never =>
    refuse(`${source}: ${key}`, `found nothing, expected a number. Add it to the file, or give ${flag}`);
  const powerDbm = header.powerDbm ?? lacking('powerDbm', '--power-dbm');
  const noiseDbm = byReceiver(
    receiversIn(header),
    (receiver) => noiseOf(receiver, header.noiseDbm) ?? lacking(`noiseDbm.${receiver}`, '--noise-dbm'),
  );
  const surfaces = mapSurfaces(elementsOf(document), (elements, owner): SurfaceChannel => {
    const given = header.surfaces?.[owner]?.codebook;
    const codebook = given ? toVector(given) : idealCodebook(DEFAULT_LEVELS);
    if (!given) {
      const assumed = `${DEFAULT_LEVELS} levels are assumed. Set them with --levels-${owner}`;
      options.onNote?.(`${source} has no codebook for ${OWNER[owner]} surface, so ${assumed}`);
    }
    const cascade = acrossBand(document, (one) => cascadeOf(one, owner, codebook));
    for (const receiver of receiversOf(cascade)) {
      const { rows, columns, re, im } = cascade[receiver];
      const name = SURFACE[owner].cascade[receiver === 'bob' ? 'bob' : 'eve'];
      checkAmplitudes({ shape: [rows, columns], re, im }, `${source}: ${name}`);
    }
    const grouping = groupingOf(document, owner, elements, source);
    checkCellStates(grouping, levelsOf(codebook), `${source}: surfaces.${owner}.cellStates`);
    const bandCodebooks = header.surfaces?.[owner]?.bandCodebooks?.map(toVector);
    return { codebook, ...(bandCodebooks && { bandCodebooks }), grouping, cascade };
  });
  const asRow = (gain: Gain): ComplexMatrix => matrixOf({ ...gain, shape: [1, gain.re.length] });
  const direct = mapReceivers(
    acrossBand(document, (one) => mapReceivers(gainsTo(one, DIRECT), asRow)),
    toVector,
  );
  const { frequenciesHz, uncertainty } = header;
  return {
    powerDbm,
    noiseDbm,
    ...(frequenciesHz && { frequenciesHz }),
    direct,
    surfaces,
    ...(uncertainty && { uncertainty }),
  };
}
