import { validate } from '../../core/validate.js';
import { OWNERS, type Owner } from '../../model/channel.js';
import { MAX_CELLS, MAX_EAVESDROPPERS, MAX_LEVELS, MAX_SUBCARRIERS } from '../../model/limits.js';
import { isReceiverName, receiverNames } from '../../model/receivers.js';
import { entryOf, type ArrayValue, type Variables } from '../arrays/array.js';
import { complexList, VariableFinder } from '../arrays/finder.js';
import { MAX_ARRAY_VALUES } from '../limits.js';
import { listed, refuse, refuseSize } from '../refusal.js';
import { bandOf } from './band.js';
import { documentFrom, type ChannelDocument } from './document.js';
import { channelHeaderSchema, noiseOf, receiversIn, someReceivers, type ChannelHeader } from './header.js';
import type { StoredChannel } from './layout.js';
import { CHANNEL_FORMATS, DIRECT, GAIN_NAMES, SURFACE, surfaceArrays, type ChannelForm } from './names.js';
import type { ChannelOptions } from './options.js';
import { conjugated, ownNameOf } from './own-names.js';
import { declaredEavesdroppers, isBobAlone, missingGains, NO_EAVESDROPPER } from './presence.js';

type Arrays = StoredChannel['arrays'];

/** A struct with a field for each receiver; or one value for all, Bob's and Eve's, or one for each receiver. */
function storedNoise(finder: VariableFinder, eavesdroppers: number): ChannelHeader['noiseDbm'] {
  const fields = finder.fieldsOf('noiseDbm').filter(isReceiverName);
  if (fields.length > 0) return someReceivers(fields.map((name) => [name, finder.reals(`noiseDbm.${name}`, 1)?.[0]]));
  const values = finder.reals('noiseDbm', MAX_EAVESDROPPERS + 1) ?? [];
  if (values.length < 2) return values[0];
  if (values.length > 2 && values.length !== eavesdroppers + 1) {
    refuse(
      finder.place('noiseDbm'),
      `found ${values.length} values, expected one, or Bob's and then each eavesdropper's`,
    );
  }
  return Object.fromEntries(receiverNames(values.length - 1).map((name, at) => [name, values[at]]));
}

function headerOf(finder: VariableFinder, options: ChannelOptions): ChannelHeader {
  const surfaceOf = (owner: Owner): object => {
    const codebook = finder.vector(SURFACE[owner].codebook, MAX_LEVELS);
    const key = finder.find(SURFACE[owner].bandCodebooks);
    const table = key === undefined ? undefined : finder.array(key);
    const rows = Math.min(table?.shape[0] ?? 0, MAX_SUBCARRIERS + 1);
    return {
      bandCodebooks: table && Array.from({ length: rows }, (_, row) => complexList(entryOf(table, row))),
      codebook: codebook && complexList(codebook),
      grouping: finder.reals(SURFACE[owner].grouping, MAX_CELLS),
      cellStates: finder.json(SURFACE[owner].cellStates),
    };
  };
  // A workspace may use these names for other things, such as the axis of a sweep.
  const format = finder.text('format');
  const eavesdroppers = finder.scalar('eavesdroppers');
  const header = {
    format: format?.startsWith('irsd-') ? format : undefined,
    eavesdroppers,
    powerDbm: options.powerDbm === undefined ? finder.reals('powerDbm', 1)?.[0] : undefined,
    noiseDbm:
      typeof options.noiseDbm === 'number'
        ? undefined
        : storedNoise(finder, eavesdroppers ?? options.eavesdroppers ?? 1),
    surfaces: { bob: surfaceOf('bob'), eve: surfaceOf('eve') },
    uncertainty: finder.json('uncertainty'),
  };
  return validate(channelHeaderSchema, header, finder.source);
}

/** Only where nothing in the file could be Eve's under another name, and somebody is there to be told. */
function mayAssumeNobody(finder: VariableFinder, header: ChannelHeader, options: ChannelOptions): boolean {
  const hasEveNoise = typeof header.noiseDbm === 'object' && header.noiseDbm.eve !== undefined;
  const others = finder.unused().filter((key) => !/^((power|noise)_?dbm|frequencies_?hz)$/i.test(key));
  return header.format === undefined && options.onNote !== undefined && !hasEveNoise && others.length === 0;
}

function storedGains(finder: VariableFinder, form: ChannelForm, options: ChannelOptions): Arrays {
  const found = GAIN_NAMES[form].flatMap((name) => {
    const own = ownNameOf(name, options);
    // The user's own names keep their case: H and h are often different links.
    const label = own.given ? own.name : finder.find(name);
    return label === undefined ? [] : [{ name, label, conjugate: own.conjugate }];
  });
  // A small HDF5 file may unpack to any size.
  const values = found.reduce((sum, { label }) => sum + finder.count(label), 0);
  if (values > MAX_ARRAY_VALUES) refuseSize(finder.source, `a channel of ${values} values`, MAX_ARRAY_VALUES);
  const stored: Arrays = new Map();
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
  const arrays = storedGains(finder, form, options);
  const declared = declaredEavesdroppers(header, arrays, source, options);
  const mayBeNone = declared === undefined && isBobAlone(arrays, form);
  const isAssumed = mayBeNone && mayAssumeNobody(finder, header, options);
  const stored: StoredChannel = { form, arrays, eavesdroppers: declared ?? (isAssumed ? 0 : 1) };
  const missing = missingGains(stored);
  if (missing.length > 0) {
    const found = `found no ${missing.join(', ')} among the variables ${listed([...variables.keys()])}`;
    if ([...variables.values()].some(({ type }) => type.startsWith('pickled'))) {
      refuse(source, `${found}. A dict is saved as a pickle, which is never loaded: use numpy.savez(path, **links)`);
    }
    const remedy = `Give the file's own names with --variable ${missing[0]}=NAME (variables in a config)`;
    refuse(source, `${found}. ${remedy}${mayBeNone && missing[0] === DIRECT.eve ? `. ${NO_EAVESDROPPER}` : ''}`);
  }
  const chosen = { ...options, realisation: finder.tookEntry ? undefined : options.realisation };
  const frequenciesHz = bandOf(() => finder.reals('frequenciesHz', MAX_SUBCARRIERS), header, stored, source, chosen);
  const unused = finder.unused();
  if (isAssumed) {
    options.onNote?.(
      `${source} has no aliceEve, so there is no eavesdropper and nothing is secret. ${NO_EAVESDROPPER}`,
    );
  } else if (stored.eavesdroppers === 0 && unused.length > 0) {
    options.onNote?.(`${source} has no eavesdropper. Variables not used: ${listed(unused)}`);
  } else if (!arrays.has(surfaceArrays(form, 'eve').matrices[0]) && unused.length > 0) {
    options.onNote?.(`${source} gives Eve no surface. Variables not used: ${listed(unused)}`);
  }
  return documentFrom(header, { ...stored, frequenciesHz }, source, chosen);
}

export function documentToArrays({ header, gains }: ChannelDocument): Record<string, ArrayValue> {
  const variables: Record<string, ArrayValue> = { format: header.format ?? CHANNEL_FORMATS[0] };
  if (header.eavesdroppers !== undefined) variables.eavesdroppers = header.eavesdroppers;
  if (header.frequenciesHz) variables.frequenciesHz = header.frequenciesHz;
  if (header.powerDbm !== undefined) variables.powerDbm = header.powerDbm;
  const noise = receiversIn(header).map((receiver) => noiseOf(receiver, header.noiseDbm));
  if (noise.every((value) => value !== undefined)) variables.noiseDbm = noise;
  if (header.uncertainty) variables.uncertainty = JSON.stringify(header.uncertainty);
  for (const owner of OWNERS) {
    const { codebook, bandCodebooks, grouping, cellStates } = header.surfaces?.[owner] ?? {};
    if (codebook) variables[SURFACE[owner].codebook] = codebook;
    if (bandCodebooks) {
      const [re, im] = [bandCodebooks.flatMap((each) => each.re), bandCodebooks.flatMap((each) => each.im)];
      variables[SURFACE[owner].bandCodebooks] = { shape: [bandCodebooks.length, bandCodebooks[0].re.length], re, im };
    }
    if (cellStates) variables[SURFACE[owner].cellStates] = JSON.stringify(cellStates);
    if (grouping) variables[SURFACE[owner].grouping] = { re: Int32Array.from(grouping) };
  }
  // A MAT file has no end mark. With a required array last, one cut between variables is still refused.
  const required = [...gains].sort(([a], [b]) => Number(a === DIRECT.bob) - Number(b === DIRECT.bob));
  return { ...variables, ...Object.fromEntries(required) };
}
