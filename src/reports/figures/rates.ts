// Rates in time, and their distribution.
import * as Plot from '@observablehq/plot';
import type { Figure } from '../page.js';
import type { RateColumns } from '../run-summary.js';
import { chart, COLOURS, DASHED, figureSvg, rateLabel, stroke, type Key, type Panel } from './chart.js';

/** About one for each pixel across. */
const BUCKETS = 800;
const MOST_DOTS = 60;

type Point = [x: number, y: number];
type Series = Key & { values: readonly number[] };

/** Keeps the lowest and highest point of each bucket, so that one bad cycle in a night still shows. */
export function thinned(xs: readonly number[], ys: readonly number[]): Point[] {
  const points: Point[] = [];
  const size = Math.ceil(xs.length / BUCKETS);
  for (let from = 0; from < xs.length; from += size) {
    let [low, high] = [from, from];
    for (let at = from; at < Math.min(xs.length, from + size); at++) {
      if (ys[at] < ys[low] || Number.isNaN(ys[low])) low = at;
      if (ys[at] > ys[high] || Number.isNaN(ys[high])) high = at;
    }
    for (const at of new Set([Math.min(low, high), Math.max(low, high)])) points.push([xs[at], ys[at]]);
  }
  return points;
}

const SERIES: Record<Exclude<keyof RateColumns, 'timeS' | 'withinError'>, Key> = {
  bob: { label: "Bob's rate", colour: COLOURS.bob },
  eve: { label: "Eve's rate", colour: COLOURS.eve },
  secrecy: { label: 'Secrecy, measured', colour: COLOURS.secrecy },
  promised: { label: 'Promised', colour: COLOURS.bound, dash: DASHED },
  certified: { label: 'Certified', colour: COLOURS.faint, dash: '2 3' },
  gainDb: { label: "Bob's gain", colour: COLOURS.secrecy },
};

const seriesIn = (rates: RateColumns, names: (keyof typeof SERIES)[]): Series[] =>
  names.map((name) => ({ ...SERIES[name], values: rates[name] })).filter(({ values }) => values.some(Number.isFinite));

function timelinePanel(timeS: number[], series: Series[], label: string, height: number): Panel {
  const [unit, seconds] = (timeS.at(-1) ?? 0) > 7200 ? ['h', 3600] : ['s', 1];
  const marks = series.flatMap((key) => {
    const points = thinned(timeS, key.values).map(([time, rate]) => [time / seconds, rate]);
    const dots = points.length <= MOST_DOTS ? [Plot.dot(points, { fill: key.colour, r: 2 })] : [];
    return [Plot.line(points, stroke(key)), ...dots];
  });
  return chart({
    height,
    x: { label: `Time (${unit})` },
    y: { label, nice: true, zero: true, grid: true, inset: 4 },
    marks,
  });
}

export function timelineFigure(rates: RateColumns, secret: boolean): Figure {
  const upper = seriesIn(rates, ['promised', secret ? 'secrecy' : 'bob', 'certified']);
  const lower = seriesIn(rates, secret ? ['bob', 'eve'] : ['gainDb']);
  const panels = [timelinePanel(rates.timeS, upper, rateLabel(secret), 300)];
  const lowerLabel = secret ? 'Each side (bit/s/Hz)' : 'Gain over the resting surface (dB)';
  if (lower.length > 0) panels.push(timelinePanel(rates.timeS, lower, lowerLabel, 190));
  const caption =
    'Alice may code at the promised rate, which is 0 while she may not send. ' +
    'The certified rate is for the channel as irsd knows it, with no allowance for error. ' +
    'The receivers can read less where that channel is wrong or has drifted, and by their own noise.';
  return { name: 'rates', title: 'Rates over time', caption, svg: figureSvg(panels, [...upper, ...lower]) };
}

/** The share of values at or below each rate. */
function cumulative(values: readonly number[]): Point[] {
  const sorted = Float64Array.from(values).filter(Number.isFinite).sort();
  const step = Math.ceil(sorted.length / BUCKETS);
  const points: Point[] = sorted.length > 0 ? [[sorted[0], 0]] : [];
  for (let at = (sorted.length - 1) % step; at < sorted.length; at += step)
    points.push([sorted[at], (at + 1) / sorted.length]);
  return points;
}

export function outagePanel(series: readonly Series[], secret: boolean): Panel {
  return chart({
    x: { label: `Target ${secret ? 'secrecy ' : ''}rate R (bit/s/Hz)`, nice: true, grid: true },
    y: { label: 'Outage: P(rate ≤ R)', domain: [0, 1], grid: true },
    marks: series.map((key) => Plot.line(cumulative(key.values), { curve: 'step-after', ...stroke(key) })),
  });
}

export function runOutageFigure(rates: RateColumns, secret: boolean): Figure {
  const series = seriesIn(rates, ['promised', secret ? 'secrecy' : 'bob', 'certified']);
  const caption =
    "The distribution over cycles. At a target rate, a curve's height is the share of cycles that did not exceed it.";
  return {
    name: 'outage',
    title: 'Distribution and outage',
    caption,
    svg: figureSvg([outagePanel(series, secret)], series),
  };
}
