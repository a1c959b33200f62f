import { z } from 'zod';
import { frequenciesSchema } from '../../model/band.js';
import { FIXED } from '../../model/grouping.js';
import { MAX_CELLS, MAX_EAVESDROPPERS, MAX_LEVELS, MAX_SUBCARRIERS } from '../../model/limits.js';
import { isReceiverName, receiverNames, receiversOf } from '../../model/receivers.js';
import type { ReceiverName, SomeReceivers } from '../../model/receivers.js';
import { uncertaintySchema } from '../../model/uncertainty.js';
import { MAX_ABS_DBM, MAX_AMPLITUDE } from '../limits.js';
import { listed, refuse } from '../refusal.js';
import { CHANNEL_FORMATS } from './names.js';

const dbm = z.number().min(-MAX_ABS_DBM).max(MAX_ABS_DBM);
const perState = z.array(z.number().min(-MAX_AMPLITUDE).max(MAX_AMPLITUDE)).min(2).max(MAX_LEVELS);

const dbmByReceiver = z.record(z.string(), dbm.optional()).superRefine((values, context) => {
  const stray = Object.keys(values).find((key) => !isReceiverName(key));
  const message = 'expected the names bob, eve, eve2, eve3 and so on';
  if (stray !== undefined) context.addIssue({ code: 'custom', path: [stray], message });
}) as z.ZodType<SomeReceivers<number>>;

const codebookSchema = z
  .strictObject({ re: perState, im: perState })
  .refine(({ re, im }) => re.length === im.length, 'expected re and im of the same length');

const surfaceSchema = z.strictObject({
  codebook: codebookSchema.optional().describe('The complex reflection of each state'),
  bandCodebooks: z.array(codebookSchema).min(1).max(MAX_SUBCARRIERS).optional().describe('One for each subcarrier'),
  grouping: z
    .array(z.int().min(FIXED))
    .min(1)
    .max(MAX_CELLS)
    .optional()
    .describe('For each cell, the element that it belongs to, counted from 0; or -1 if it stays in one state'),
  cellStates: z
    .array(z.array(z.int()).max(MAX_LEVELS))
    .max(MAX_CELLS)
    .optional()
    .describe("For each cell: a fixed cell's one state, or its state for each state of its element. Empty if plain"),
});

/** Everything in a channel file but the gains. */
export const channelHeaderSchema = z.object({
  format: z.enum(CHANNEL_FORMATS).optional(),
  eavesdroppers: z.int().min(0).max(MAX_EAVESDROPPERS).optional(),
  frequenciesHz: frequenciesSchema.optional(),
  powerDbm: dbm.optional(),
  noiseDbm: z.union([dbm, dbmByReceiver]).optional(),
  surfaces: z.strictObject({ bob: surfaceSchema.optional(), eve: surfaceSchema.optional() }).optional(),
  uncertainty: uncertaintySchema.optional(),
});

export type ChannelHeader = z.output<typeof channelHeaderSchema>;
type NoiseDbm = ChannelHeader['noiseDbm'];

export const receiversIn = ({ eavesdroppers = 1 }: ChannelHeader): ReceiverName[] => receiverNames(eavesdroppers);

/** The header under the oldest format that can hold it. */
export function versioned({ eavesdroppers = 1, frequenciesHz, ...header }: ChannelHeader): ChannelHeader {
  const isWide =
    eavesdroppers !== 1 ||
    frequenciesHz !== undefined ||
    Object.values(header.surfaces ?? {}).some((surface) => surface?.cellStates);
  const version = {
    format: CHANNEL_FORMATS[isWide ? 1 : 0],
    ...(eavesdroppers !== 1 && { eavesdroppers }),
    ...(frequenciesHz && { frequenciesHz }),
  };
  return { ...version, ...header, ...version };
}

/** From the first of `offers` that has it. An eavesdropper with no noise of its own has Eve's. */
export function noiseOf(receiver: ReceiverName, ...offers: NoiseDbm[]): number | undefined {
  const own = offers.map((offer) => (typeof offer === 'object' ? offer[receiver] : offer)).find((n) => n !== undefined);
  return own ?? (receiver === 'bob' || receiver === 'eve' ? undefined : noiseOf('eve', ...offers));
}

/** Without the receivers that have no value. */
export const someReceivers = <T>(entries: (readonly [ReceiverName, T | undefined])[]): SomeReceivers<T> =>
  Object.fromEntries(entries.filter((entry): entry is [ReceiverName, T] => entry[1] !== undefined));

/** Lists a further eavesdropper only if its noise is not Eve's. */
export function noiseTable(receivers: ReceiverName[], ...offers: NoiseDbm[]): SomeReceivers<number> {
  const entries = receivers.map((receiver) => [receiver, noiseOf(receiver, ...offers)] as const);
  return someReceivers(entries.filter(([, noise], at) => at < 2 || noise !== entries[1][1]));
}

/** A header that speaks of other receivers than the arrays do shows that something was left out. */
export function checkReceivers(header: ChannelHeader, source: string): void {
  const receivers = receiversIn(header);
  const known = new Set<string>(['eve', ...receivers]);
  const named = typeof header.noiseDbm === 'object' ? Object.keys(header.noiseDbm) : [];
  const stray = named.find((name) => !known.has(name));
  if (stray) refuse(`${source}: noiseDbm`, `found ${stray}, and the arrays are for ${listed(receivers)}`);
  const stated = header.uncertainty && receiversOf(header.uncertainty);
  if (stated && stated.length !== receivers.length) {
    refuse(`${source}: uncertainty`, `found errors for ${listed(stated)}, expected them for ${listed(receivers)}`);
  }
}

export function checkBandCodebooks({ frequenciesHz, surfaces = {} }: ChannelHeader, source: string): void {
  for (const [owner, { codebook, bandCodebooks } = {}] of Object.entries(surfaces)) {
    const place = `${source}: surfaces.${owner}.bandCodebooks`;
    if (bandCodebooks && bandCodebooks.length !== frequenciesHz?.length) {
      refuse(
        place,
        `found ${bandCodebooks.length}, expected one for each of ${frequenciesHz?.length ?? 'the'} frequenciesHz`,
      );
    }
    const odd = bandCodebooks?.find(({ re }) => re.length !== codebook?.re.length);
    if (odd) refuse(place, `found ${odd.re.length} levels, expected ${codebook?.re.length} on every subcarrier`);
  }
}
