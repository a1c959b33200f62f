import { validate } from '../../core/validate.js';
import { toVector, type ComplexMatrix, type ComplexVector } from '../../math/complex.js';
import { mapSurfaces, surfaceFromLinks } from '../../model/channel.js';
import type { BySurface, Channel, Owner, SurfaceChannel } from '../../model/channel.js';
import { idealCodebook, levelsOf, type Codebook } from '../../model/codebook.js';
import { checkCellStates, FIXED, ungrouped, type Grouping } from '../../model/grouping.js';
import { raiseDoubts } from '../../model/plausible.js';
import { byReceiver, eavesdropperName, eavesdroppersOf, mapReceivers, receiversOf } from '../../model/receivers.js';
import type { ByReceiver } from '../../model/receivers.js';
import { countOf, entryOf } from '../arrays/array.js';
import { refuse } from '../refusal.js';
import { arrangeGains, checkAmplitudes, type ChannelDocument, type Gain, type Gains } from './axes.js';
import {
  channelHeaderSchema,
  checkReceivers,
  noiseOf,
  noiseTable,
  receiversIn,
  versioned,
  type ChannelHeader,
} from './header.js';
import { documentDoubts } from './doubts.js';
import { outerAxes, type StoredChannel } from './layout.js';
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
  const header = versioned({ ...found, eavesdroppers: stored.eavesdroppers });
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
  const own = header.surfaces?.[owner]?.codebook;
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
    return { ...header.surfaces?.[owner], codebook: codebook && { re: [...codebook.re], im: [...codebook.im] } };
  });
  const powerDbm = options.powerDbm ?? header.powerDbm;
  const noiseDbm = noiseTable(receiversIn(header), options.noiseDbm, header.noiseDbm);
  const changed = validate(channelHeaderSchema, { powerDbm, noiseDbm, surfaces }, source);
  const whole = { ...document, header: { ...header, ...changed } };
  raiseDoubts(documentDoubts(whole), source, options.onWarning ?? options.onNote);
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
    const cascade = cascadeOf(document, owner, codebook);
    for (const receiver of receiversOf(cascade)) {
      const { rows, columns, re, im } = cascade[receiver];
      const name = SURFACE[owner].cascade[receiver === 'bob' ? 'bob' : 'eve'];
      checkAmplitudes({ shape: [rows, columns], re, im }, `${source}: ${name}`);
    }
    const grouping = groupingOf(document, owner, elements, source);
    checkCellStates(grouping, levelsOf(codebook), `${source}: surfaces.${owner}.cellStates`);
    return { codebook, grouping, cascade };
  });
  const direct = mapReceivers(gainsTo(document, DIRECT), toVector);
  return { powerDbm, noiseDbm, direct, surfaces, ...(header.uncertainty && { uncertainty: header.uncertainty }) };
}

function stacked(parts: ComplexVector[], shape: number[]): Gain {
  const gain = { shape, re: new Float64Array(countOf(shape)), im: new Float64Array(countOf(shape)) };
  parts.forEach(({ re, im }, at) => {
    gain.re.set(re, at * re.length);
    gain.im.set(im, at * im.length);
  });
  return gain;
}

export function documentOf({ powerDbm, noiseDbm, direct, surfaces, uncertainty }: Channel): ChannelDocument {
  const listeners = eavesdroppersOf(direct);
  const eavesdroppers = listeners.length;
  const gains: Gains = new Map();
  const store = (ends: Ends, values: ByReceiver<ComplexVector>, inner: number[]): void => {
    gains.set(ends.bob, stacked([values.bob], inner));
    const parts = listeners.map((name) => values[name]);
    if (eavesdroppers > 0) gains.set(ends.eve, stacked(parts, [...outerAxes(ends.eve, { eavesdroppers }), ...inner]));
  };
  store(DIRECT, direct, [direct.bob.re.length]);
  const described = mapSurfaces(surfaces, ({ codebook, grouping, cascade }, owner) => {
    store(SURFACE[owner].cascade, cascade, [cascade.bob.rows, cascade.bob.columns]);
    return {
      codebook: { re: [...codebook.re], im: [...codebook.im] },
      grouping: [...grouping.elementOf],
      ...(grouping.cellStates && { cellStates: grouping.cellStates.map((states) => [...states]) }),
    };
  });
  const noise = noiseTable(receiversOf(direct), noiseDbm);
  const header = versioned({ eavesdroppers, powerDbm, noiseDbm: noise, surfaces: described });
  return { header: uncertainty ? { ...header, uncertainty } : header, form: 'cascades', gains };
}
