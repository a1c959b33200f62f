import { validate } from '../../core/validate.js';
import { byParty, PARTIES } from '../../model/channel.js';
import { MAX_CELLS, MAX_LEVELS } from '../../model/limits.js';
import type { ArrayValue, Variables } from '../arrays/array.js';
import { complexList, VariableFinder } from '../arrays/finder.js';
import { MAX_ARRAY_VALUES } from '../limits.js';
import { listed, refuse, refuseSize } from '../refusal.js';
import { channelHeaderSchema, noiseOf, type ChannelDocument, type ChannelHeader } from './document.js';
import { arrangeGains, missingGains, type StoredGains } from './axes.js';
import { DIRECT, GAIN_NAMES, SURFACE, surfaceArrays, type ChannelForm } from './names.js';
import type { ChannelOptions } from './options.js';
import { conjugated, ownNameOf } from './own-names.js';

function storedNoise(finder: VariableFinder): ChannelHeader['noiseDbm'] {
  const each = byParty((receiver) => finder.reals(`noiseDbm.${receiver}`, 1)?.[0]);
  if (each.bob !== undefined || each.eve !== undefined) return each;
  const [bob, eve = bob] = finder.reals('noiseDbm', 2) ?? [];
  return { bob, eve };
}

function headerOf(finder: VariableFinder, options: ChannelOptions): ChannelHeader {
  const surfaces = byParty((owner) => {
    const codebook = finder.vector(SURFACE[owner].codebook, MAX_LEVELS);
    return { codebook: codebook && complexList(codebook), grouping: finder.reals(SURFACE[owner].grouping, MAX_CELLS) };
  });
  // A workspace may use these names for other things, such as the axis of a sweep.
  const format = finder.text('format');
  const header = {
    format: format?.startsWith('irsd-') ? format : undefined,
    powerDbm: options.powerDbm === undefined ? finder.reals('powerDbm', 1)?.[0] : undefined,
    noiseDbm: typeof options.noiseDbm === 'number' ? undefined : storedNoise(finder),
    surfaces,
    uncertainty: finder.json('uncertainty'),
  };
  return validate(channelHeaderSchema, header, finder.source);
}

function storedGains(finder: VariableFinder, form: ChannelForm, options: ChannelOptions): StoredGains {
  const found = GAIN_NAMES[form].flatMap((name) => {
    const own = ownNameOf(name, options);
    // The user's own names keep their case: H and h are often different links.
    const label = own.given ? own.name : finder.find(name);
    return label === undefined ? [] : [{ name, label, conjugate: own.conjugate }];
  });
  // A small HDF5 file may unpack to any size.
  const values = found.reduce((sum, { label }) => sum + finder.count(label), 0);
  if (values > MAX_ARRAY_VALUES) refuseSize(finder.source, `a channel of ${values} values`, MAX_ARRAY_VALUES);
  const stored: StoredGains = new Map();
  for (const { name, label, conjugate } of found) {
    const array = finder.array(label);
    stored.set(name, { ...(conjugate ? conjugated(array) : array), label });
  }
  return stored;
}

export function documentFromArrays(variables: Variables, source: string, options: ChannelOptions): ChannelDocument {
  const finder = new VariableFinder(variables, source, options.realisation);
  const form = variables.has(SURFACE.bob.cascade.bob) ? 'cascades' : 'links';
  const header = headerOf(finder, options);
  const stored = storedGains(finder, form, options);
  const missing = missingGains(stored, form);
  if (missing.length > 0) {
    const found = `found no ${missing.join(', ')} among the variables ${listed([...variables.keys()])}`;
    if ([...variables.values()].some(({ type }) => type.startsWith('pickled'))) {
      refuse(source, `${found}. A dict is saved as a pickle, which is never loaded: use numpy.savez(path, **links)`);
    }
    refuse(source, `${found}. Give the file's own names with --variable ${missing[0]}=NAME (variables in a config)`);
  }
  const unused = finder.unused();
  if (!stored.has(surfaceArrays(form, 'eve').matrices[0]) && unused.length > 0) {
    options.onNote?.(`${source} gives Eve no surface. Variables not used: ${listed(unused)}`);
  }
  const realisation = finder.tookEntry ? undefined : options.realisation;
  return { header, form, gains: arrangeGains(stored, form, source, { ...options, realisation }) };
}

export function documentToArrays({ header, gains }: ChannelDocument): Record<string, ArrayValue> {
  const variables: Record<string, ArrayValue> = { format: header.format };
  if (header.powerDbm !== undefined) variables.powerDbm = header.powerDbm;
  const { bob, eve } = byParty((receiver) => noiseOf(header.noiseDbm, receiver));
  if (bob !== undefined && eve !== undefined) variables.noiseDbm = [bob, eve];
  if (header.uncertainty) variables.uncertainty = JSON.stringify(header.uncertainty);
  for (const owner of PARTIES) {
    const { codebook, grouping } = header.surfaces?.[owner] ?? {};
    if (codebook) variables[SURFACE[owner].codebook] = codebook;
    if (grouping) variables[SURFACE[owner].grouping] = { re: Int32Array.from(grouping) };
  }
  // A MAT file has no end mark. With a required array last, one cut between variables is still refused.
  const required = [...gains].sort(([a], [b]) => Number(a === DIRECT.bob) - Number(b === DIRECT.bob));
  return { ...variables, ...Object.fromEntries(required) };
}
