import { z } from 'zod';
import { didYouMean } from '../../core/suggest.js';
import { validate } from '../../core/validate.js';
import { complexFromJson, complexToJson, isMapping, type Nested } from '../arrays/json-arrays.js';
import { listed, quoted, refuse } from '../refusal.js';
import { channelHeaderSchema, type ChannelDocument, type ChannelHeader } from './document.js';
import { arrangeGains, type StoredGains } from './axes.js';
import { GAIN_NAMES, type ChannelForm, type GainName } from './names.js';
import type { ChannelOptions } from './options.js';
import { conjugated, ownNameOf } from './own-names.js';

export type ChannelJson = ChannelHeader & {
  [Form in ChannelForm]?: Partial<Record<GainName, { re: Nested[]; im: Nested[] }>>;
};

const arrays = z.record(z.string(), z.unknown()).optional();
const fileSchema = channelHeaderSchema.extend({ links: arrays, cascades: arrays });

/** Users may add keys of their own, but a slip in one of ours must not pass as such. */
function refuseMisspeltKeys(json: Record<string, unknown>, source: string): void {
  const absent = Object.keys(fileSchema.shape).filter((key) => !(key in json));
  for (const key of Object.keys(json)) {
    const hint = Object.hasOwn(fileSchema.shape, key) ? '' : didYouMean(key, absent);
    if (hint) refuse(source, `unknown key ${quoted(key)}.${hint}`);
  }
}

export function documentFromJson(json: unknown, source: string, options: ChannelOptions): ChannelDocument {
  if (isMapping(json)) refuseMisspeltKeys(json, source);
  const { links, cascades, ...header } = validate(fileSchema, json, source);
  const entries = links ?? cascades;
  if (!entries || (links && cascades)) {
    refuse(source, `found the keys ${listed(Object.keys(json as object))}, expected either "links" or "cascades"`);
  }
  const form = links ? 'links' : 'cascades';
  const stored: StoredGains = new Map();
  const unused = new Set(Object.keys(entries));
  for (const name of GAIN_NAMES[form]) {
    const own = ownNameOf(name, options);
    const label = `${form}.${own.name}`;
    unused.delete(own.name);
    if (!own.given && !entries[own.name]) continue;
    const array = complexFromJson(entries[own.name], `${source}: ${label}`);
    stored.set(name, { ...(own.conjugate ? conjugated(array) : array), label });
  }
  for (const key of unused) {
    const hint = didYouMean(key, GAIN_NAMES[form]) || ` Known keys: ${GAIN_NAMES[form].join(', ')}`;
    if (!options.variables) refuse(`${source}: ${form}`, `unknown key ${quoted(key)}.${hint}`);
    options.onNote?.(`${source}: ${form}: ${quoted(key)} is not used`);
  }
  return { header, form, gains: arrangeGains(stored, form, source, options) };
}

export function documentToJson({ header, form, gains }: ChannelDocument): ChannelJson {
  return { ...header, [form]: Object.fromEntries([...gains].map(([name, gain]) => [name, complexToJson(gain)])) };
}
