import type UPlot from 'uplot';
import { colourOf, element } from './page.js';

/** Loaded by a script tag: a browser cannot import a package by name. */
declare const uPlot: typeof UPlot;

export const axisStyle = {
  stroke: () => colourOf('muted'),
  grid: { stroke: () => colourOf('rule'), width: 1 },
  ticks: { show: false },
};

export const steppedPaths = (): UPlot.Series.PathBuilder | undefined => uPlot.paths.stepped?.({ align: 1 });

/** Always with zero, below which there is no secrecy. `headroom` is a share of the height. */
export function rateRange(headroom: number): UPlot.Range.Function {
  return (_, least: number | null, most: number | null) => {
    const [low, high] = [Math.min(0, least ?? 0), Math.max(1, most ?? 1)];
    return [low * 1.15, high + headroom * (high - low)];
  };
}

/** An empty chart that follows its element's size and the colour scheme. */
export function createChart(selector: string, options: Omit<UPlot.Options, 'width' | 'height'>): UPlot {
  const target = element(selector);
  const size = (): { width: number; height: number } => ({ width: target.clientWidth, height: target.clientHeight });
  const plot = new uPlot(
    { ...size(), legend: { show: false }, ...options },
    [[], ...options.series.slice(1).map(() => [])],
    target,
  );
  new ResizeObserver(() => plot.setSize(size())).observe(target);
  matchMedia('(prefers-color-scheme: dark)').addEventListener('change', () => plot.redraw());
  return plot;
}
