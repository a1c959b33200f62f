// Rate and power against frequency.
import * as Plot from '@observablehq/plot';
import type { Spectrum } from '../../experiments/spectrum.js';
import { median } from '../../math/statistics.js';
import { isSecret, promisedRate, type Design } from '../../model/design.js';
import { centreHz } from '../../model/band.js';
import { megahertz } from '../band-label.js';
import type { Figure } from '../page.js';
import { chart, COLOURS, DASHED, extent, figureSvg, stroke, WIDTH, type Key, type Panel } from './chart.js';

const MOST_DESIGNS = 4;
const MOST_DOTS = 64;
/** In steps between subcarriers: a line does not cross a guard or pilot gap. */
const GAP = 1.5;

interface Shown {
  label: string;
  design: Pick<Design, 'rate' | 'eavesdroppers' | 'noise'>;
  spectrum?: Spectrum;
}

type Series = Key & { values: number[] };

function seriesOf(
  { design }: Shown,
  { bob, eve, signalWatts, noiseWatts }: Spectrum,
): Record<'rates' | 'powers', Series[]> {
  const total = [...signalWatts, ...noiseWatts].reduce((sum, watts) => sum + watts, 0) || 1;
  const shares = (watts: number[]): number[] => watts.map((part) => (100 * part) / total);
  const overheard = [
    { label: "Eve's rate", colour: COLOURS.eve, values: eve },
    { label: 'Secrecy', colour: COLOURS.secrecy, values: bob.map((rate, at) => rate - eve[at]) },
  ];
  return {
    rates: [{ label: "Bob's rate", colour: COLOURS.bob, values: bob }, ...(isSecret(design) ? overheard : [])],
    powers: [
      { label: 'Signal', colour: COLOURS.faint, values: shares(signalWatts) },
      ...(design.noise ? [{ label: 'Artificial noise', colour: '#cc79a7', values: shares(noiseWatts) }] : []),
    ],
  };
}

function marksOf(frequenciesHz: number[], key: Series): Plot.Markish[] {
  const steps = frequenciesHz.slice(1).map((hz, at) => hz - frequenciesHz[at]);
  const [centre, longest] = [centreHz(frequenciesHz), GAP * median(steps)];
  const points = key.values.map((value, at) => [(frequenciesHz[at] - centre) / 1e6, value]);
  const isGap = (at: number): boolean => at < 0 || at >= steps.length || steps[at] > longest;
  const line = points.flatMap((point, at) => (isGap(at) ? [point, [NaN, NaN]] : [point]));
  const dots = points.filter((_, at) => points.length <= MOST_DOTS || (isGap(at - 1) && isGap(at)));
  return [Plot.line(line, stroke(key)), Plot.dot(dots, { fill: key.colour, r: 1.8 })];
}

/** Nothing unless a design is for a band. */
export function spectrumFigure(designs: readonly Shown[], whose: string): Figure[] {
  const shown = designs
    .flatMap((one) => (one.spectrum ? [{ ...one, ...one.spectrum, ...seriesOf(one, one.spectrum) }] : []))
    .slice(0, MOST_DESIGNS);
  if (shown.length === 0) return [];
  const promise: Key = { label: 'Promised, for the band', colour: COLOURS.bound, dash: DASHED };
  const width = shown.length === 1 ? WIDTH : WIDTH / 2;
  const axis = (label: string, all: Series[]): Plot.ScaleOptions => {
    const domain = extent([0, ...all.flatMap(({ values }) => values)]);
    return { label, domain, nice: true, grid: true };
  };
  const [allRates, allPowers] = [shown.flatMap(({ rates }) => rates), shown.flatMap(({ powers }) => powers)];
  const panels = shown.map(({ label, design, frequenciesHz, rates, powers }): Panel => {
    const x = { label: `Offset from ${megahertz(centreHz(frequenciesHz))} MHz (MHz)`, inset: 6 };
    const lines = (series: Series[]): Plot.Markish[] => series.flatMap((key) => marksOf(frequenciesHz, key));
    const marks = [Plot.ruleY([Math.max(0, promisedRate(design.rate))], stroke(promise)), ...lines(rates)];
    const y = axis('Rate (bit/s/Hz)', allRates);
    const upper = chart({ width, height: 260, x, y, marks }, shown.length > 1 ? label : undefined);
    const lower = chart({ width, height: 150, x, y: axis('Share of the power (%)', allPowers), marks: lines(powers) });
    const markup = `${upper.markup}<g transform="translate(0,${upper.height})">${lower.markup}</g>`;
    return { width, height: upper.height + lower.height, markup };
  });
  const keys = new Map([...allRates, promise, ...allPowers].map((key) => [key.label, key]));
  const caption =
    `${whose}, on the channel as irsd knew it, and under the most harmful reply that it found. ` +
    'The promise is for the mean over the band, so Alice must code across the subcarriers.';
  return [{ name: 'spectrum', title: 'Rate against frequency', caption, svg: figureSvg(panels, [...keys.values()]) }];
}
