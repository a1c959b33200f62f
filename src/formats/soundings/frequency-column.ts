import { NumberReader } from '../number-text.js';
import { listed, refuse } from '../refusal.js';
import { frequencyText, HERTZ, WANDER } from '../sweeps/sweep.js';
import { cellOf, placeOf, type Sheet } from './sheet.js';
import type { SoundingsOptions } from './types.js';

/** A radio's crystal may be off by this share. */
export const OFFSET = 5e-5;

interface Cluster {
  lowHz: number;
  highHz: number;
}

export function clustersOf(frequenciesHz: number[]): Cluster[] {
  const clusters: Cluster[] = [];
  for (const hz of Float64Array.from(new Set(frequenciesHz)).sort()) {
    const last = clusters.at(-1);
    if (last && hz - last.lowHz <= WANDER * hz) last.highHz = hz;
    else clusters.push({ lowHz: hz, highHz: hz });
  }
  return clusters;
}

/** Hertz for each unit of the frequency column. */
export function frequencyScale({ columns, headings }: Sheet): number {
  return HERTZ[/[kmg]?hz/.exec(headings[columns.get('frequency') ?? -1]?.toLowerCase() ?? '')?.[0] ?? ''] ?? 1;
}

function chosenCluster(clusters: Cluster[], wantedHz: number | undefined, source: string): Cluster {
  if (clusters.length === 1) return clusters[0];
  const distance = ({ lowHz, highHz }: Cluster): number => Math.abs((lowHz + highHz) / 2 - (wantedHz ?? NaN));
  const nearest = clusters.reduce((best, cluster) => (distance(cluster) < distance(best) ? cluster : best));
  if (distance(nearest) <= OFFSET * nearest.highHz) return nearest;
  const remedy =
    'Choose one with --frequency, take a band with --frequency FROM:TO or all, or rename the column if they are all one channel';
  return refuse(source, `found readings at ${listed(clusters.map(({ lowHz }) => frequencyText(lowHz)))}. ${remedy}`);
}

/** Readings at several frequencies must not pass for repeats. */
export function atOneFrequency(sheet: Sheet, { frequencyHz, onNote }: SoundingsOptions): Sheet {
  if (!sheet.columns.has('frequency')) return sheet;
  const texts = sheet.rows.map((row) => cellOf(sheet, row, 'frequency'));
  const scaleHz = frequencyScale(sheet);
  // One value may be in any words, such as "5.5 GHz".
  if (new Set(texts).size === 1)
    return Number(texts[0]) > 0 ? { ...sheet, frequencyHz: scaleHz * Number(texts[0]) } : sheet;
  const numbers = new NumberReader();
  const frequencies = sheet.rows.map(
    (row, at) => scaleHz * numbers.read(texts[at], `${placeOf(sheet, row)}, frequency`),
  );
  const { lowHz, highHz } = chosenCluster(clustersOf(frequencies), frequencyHz, sheet.source);
  const rows = sheet.rows.filter((_, at) => frequencies[at] >= lowHz && frequencies[at] <= highHz);
  const wander = highHz > lowHz ? `, which wanders by ${frequencyText(Number((highHz - lowHz).toPrecision(3)))}` : '';
  onNote?.(
    `${sheet.source}: ${rows.length} of ${sheet.rows.length} rows are taken, at ${frequencyText(lowHz)}${wander}`,
  );
  return { ...sheet, rows, frequencyHz: lowHz };
}
