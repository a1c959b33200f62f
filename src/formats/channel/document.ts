import { z } from 'zod';
import { validate } from '../../core/validate.js';
import { toVector, type ComplexMatrix } from '../../math/complex.js';
import { byParty, mapSurfaces, PARTIES, surfaceFromLinks } from '../../model/channel.js';
import type { ByParty, BySurface, Channel, Party, SurfaceChannel } from '../../model/channel.js';
import { idealCodebook, levelsOf, type Codebook } from '../../model/codebook.js';
import { FIXED, ungrouped, type Grouping } from '../../model/grouping.js';
import { MAX_CELLS, MAX_LEVELS } from '../../model/limits.js';
import { uncertaintySchema } from '../../model/uncertainty.js';
import { MAX_ABS_DBM, MAX_AMPLITUDE } from '../limits.js';
import { refuse } from '../refusal.js';
import { checkAmplitudes, type Gain, type Gains } from './axes.js';
import { CHANNEL_FORMAT, DIRECT, OWNER, SURFACE, surfaceArrays, type ChannelForm, type GainName } from './names.js';
import type { ChannelOptions } from './options.js';

const DEFAULT_LEVELS = 2;

const dbm = z.number().min(-MAX_ABS_DBM).max(MAX_ABS_DBM);
const perState = z.array(z.number().min(-MAX_AMPLITUDE).max(MAX_AMPLITUDE)).min(2).max(MAX_LEVELS);

const surfaceSchema = z.strictObject({
  codebook: z
    .strictObject({ re: perState, im: perState })
    .refine(({ re, im }) => re.length === im.length, 'expected re and im of the same length')
    .optional()
    .describe('The complex reflection of each state'),
  grouping: z
    .array(z.int().min(FIXED))
    .min(1)
    .max(MAX_CELLS)
    .optional()
    .describe('For each cell, the element that it belongs to, counted from 0; or -1 if it stays in state 0'),
});

/** Everything in a channel file but the gains. */
export const channelHeaderSchema = z.object({
  format: z.literal(CHANNEL_FORMAT).default(CHANNEL_FORMAT),
  powerDbm: dbm.optional(),
  noiseDbm: z.union([dbm, z.strictObject({ bob: dbm.optional(), eve: dbm.optional() })]).optional(),
  surfaces: z.strictObject({ bob: surfaceSchema.optional(), eve: surfaceSchema.optional() }).optional(),
  uncertainty: uncertaintySchema.optional(),
});

export type ChannelHeader = z.output<typeof channelHeaderSchema>;

/** What a channel file says, with nothing assumed. Unlike a Channel, it keeps links apart. */
export interface ChannelDocument {
  header: ChannelHeader;
  form: ChannelForm;
  gains: Gains;
}

const gainOf = ({ gains }: ChannelDocument, name: GainName): Gain => gains.get(name) as Gain;

const matrixOf = ({ shape: [rows, columns], re, im }: Gain): ComplexMatrix => ({ rows, columns, re, im });

/** The number of elements of each surface that the file has. */
export function elementsOf({ form, gains }: ChannelDocument): BySurface<number> {
  const { bob = 0, eve } = byParty((owner) => gains.get(surfaceArrays(form, owner).matrices[0])?.shape[0]);
  return eve === undefined ? { bob } : { bob, eve };
}

export function noiseOf(noiseDbm: ChannelOptions['noiseDbm'], receiver: Party): number | undefined {
  return typeof noiseDbm === 'object' ? noiseDbm[receiver] : noiseDbm;
}

export function groupingOf({ header }: ChannelDocument, owner: Party, elements: number, source: string): Grouping {
  const elementOf = header.surfaces?.[owner]?.grouping;
  if (!elementOf) return ungrouped(elements);
  const place = `${source}: surfaces.${owner}.grouping`;
  const used = new Set(elementOf.filter((element) => element !== FIXED));
  const beyond = elementOf.findIndex((element) => element >= elements);
  if (beyond >= 0) refuse(`${place}[${beyond}]`, `found ${elementOf[beyond]}, expected -1 to ${elements - 1}`);
  if (used.size < elements) refuse(place, `found cells for ${used.size} elements, expected some for all ${elements}`);
  return { elements, elementOf };
}

/** The file's own codebook, or failing that the one that the options give. */
function codebookOf(
  header: ChannelHeader,
  owner: Party,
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

/** The document with the powers and codebooks of `options` written into it. */
export function withOptions(document: ChannelDocument, source: string, options: ChannelOptions): ChannelDocument {
  const { header } = document;
  const surfaces = mapSurfaces(elementsOf(document), (_, owner) => {
    const codebook = codebookOf(header, owner, source, options);
    return { ...header.surfaces?.[owner], codebook: codebook && { re: [...codebook.re], im: [...codebook.im] } };
  });
  const powerDbm = options.powerDbm ?? header.powerDbm;
  const noiseDbm = byParty((receiver) => noiseOf(options.noiseDbm, receiver) ?? noiseOf(header.noiseDbm, receiver));
  const changed = validate(channelHeaderSchema, { powerDbm, noiseDbm, surfaces }, source);
  return { ...document, header: { ...header, ...changed } };
}

function cascadeOf(document: ChannelDocument, owner: Party, codebook: Codebook): ByParty<ComplexMatrix> {
  const { incoming, outgoing, cascade } = SURFACE[owner];
  if (document.form === 'cascades') return byParty((receiver) => matrixOf(gainOf(document, cascade[receiver])));
  const toReceivers = byParty((receiver) => gainOf(document, outgoing[receiver]));
  return surfaceFromLinks(matrixOf(gainOf(document, incoming)), toReceivers, codebook).cascade;
}

export function channelOf(stored: ChannelDocument, source: string, options: ChannelOptions): Channel {
  const document = withOptions(stored, source, options);
  const { header } = document;
  const lacking = (key: string, flag: string): never =>
    refuse(`${source}: ${key}`, `found nothing, expected a number. Add it to the file, or give ${flag}`);
  const powerDbm = header.powerDbm ?? lacking('powerDbm', '--power-dbm');
  const noiseDbm = byParty((party) => noiseOf(header.noiseDbm, party) ?? lacking(`noiseDbm.${party}`, '--noise-dbm'));
  const surfaces = mapSurfaces(elementsOf(document), (elements, owner): SurfaceChannel => {
    const given = header.surfaces?.[owner]?.codebook;
    const codebook = given ? toVector(given) : idealCodebook(DEFAULT_LEVELS);
    if (!given) {
      const assumed = `${DEFAULT_LEVELS} levels are assumed. Set them with --levels-${owner}`;
      options.onNote?.(`${source} has no codebook for ${OWNER[owner]} surface, so ${assumed}`);
    }
    const cascade = cascadeOf(document, owner, codebook);
    for (const receiver of PARTIES) {
      const { rows, columns, re, im } = cascade[receiver];
      checkAmplitudes({ shape: [rows, columns], re, im }, `${source}: ${SURFACE[owner].cascade[receiver]}`);
    }
    return { codebook, grouping: groupingOf(document, owner, elements, source), cascade };
  });
  const direct = byParty((receiver) => toVector(gainOf(document, DIRECT[receiver])));
  return { powerDbm, noiseDbm, direct, surfaces, ...(header.uncertainty && { uncertainty: header.uncertainty }) };
}

export function documentOf({ powerDbm, noiseDbm, direct, surfaces, uncertainty }: Channel): ChannelDocument {
  const gains: Gains = new Map();
  for (const receiver of PARTIES) gains.set(DIRECT[receiver], { shape: [direct.bob.re.length], ...direct[receiver] });
  const described = mapSurfaces(surfaces, ({ codebook, grouping, cascade }, owner) => {
    for (const receiver of PARTIES) {
      const { rows, columns, re, im } = cascade[receiver];
      gains.set(SURFACE[owner].cascade[receiver], { shape: [rows, columns], re, im });
    }
    return { codebook: { re: [...codebook.re], im: [...codebook.im] }, grouping: [...grouping.elementOf] };
  });
  const header: ChannelHeader = { format: CHANNEL_FORMAT, powerDbm, noiseDbm, surfaces: described };
  return { header: uncertainty ? { ...header, uncertainty } : header, form: 'cascades', gains };
}
