import { refuse, setting } from '../refusal.js';
import type { ChannelHeader } from './header.js';
import type { StoredChannel } from './layout.js';
import { CHANNEL_FORMATS, endsAtEve, GAIN_NAMES, surfaceArrays, type ChannelForm, type GainName } from './names.js';
import type { ChannelOptions } from './options.js';

type Arrays = StoredChannel['arrays'];

export const NO_EAVESDROPPER = `If nobody listens, give ${setting('--eavesdroppers 0', 'eavesdroppers')}`;

const ofHostileSurface = (form: ChannelForm): GainName[] => Object.values(surfaceArrays(form, 'eve')).flat();

const hasValues = (arrays: Arrays, names: GainName[]): boolean => names.some((name) => arrays.get(name)?.re.length);

/** Undefined if neither the file nor the user says. Arrays that are merely missing never mean that nobody listens. */
export function declaredEavesdroppers(
  { format, eavesdroppers }: ChannelHeader,
  arrays: Arrays,
  source: string,
  options: ChannelOptions,
): number | undefined {
  const place = `${source}: eavesdroppers`;
  if (format === CHANNEL_FORMATS[0] && (eavesdroppers ?? 1) !== 1) {
    refuse(place, `found ${eavesdroppers}, and ${format} has one. Set format to ${CHANNEL_FORMATS[1]}`);
  }
  const declared = options.eavesdroppers ?? eavesdroppers;
  if (eavesdroppers !== undefined && declared !== eavesdroppers) {
    refuse(place, `found ${eavesdroppers}, and ${declared} were asked for`);
  }
  const toEve = [...arrays].find(([name, { re }]) => endsAtEve(name) && re.length > 0)?.[1];
  if (declared === 0 && toEve) refuse(`${source}: ${toEve.label}`, 'found gains to Eve, and eavesdroppers is 0');
  return declared ?? (format === CHANNEL_FORMATS[1] && !toEve ? 0 : undefined);
}

/** Eve's surface may be absent, but not in part. */
export function missingGains({ arrays, form, eavesdroppers }: StoredChannel): GainName[] {
  const hostile = ofHostileSurface(form);
  const optional = hasValues(arrays, hostile) ? [] : hostile;
  const needed = GAIN_NAMES[form].filter((name) => !optional.includes(name) && (eavesdroppers > 0 || !endsAtEve(name)));
  return needed.filter((name) => !arrays.has(name));
}

/** A script with no elements for Eve, or with no Eve, saves empty arrays. Any other empty array is refused. */
export function withoutEmptyArrays(stored: StoredChannel, source: string): StoredChannel {
  const hostile = ofHostileSurface(stored.form);
  const absent = hasValues(stored.arrays, hostile) ? [] : hostile;
  const kept = [...stored.arrays].filter(
    ([name]) => !absent.includes(name) && (stored.eavesdroppers > 0 || !endsAtEve(name)),
  );
  const empty = kept.find(([, { re }]) => re.length === 0)?.[1];
  if (empty) refuse(`${source}: ${empty.label}`, 'found an empty array, expected gains');
  return { ...stored, arrays: new Map(kept) };
}

/** Whether the arrays lead to Bob alone, by his own surface. */
export const isBobAlone = (arrays: Arrays, form: ChannelForm): boolean =>
  ![...arrays.keys()].some(endsAtEve) && !hasValues(arrays, ofHostileSurface(form));
