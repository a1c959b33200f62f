import { z } from 'zod';
import { validate } from '../../core/validate.js';
import { actionSchema, designSchema, type Action, type Design } from '../../model/design.js';
import { complexFromJson, isMapping } from '../arrays/json-arrays.js';
import { checkAmplitudes } from '../channel/axes.js';
import { quoted, refuse } from '../refusal.js';
import { noiseFromArray } from './noise.js';
import { weightsFromArray } from './shapes.js';

/** A design from a file, where only `states` and `beamformer` are sure to be. */
export type StoredDesign = Action &
  Partial<Design> & {
    /** Of a beamformer that was nested in a file with no frequenciesHz. */
    subcarriers?: number;
  };

const FIRST_FAULT_ONLY = { reportInput: false, abortEarly: true };

const neededSchema = actionSchema.extend({
  format: designSchema.shape.format.optional(),
  mix: designSchema.shape.mix,
  frequenciesHz: designSchema.shape.frequenciesHz,
  subcarriers: z.int().optional(),
});

/** MATLAB's jsonencode writes a list of one as a bare value and logicals as true, and numpy a column as lists of one. */
function asList(value: unknown): unknown {
  const entry = (inner: unknown): unknown => (Array.isArray(inner) && inner.length === 1 ? inner[0] : inner);
  const number = (inner: unknown): unknown => (typeof inner === 'boolean' ? Number(inner) : inner);
  return typeof value === 'number' ? [value] : Array.isArray(value) ? value.map(entry).map(number) : value;
}

/** Flat, as in memory. `prefix` leads to the action's keys in messages. */
function withUsualShapes(json: unknown, subcarriers: number | undefined, prefix: string): unknown {
  if (!isMapping(json) || !isMapping(json.beamformer)) return json;
  const { noise: given, ...rest } = json;
  const slip = Object.keys(rest).find(
    (key) => /^(artificial[ _-]?)?noises?$/i.test(key.trim()) && isMapping(rest[key]),
  );
  if (slip) refuse(prefix + slip, `unknown key ${quoted(slip)}. Did you mean "noise"?`);
  const parts = { re: asList(json.beamformer.re), im: asList(json.beamformer.im) };
  const weights = weightsFromArray(complexFromJson(parts, `${prefix}beamformer`), subcarriers, `${prefix}beamformer`);
  const isNone = given === undefined || given === null || (Array.isArray(given) && given.length === 0);
  const noise = isNone
    ? undefined
    : noiseFromArray(complexFromJson(given, `${prefix}noise`), weights, `${prefix}noise`);
  const nesting = subcarriers === undefined && weights.subcarriers > 1 ? weights.subcarriers : undefined;
  return { ...rest, states: asList(json.states), beamformer: weights.beamformer, noise, subcarriers: nesting };
}

/** Each of the other fields is kept if it is as irsd writes it. */
function detailsOf(design: Record<string, unknown>): Partial<Design> {
  const details = Object.entries(designSchema.shape).flatMap(([key, schema]) => {
    const value =
      key in neededSchema.shape ? design[key] : (schema.safeParse(design[key], FIRST_FAULT_ONLY).data as unknown);
    return value === undefined ? [] : [[key, value] as const];
  });
  return Object.fromEntries(details);
}

const withoutBlanks = <T extends object>(value: T): T =>
  Object.fromEntries(Object.entries(value).filter(([, inner]) => inner !== undefined)) as T;

export function parseDesign(json: unknown, source: string): StoredDesign {
  const band = isMapping(json) ? asList(json.frequenciesHz ?? undefined) : undefined;
  const subcarriers = Array.isArray(band) && band.length > 0 ? band.length : undefined;
  const design = withUsualShapes(isMapping(json) ? { ...json, frequenciesHz: band } : json, subcarriers, `${source}: `);
  const mix = isMapping(design) &&
    Array.isArray(design.mix) && {
      mix: design.mix.map((entry, at) => withUsualShapes(entry, subcarriers, `${source}: mix[${at}].`)),
    };
  const needed = validate(neededSchema, mix ? { ...design, ...mix } : design, source);
  for (const { beamformer } of [needed, ...(needed.mix ?? [])]) {
    const [re, im] = [Float64Array.from(beamformer.re), Float64Array.from(beamformer.im)];
    checkAmplitudes({ shape: [re.length], re, im }, `${source}: beamformer`);
  }
  return withoutBlanks({
    ...detailsOf(design as Record<string, unknown>),
    ...needed,
    mix: needed.mix?.map(withoutBlanks),
  });
}
