import { squaredNorm, toVector, type ComplexVector } from '../../math/complex.js';
import { ratioToDb, wattsToDbm } from '../../math/units.js';
import type { Band } from '../../model/band.js';
import { mapSurfaces, type BySurface } from '../../model/channel.js';
import { noiseStreams } from '../../model/design.js';
import type { Pattern } from '../../model/grouping.js';
import type { ReadingKind } from '../../model/reading.js';
import { byReceiver, type ReceiverName, type SomeReceivers } from '../../model/receivers.js';
import { countOf, type ArrayFile } from '../arrays/array.js';
import { elementsOf, groupingOf, type ChannelDocument } from '../channel/document.js';
import { noiseOf, receiversIn, someReceivers } from '../channel/header.js';
import { DIRECT, type ChannelForm } from '../channel/names.js';
import type { StoredDesign } from '../design-file.js';
import { patternToText } from '../pattern-text.js';
import { levelOf } from '../soundings/calibration.js';
import { patternKey } from '../soundings/pattern-column.js';
import type { PartialTable } from '../soundings/table.js';
import { pointAt, type Sweep } from '../sweeps/sweep.js';

const PREVIEW_VALUES = 2;
const PREVIEW_CHARACTERS = 40;
/** A larger array is not converted only to show its first values. */
const MAX_PREVIEWED_VALUES = 1_000_000;

export interface ArraysSummary {
  kind: 'arrays';
  container: string;
  variables: {
    name: string;
    type: string;
    shape: readonly number[];
    first?: string | { re: number[]; im?: number[] };
  }[];
}

export function summariseArrays({ container, variables }: ArrayFile): ArraysSummary {
  const summaries = [...variables].map(([name, { type, shape, read }]) => {
    const value = countOf(shape) <= MAX_PREVIEWED_VALUES ? read?.() : undefined;
    if (typeof value !== 'object') return { name, type, shape, first: value?.slice(0, PREVIEW_CHARACTERS) };
    const start = (part: Float64Array): number[] => Array.from(part.subarray(0, PREVIEW_VALUES));
    return { name, type, shape, first: { re: start(value.re), im: value.im && start(value.im) } };
  });
  return { kind: 'arrays', container, variables: summaries };
}

export interface ChannelSummary extends Band {
  kind: 'channel';
  form: ChannelForm;
  antennas: number;
  eavesdroppers: number;
  powerDbm?: number;
  noiseDbm: SomeReceivers<number>;
  surfaces: BySurface<{ cells: number; elements: number; levels?: number }>;
  /** The mean power gain of each array, where a slip in units shows. */
  gains: { name: string; shape: readonly number[]; meanDb: number }[];
  /** Of an estimate's stated error. */
  confidence?: number;
}

const meanDb = (values: ComplexVector): number => ratioToDb(squaredNorm(values) / values.re.length);

export function summariseChannel(document: ChannelDocument, source: string): ChannelSummary {
  const { header, form, gains } = document;
  return {
    kind: 'channel',
    form,
    antennas: gains.get(DIRECT.bob)?.shape.at(-1) ?? 0,
    frequenciesHz: header.frequenciesHz,
    eavesdroppers: header.eavesdroppers ?? 1,
    powerDbm: header.powerDbm,
    noiseDbm: someReceivers(receiversIn(header).map((receiver) => [receiver, noiseOf(receiver, header.noiseDbm)])),
    surfaces: mapSurfaces(elementsOf(document), (elements, owner) => ({
      cells: groupingOf(document, owner, elements, source).elementOf.length,
      elements,
      levels: header.surfaces?.[owner]?.codebook?.re.length,
    })),
    gains: [...gains].map(([name, gain]) => ({ name, shape: gain.shape, meanDb: meanDb(gain) })),
    confidence: header.uncertainty?.confidence,
  };
}

const textOf = (pattern: Pattern): string => patternToText(pattern, Math.max(1, ...pattern) + 1);

export interface DesignSummary extends Pick<
  StoredDesign,
  'method' | 'rate' | 'frequenciesHz' | 'subcarriers' | 'eavesdroppers' | 'colluding' | 'outage'
> {
  kind: 'design';
  cells: number;
  pattern: string;
  antennas: number;
  powerDbm: number;
  /** Artificial noise, which `powerDbm` includes. */
  noise?: { streams: number; share: number };
  mixEntries?: number;
}

export function summariseDesign(design: StoredDesign): DesignSummary {
  const { states, beamformer, method, rate, eavesdroppers, colluding, outage, mix } = design;
  const { frequenciesHz, subcarriers = frequenciesHz?.length } = design;
  const antennas = beamformer.re.length / (subcarriers ?? 1);
  const action = { cells: states.length, pattern: textOf(states), antennas, frequenciesHz, subcarriers };
  const streams = noiseStreams(design.noise);
  const noiseWatts = streams.reduce((sum, stream) => sum + squaredNorm(stream), 0);
  const watts = squaredNorm(toVector(beamformer)) + noiseWatts;
  const noise = design.noise && { streams: streams.length, share: noiseWatts && noiseWatts / watts };
  const against = { eavesdroppers, colluding, outage };
  return {
    kind: 'design',
    method,
    ...action,
    powerDbm: wattsToDbm(watts),
    noise,
    ...against,
    rate,
    mixEntries: mix?.length,
  };
}

export interface PatternsSummary {
  kind: 'patterns';
  patterns: number;
  distinct: number;
  cells: number;
  first: string;
}

export function summarisePatterns(patterns: Pattern[]): PatternsSummary {
  const distinct = new Set(patterns.map(patternKey)).size;
  return {
    kind: 'patterns',
    patterns: patterns.length,
    distinct,
    cells: patterns[0].length,
    first: textOf(patterns[0]),
  };
}

export interface ReceiverSummary {
  kind: ReadingKind;
  readings: number;
  /** In dBm for powers, and in dB for gains. */
  lowest: number;
  mean: number;
  highest: number;
}

export interface SoundingsSummary extends Pick<PartialTable, 'cells' | 'levels' | 'antennas' | 'frequenciesHz'> {
  kind: 'soundings';
  soundings: number;
  distinct: number;
  first: string;
  receivers: SomeReceivers<ReceiverSummary | undefined>;
}

export function summariseSoundings({
  soundings,
  cells,
  levels,
  antennas,
  frequenciesHz,
  kinds,
}: PartialTable): SoundingsSummary {
  const names = new Set(['bob', 'eve', ...Object.keys(kinds)] as ReceiverName[]);
  const receivers = byReceiver([...names], (receiver): ReceiverSummary | undefined => {
    const kind = kinds[receiver];
    const db = soundings.flatMap((sounding) => sounding.readings[receiver] ?? []).map(levelOf);
    const mean = db.reduce((sum, value) => sum + value, 0) / db.length;
    db.sort((a, b) => a - b);
    return kind && { kind, readings: db.length, lowest: db[0], mean, highest: db[db.length - 1] };
  });
  const { distinct, first } = summarisePatterns(soundings.map(({ patterns }) => patterns.bob));
  return {
    kind: 'soundings',
    soundings: soundings.length,
    distinct,
    first,
    cells,
    levels,
    antennas,
    frequenciesHz,
    receivers,
  };
}

export interface SweepSummary {
  kind: 'sweep';
  traces: { name: string; points: number; frequencyHz: number; level: number; unit: string; phaseDeg?: number }[];
  lowestHz: number;
  highestHz: number;
}

/** With each trace's value at `hz`, or at the middle of the sweep. */
export function summariseSweep(sweep: Sweep, hz: number | undefined, source: string): SweepSummary {
  const traces = [...sweep].map(([name, trace]) => {
    const points = trace.frequenciesHz.length;
    const point = hz === undefined ? Math.floor(points / 2) : pointAt(trace, hz, source);
    const where = { name, points, frequencyHz: trace.frequenciesHz[point] };
    if (trace.unit !== 'complex') return { ...where, level: trace.levels[point], unit: trace.unit };
    const [re, im] = [trace.gains.re[point], trace.gains.im[point]];
    return {
      ...where,
      level: ratioToDb(re * re + im * im),
      unit: 'dB',
      phaseDeg: (Math.atan2(im, re) * 180) / Math.PI,
    };
  });
  const ends = [...sweep.values()].flatMap(({ frequenciesHz: all }) => [all[0], all[all.length - 1]]);
  return { kind: 'sweep', traces, lowestHz: Math.min(...ends), highestHz: Math.max(...ends) };
}
