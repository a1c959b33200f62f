import { z } from 'zod';
import { didYouMean } from '../../core/suggest.js';
import { validate } from '../../core/validate.js';
import { complexFromJson, complexToJson, isMapping, type Nested } from '../arrays/json-arrays.js';
import { splitSubscripts, subscripted, type Subscripted } from '../arrays/subscripts.js';
import { listed, quoted, refuse } from '../refusal.js';
import { bandOf } from './band.js';
import { documentFrom, type ChannelDocument } from './document.js';
import { channelHeaderSchema, type ChannelHeader } from './header.js';
import type { StoredChannel } from './layout.js';
import { CHANNEL_FORMATS, GAIN_NAMES, type ChannelForm, type GainName } from './names.js';
import type { ChannelOptions } from './options.js';
import { conjugated, ownNameOf } from './own-names.js';
import { declaredEavesdroppers, isBobAlone, missingGains } from './presence.js';

export type ChannelJson = ChannelHeader & {
  [Form in ChannelForm]?: Partial<Record<GainName, { re: Nested[]; im: Nested[] }>>;
};

const named = z.record(z.string(), z.unknown()).optional();
const fileSchema = channelHeaderSchema.extend({ links: named, cascades: named });

/** Users may add keys of their own, but a slip in one of ours must not pass as such. */
function refuseMisspeltKeys(json: Record<string, unknown>, source: string): void {
  // A slip in a key that adds an axis shows in the arrays' shapes.
  const absent = Object.keys(fileSchema.shape).filter(
    (key) => !(key in json) && !['eavesdroppers', 'frequenciesHz'].includes(key),
  );
  for (const key of Object.keys(json)) {
    const hint = Object.hasOwn(fileSchema.shape, key) ? '' : didYouMean(key, absent);
    if (hint) refuse(source, `unknown key ${quoted(key)}.${hint}`);
  }
}

/** Version 1 leaves the keys of version 2 to the user, who may have put anything there. */
function withCheckedKeys(json: Record<string, unknown>, source: string): Record<string, unknown> {
  refuseMisspeltKeys(json, source);
  const isCount = json.format === CHANNEL_FORMATS[1] || typeof json.eavesdroppers === 'number';
  return { ...json, eavesdroppers: isCount ? json.eavesdroppers : undefined, frequenciesHz: undefined };
}

export function documentFromJson(json: unknown, source: string, options: ChannelOptions): ChannelDocument {
  const { links, cascades, ...header } = validate(
    fileSchema,
    isMapping(json) ? withCheckedKeys(json, source) : json,
    source,
  );
  const entries = links ?? cascades;
  if (!entries || (links && cascades)) {
    refuse(source, `found the keys ${listed(Object.keys(json as object))}, expected either "links" or "cascades"`);
  }
  const form = links ? 'links' : 'cascades';
  const arrays: StoredChannel['arrays'] = new Map();
  const unused = new Set(Object.keys(entries));
  for (const name of GAIN_NAMES[form]) {
    const own = ownNameOf(name, options);
    const label = `${form}.${own.name}`;
    const part: Subscripted | undefined = Object.hasOwn(entries, own.name) ? undefined : splitSubscripts(own.name);
    const key = part?.name ?? own.name;
    unused.delete(key);
    if (!own.given && !entries[key]) continue;
    const whole = complexFromJson(entries[key], `${source}: ${label}`);
    const array = part ? subscripted(whole, part.subscripts, `${source}: ${label}`) : whole;
    arrays.set(name, { ...(own.conjugate ? conjugated(array) : array), label });
  }
  for (const key of unused) {
    const hint = didYouMean(key, GAIN_NAMES[form]) || ` Known keys: ${GAIN_NAMES[form].join(', ')}`;
    if (!options.variables) refuse(`${source}: ${form}`, `unknown key ${quoted(key)}.${hint}`);
    options.onNote?.(`${source}: ${form}: ${quoted(key)} is not used`);
  }
  const stored: StoredChannel = {
    form,
    arrays,
    eavesdroppers: declaredEavesdroppers(header, arrays, source, options) ?? 1,
  };
  const [missing] = missingGains(stored);
  if (missing) {
    const hint =
      missing === 'aliceEve' && isBobAlone(arrays, form)
        ? '. If nobody listens, set "format": "irsd-csi/2" and "eavesdroppers": 0'
        : '';
    refuse(`${source}: ${form}.${missing}`, `found nothing, expected {"re": ..., "im": ...}${hint}`);
  }
  const frequenciesHz = bandOf(() => (json as Record<string, unknown>).frequenciesHz, header, stored, source, options);
  return documentFrom(header, { ...stored, frequenciesHz }, source, options);
}

export function documentToJson({ header, form, gains }: ChannelDocument): ChannelJson {
  return { ...header, [form]: Object.fromEntries([...gains].map(([name, gain]) => [name, complexToJson(gain)])) };
}
