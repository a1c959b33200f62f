// The secrecy rate wherever Eve stands.
import * as Plot from '@observablehq/plot';
import { promisedRate, type Design } from '../../model/design.js';
import { wavelengthM } from '../../room/arrays.js';
import { secrecyMap, type MapRequest, type SecrecyMap } from '../../room/map.js';
import { toPoint } from '../../room/positions.js';
import { boxAround, cornersOf, type Region } from '../../room/region.js';
import { zoneOf } from '../../room/scene.js';
import type { Figure } from '../page.js';
import { placeMarks } from './bench.js';
import { chart, COLOURS, DASHED, extent, figureSvg, textMarkup, WIDTH, type Panel } from './chart.js';

const PLOT_PX = { room: 490, detail: 250 };
const DETAIL_POSITIONS = 441;
const CLOSE_UP_WAVELENGTHS = 1;
/** A certificate's own slack must not colour Eve's position as a shortfall. */
const TOLERANCE = 0.005;

const NO_SECRECY = '#67001f';
const BELOW = ['#c6432f', '#ee8a62', '#fbd0b6'];
const ABOVE = ['#d3e6f1', '#7fb8d8', '#2f79b5'];

/** Each colour, and the rate at which it starts. Reds are below the promise, and blues keep it. */
function bandsOf(promised: number, highest: number): { from: number; colour: string }[] {
  const kept = Math.max(0, promised);
  const thirds = (colours: string[], low: number, high: number): { from: number; colour: string }[] =>
    colours.map((colour, n) => ({ from: low + ((high - low) * n) / colours.length, colour }));
  const below = kept > 0 ? thirds(BELOW, 0, kept) : [];
  return [{ from: -Infinity, colour: NO_SECRECY }, ...below, ...thirds(ABOVE, kept, Math.max(highest, kept + 0.3))];
}

type Bands = ReturnType<typeof bandsOf>;

function colourBar(bands: Bands): Panel {
  const [left, step] = [190, 70];
  const swatches = bands.map(({ from, colour }, n) => {
    const x = left + n * step;
    const edge = n > 0 ? textMarkup(x, 34, from.toFixed(1), 'text-anchor="middle"') : '';
    return `<rect x="${x}" y="6" width="${step}" height="14" fill="${colour}"/>${edge}`;
  });
  return { width: WIDTH, height: 42, markup: textMarkup(48, 17, 'Secrecy rate (bit/s/Hz)') + swatches.join('') };
}

function mapPanel(heading: string, map: SecrecyMap, bands: Bands, plotPx: number, zone?: Region): Panel {
  const { xs, ys, rates } = map;
  const tileM = [xs, ys].map((centres) => (centres.length > 1 ? centres[1] - centres[0] : 0));
  const [halfX, halfY] = tileM.map((size) => (size || Math.max(...tileM) || 1) / 2);
  const tiles = ys.flatMap((y, row) =>
    xs.map((x, column) => {
      const fill = bands.findLast(({ from }) => rates[row][column] + TOLERANCE >= from)?.colour;
      return { x1: x - halfX, x2: x + halfX, y1: y - halfY, y2: y + halfY, fill };
    }),
  );
  const [first, last] = [tiles[0], tiles[tiles.length - 1]];
  const pxPerM = plotPx / Math.max(last.x2 - first.x1, last.y2 - first.y1);
  const inside = Object.entries(map.places).filter(
    ([, [x, y]]) => x >= first.x1 && x <= last.x2 && y >= first.y1 && y <= last.y2,
  );
  const outline = (zone ? [cornersOf(zone)] : []).map(([[x1, y1], [x2, y2]]) => ({ x1, y1, x2, y2 }));
  const corners = { x1: 'x1', x2: 'x2', y1: 'y1', y2: 'y2' };
  const options = {
    width: 68 + Math.ceil((last.x2 - first.x1) * pxPerM),
    height: 70 + Math.ceil((last.y2 - first.y1) * pxPerM),
    x: { label: 'x (m)', domain: [first.x1, last.x2], ticks: plotPx / 70 },
    y: { label: 'y (m)', domain: [first.y1, last.y2] },
    color: { type: 'identity' as const },
    marks: [
      Plot.rect(tiles, { ...corners, fill: 'fill', shapeRendering: 'crispEdges' }),
      Plot.rect(outline, { ...corners, stroke: COLOURS.bound, strokeWidth: 1.5, strokeDasharray: DASHED }),
      ...placeMarks(Object.fromEntries(inside)),
    ],
  };
  return chart(options, heading);
}

function detailOf({ scene, equipment }: MapRequest, isZone: boolean): { heading: string; region: Region } | undefined {
  if (isZone) return { heading: 'The zone', region: zoneOf(scene) };
  if (!scene.geometry) return undefined;
  const region = boxAround(toPoint(scene.positions.eve), CLOSE_UP_WAVELENGTHS * wavelengthM(scene.geometry, equipment));
  return { heading: 'Within a wavelength of Eve', region };
}

/** Nothing where there is no Eve to move. */
export function mapFigure(
  request: MapRequest & { design: Omit<Design, 'solveMs'> },
  whose: string,
  name = 'map',
): Figure[] {
  if (!('eve' in request.channel.direct)) return [];
  const { scene, design } = request;
  const [promised, isZone] = [promisedRate(design.rate), design.outage !== undefined];
  const room = secrecyMap(request);
  const detail = detailOf(request, isZone);
  const closer = detail && secrecyMap({ ...request, region: detail.region, positions: DETAIL_POSITIONS });
  const bands = bandsOf(promised, extent([room, closer ?? room].flatMap(({ rates }) => rates.flat()))[1]);
  const panels = [
    mapPanel('The room', room, bands, PLOT_PX.room, isZone ? zoneOf(scene) : scene.zone),
    ...(detail && closer ? [mapPanel(detail.heading, closer, bands, PLOT_PX.detail)] : []),
  ];
  const keptIn = ({ rates }: SecrecyMap): string => {
    const all = rates.flat();
    return `${((100 * all.filter((rate) => rate + TOLERANCE >= promised).length) / all.length).toFixed(0)}%`;
  };
  const caption =
    `${whose}, with Eve at the centre of each tile, certified under every pattern of her surface. ` +
    `The promised ${promised.toFixed(2)} bit/s/Hz holds on the blue tiles: ${keptIn(room)} of the room` +
    `${isZone && closer ? `, and ${keptIn(closer)} of the zone` : ''}. ` +
    (scene.geometry
      ? 'The rate changes within a wavelength, so a larger tile is one sample of its area.'
      : 'This room has no geometry, so each position has fading of its own.');
  return [{ name, title: 'Where Eve could stand', caption, svg: figureSvg([colourBar(bands), ...panels]) }];
}
