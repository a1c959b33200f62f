import * as Plot from '@observablehq/plot';
import { parseHTML } from 'linkedom';
import { escapeMarkup } from '../page.js';

export const WIDTH = 880;
export const rateLabel = (secret: boolean): string => `${secret ? 'Secrecy rate' : "Bob's rate"} (bit/s/Hz)`;

/** Okabe and Ito's, which colour-blind readers can tell apart. */
const PALETTE = ['#0072b2', '#d55e00', '#009e73', '#cc79a7', '#e69f00', '#56b4e9', '#000000', '#8c8c8c'];
export const COLOURS = { bob: '#009e73', eve: '#d55e00', secrecy: '#0072b2', bound: '#1c2128', faint: '#8c8c8c' };
export const DASHED = '6 4';

const FONT_PX = 12;
/** Generous, since the reader's font is unknown. */
const CHARACTER_PX = 7;
const LEGEND_ROW_PX = 20;
const HEADING_PX = 28;
const LONGEST_LABEL = 40;

export interface Key {
  label: string;
  colour: string;
  dash?: string;
}

/** Past the palette's end, colours repeat with dots. */
export const keysOf = (labels: readonly string[]): Key[] =>
  labels.map((label, at) => ({
    label,
    colour: PALETTE[at % PALETTE.length],
    dash: at < PALETTE.length ? undefined : '2 3',
  }));

export const stroke = ({ colour, dash }: Key): Plot.MarkOptions => ({ stroke: colour, strokeDasharray: dash });

export const shortened = (label: string): string =>
  label.length > LONGEST_LABEL ? `${label.slice(0, LONGEST_LABEL - 1)}…` : label;

export const labelWidth = (labels: readonly string[]): number =>
  20 + CHARACTER_PX * Math.max(0, ...labels.map((label) => shortened(label).length));

/** A drawing that `figureSvg` places. */
export interface Panel {
  width: number;
  height: number;
  markup: string;
}

export const textMarkup = (x: number, y: number, text: string, attributes = ''): string =>
  `<text x="${x}" y="${y}" ${attributes}>${escapeMarkup(shortened(text))}</text>`;

interface DrawnNode {
  nodeName: string;
  nodeValue: string | null;
  attributes?: Iterable<{ name: string; value: string }>;
  childNodes: DrawnNode[];
}

/** linkedom leaves `&` and `<` in attributes as they are, which an SVG file's reader refuses. */
function toXml({ nodeName, nodeValue, attributes, childNodes }: DrawnNode): string {
  if (!attributes) return escapeMarkup(nodeValue ?? '');
  const name = nodeName.toLowerCase();
  if (name === 'style') return '';
  const written = [...attributes].map((attribute) => ` ${attribute.name}="${escapeMarkup(attribute.value)}"`);
  return `<${name}${written.join('')}>${childNodes.map(toXml).join('')}</${name}>`;
}

export function chart(options: Plot.PlotOptions, heading?: string): Panel {
  const { width = WIDTH, height = 300 } = options;
  const { document } = parseHTML('<html></html>');
  const margins = { marginTop: 28, marginLeft: 48, marginBottom: 42, marginRight: 20 };
  const drawn = Plot.plot({ ...margins, ...options, width, height, document }) as unknown as DrawnNode;
  const top = heading === undefined ? 4 : HEADING_PX;
  const title = heading === undefined ? '' : textMarkup(width / 2, top - 8, heading, 'font-weight="600"');
  const body = `<g transform="translate(0,${top})">${drawn.childNodes.map(toXml).join('')}</g>`;
  return { width, height: height + top, markup: `<g text-anchor="middle">${title}${body}</g>` };
}

function legendEntry({ label, colour, dash }: Key): Panel {
  const line = `<path d="M4 10h24" stroke="${colour}" stroke-width="2.5" stroke-dasharray="${dash ?? 'none'}"/>`;
  return { width: 30 + labelWidth([label]), height: LEGEND_ROW_PX, markup: line + textMarkup(34, 14, label) };
}

/** Left to right, in as many rows as they need. */
function flow(panels: readonly Panel[], top: number): Panel {
  let [x, y, width, height] = [0, top, 0, top];
  const placed = panels.map((panel) => {
    if (x > 0 && x + panel.width > WIDTH) [x, y] = [0, height];
    const markup = `<g transform="translate(${x},${y})">${panel.markup}</g>`;
    x += panel.width;
    [width, height] = [Math.max(width, x), Math.max(height, y + panel.height)];
    return markup;
  });
  return { width, height, markup: placed.join('') };
}

/** A whole SVG file, with its legend inside, so that it can go into a paper as it is. */
export function figureSvg(panels: readonly Panel[], keys: readonly Key[] = []): string {
  const legend = flow(keys.map(legendEntry), 0);
  const body = flow(panels, legend.height);
  const [width, height] = [Math.max(legend.width, body.width), body.height];
  return (
    `<svg xmlns="http://www.w3.org/2000/svg" role="img" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" ` +
    `font-family="Helvetica, Arial, sans-serif" font-size="${FONT_PX}" color="${COLOURS.bound}" fill="currentColor" ` +
    `style="max-width:100%;height:auto"><rect width="100%" height="100%" fill="#fff"/>${legend.markup}${body.markup}</svg>`
  );
}

/** The size of each of `count` panels that share a figure. */
export function panelSize(count: number): { width: number; height: number } {
  const across = count === 4 ? 2 : Math.min(3, count);
  return { width: Math.floor(WIDTH / across), height: across === 1 ? 300 : 230 };
}

/** The range of some values, for panels that share an axis. */
export function extent(values: Iterable<number>): [number, number] {
  let [low, high] = [Infinity, -Infinity];
  for (const value of values) if (Number.isFinite(value)) [low, high] = [Math.min(low, value), Math.max(high, value)];
  return low < high ? [low, high] : low === high ? [low - 1, high + 1] : [0, 1];
}

/** For an axis that counts. */
export const wholeTicks = (value: number): string => (Number.isInteger(value) ? String(value) : '');
