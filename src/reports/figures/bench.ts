// The room and the surfaces.
import * as Plot from '@observablehq/plot';
import { OWNERS, type BySurface } from '../../model/channel.js';
import type { Grid, Pattern } from '../../model/grouping.js';
import { receiverNames } from '../../model/receivers.js';
import { positionOf, positionsSchema, type Place } from '../../room/positions.js';
import type { Figure } from '../page.js';
import { chart, COLOURS, DASHED, extent, figureSvg, textMarkup, WIDTH, type Panel } from './chart.js';

const PLACES: Record<string, { label: string; colour: string; symbol: Plot.SymbolName }> = {
  alice: { label: 'Alice', colour: COLOURS.secrecy, symbol: 'triangle' },
  bob: { label: 'Bob', colour: COLOURS.bob, symbol: 'circle' },
  bobSurface: { label: "Bob's surface", colour: COLOURS.bob, symbol: 'square' },
  eve: { label: 'Eve', colour: COLOURS.eve, symbol: 'circle' },
  eveSurface: { label: "Eve's surface", colour: COLOURS.eve, symbol: 'square' },
};
/** Two pairs of surfaces fill a row. */
const PANEL_PX = WIDTH / 4;
const LAYOUT_PX = { width: 560, height: 300 };

/** A further eavesdropper is labelled by her number. */
export function placeMarks(positions: Record<string, readonly number[]>): Plot.Markish[] {
  const places = Object.entries(positions).map(([name, [x, y]]) => {
    const style = PLACES[name] ?? { ...PLACES.eve, label: name.slice('eve'.length) };
    return { ...style, x, y };
  });
  const labels = (onSurfaces: boolean, dy: number): Plot.Markish =>
    Plot.text(
      places.filter(({ symbol }) => (symbol === 'square') === onSurfaces),
      { x: 'x', y: 'y', text: 'label', dy, fill: COLOURS.bound, stroke: '#fff', strokeWidth: 3 },
    );
  const dots = Plot.dot(places, { x: 'x', y: 'y', fill: 'colour', symbol: 'symbol', r: 6, stroke: '#fff' });
  return [dots, labels(true, -14), labels(false, 16)];
}

export function layoutFigure(given: unknown, eavesdroppers: number, withEveSurface: boolean, remark = ''): Figure {
  const stated = positionsSchema.safeParse(given).data ?? positionsSchema.parse({});
  const surfaces: Place[] = withEveSurface ? ['bobSurface', 'eveSurface'] : ['bobSurface'];
  const names: Place[] = ['alice', ...surfaces, ...receiverNames(eavesdroppers)];
  const positions = Object.fromEntries(names.map((name) => [name, positionOf(stated, name)]));
  const places = Object.values(positions).map(([x, y]) => ({ x, y }));
  const [xs, ys] = [extent(places.map(({ x }) => x)), extent(places.map(({ y }) => y))];
  // One scale on both axes, so that distances can be read off.
  const metresPerPx = 1.4 * Math.max((xs[1] - xs[0]) / LAYOUT_PX.width, (ys[1] - ys[0]) / LAYOUT_PX.height);
  const around = ([low, high]: number[], px: number): number[] =>
    [-0.5, 0.5].map((side) => (low + high) / 2 + side * px * metresPerPx);
  const [x1, y1] = positions.alice;
  const panel = chart({
    width: LAYOUT_PX.width + 68,
    height: LAYOUT_PX.height + 70,
    x: { label: 'x (m)', domain: around(xs, LAYOUT_PX.width), grid: true },
    y: { label: 'y (m)', domain: around(ys, LAYOUT_PX.height), grid: true },
    marks: [
      Plot.link(places, { x1, y1, x2: 'x', y2: 'y', stroke: COLOURS.faint, strokeWidth: 0.6, strokeDasharray: DASHED }),
      ...placeMarks(positions),
    ],
  });
  return {
    name: 'layout',
    title: 'Layout',
    caption: `The simulated room, from above. ${remark}`,
    svg: figureSvg([panel]),
  };
}

export interface ShownSurface extends Grid {
  levels: number;
  pattern: Pattern;
}

export function shownSurfaces(
  shapes: Partial<BySurface<Omit<ShownSurface, 'pattern'>>>,
  patterns: Partial<BySurface<Pattern>>,
): Partial<BySurface<ShownSurface>> {
  const [bob, eve] = OWNERS.map((owner) => {
    const [shape, pattern] = [shapes[owner], patterns[owner]];
    return shape && pattern && { ...shape, pattern };
  });
  return { bob, eve };
}

/** A hue for each phase, which wraps round as phase does. */
function stateColour(state: number, levels: number): string {
  if (levels === 2) return state ? '#1c2128' : '#e8ebef';
  const part = (shift: number): number => Math.round(178 + 62 * Math.cos(2 * Math.PI * (state / levels - shift)));
  return `rgb(${part(0.6)},${part(0.933)},${part(0.267)})`;
}

function patternPanel(heading: string, { rows, columns, levels, pattern }: ShownSurface): Panel {
  const size = Math.max(1, Math.min(28, Math.floor((PANEL_PX - 24) / Math.max(rows, columns))));
  const cells = pattern.map((state, cell) => {
    const [x, y] = [(cell % columns) * size, 28 + Math.floor(cell / columns) * size];
    const side = size > 4 ? size - 1 : size;
    const square = `<rect x="${x}" y="${y}" width="${side}" height="${side}" fill="${stateColour(state, levels)}"/>`;
    const numbered = levels > 2 && size >= 16;
    return square + (numbered ? textMarkup(x + side / 2, y + side / 2 + 4, String(state), 'text-anchor="middle"') : '');
  });
  const markup = textMarkup(0, 18, heading, 'font-weight="600"') + cells.join('');
  return { width: Math.max(PANEL_PX, columns * size), height: 40 + rows * size, markup };
}

export function patternsFigure(
  groups: { label?: string; surfaces: Partial<BySurface<ShownSurface>> }[],
  whose: string,
): Figure[] {
  const panels = groups.flatMap(({ label, surfaces }) =>
    OWNERS.flatMap((owner) => {
      const name = PLACES[`${owner}Surface`].label;
      const surface = surfaces[owner];
      return surface ? [patternPanel(label === undefined ? name : `${label}: ${name}`, surface)] : [];
    }),
  );
  const caption = `${whose}, seen from the front. On a one-bit surface a dark cell is in state 1; on others the hue follows the phase.`;
  return panels.length > 0 ? [{ name: 'patterns', title: 'Patterns', caption, svg: figureSvg(panels) }] : [];
}
