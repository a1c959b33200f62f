// The simulated room: the secrecy rate that the design would leave with Eve at each place.
import type { RoomMap } from '../../control/daemon/room-map.js';
import type { ServiceStatus } from '../status.js';
import { query } from './api.js';
import { create, element, setChildren, setText } from './page.js';
import { formatRate } from './rate-wording.js';

const CANVAS_PIXELS = 760;
const ASK_EVERY_MS = 2000;
/** Rounding must not colour Eve's own position as a shortfall. */
const TOLERANCE = 1e-6;
const NO_SECRECY = '#67001f';
const BELOW = ['#c6432f', '#ee8a62', '#fbd0b6'];
const KEPT = '#7fb8d8';
const TITLES: Partial<Record<string, string>> = {
  alice: 'Alice',
  bob: 'Bob',
  bobSurface: "Bob's surface",
  eve: 'Eve',
  eveSurface: "Eve's surface",
};

function colourAt(rate: number, promised: number): string {
  if (rate <= 0) return NO_SECRECY;
  return rate + TOLERANCE >= promised ? KEPT : BELOW[Math.floor((BELOW.length * rate) / promised)];
}

function draw(canvas: HTMLCanvasElement, { xs, ys, rates, places, promised }: RoomMap): void {
  const pitch = Math.max(1, Math.floor(CANVAS_PIXELS / Math.max(xs.length, ys.length)));
  Object.assign(canvas, { width: xs.length * pitch, height: ys.length * pitch });
  const pen = canvas.getContext('2d');
  if (!pen) return;
  for (const [row, strip] of rates.entries()) {
    for (const [column, rate] of strip.entries()) {
      pen.fillStyle = colourAt(rate, promised);
      pen.fillRect(column * pitch, (ys.length - 1 - row) * pitch, pitch, pitch);
    }
  }
  const along = (centres: number[], at: number): number =>
    pitch * (0.5 + (centres.length > 1 ? (at - centres[0]) / (centres[1] - centres[0]) : 0));
  Object.assign(pen, { font: '600 24px system-ui', textBaseline: 'middle', lineJoin: 'round', lineWidth: 6 });
  Object.assign(pen, { fillStyle: '#1b2129', strokeStyle: '#ffffff' });
  for (const [name, place] of Object.entries(places)) {
    const [x, y] = [along(xs, place[0]), canvas.height - along(ys, place[1])];
    const isSurface = name.endsWith('Surface');
    const [title, leans] = [TITLES[name] ?? '', isSurface || x > canvas.width - 70 ? -1 : 1];
    pen.beginPath();
    if (isSurface) pen.rect(x - 7, y - 7, 14, 14);
    else pen.arc(x, y, title ? 7 : 4, 0, 2 * Math.PI);
    pen.stroke();
    pen.fill();
    pen.textAlign = leans < 0 ? 'right' : 'left';
    pen.strokeText(title, x + 14 * leans, y);
    pen.fillText(title, x + 14 * leans, y);
  }
}

function showMap(map: RoomMap): void {
  const { rates, promised } = map;
  draw(element<HTMLCanvasElement>('#room canvas'), map);
  const key = [[NO_SECRECY, 'none'], ...(promised > 0 ? [[BELOW[1], 'less than promised']] : []), [KEPT, 'kept']];
  setChildren('#room .states', key, ([colour, meaning]) => {
    const swatch = create('i', '');
    swatch.style.background = colour;
    return create('span', '', swatch, meaning);
  });
  const all = rates.flat();
  const kept = Math.round((100 * all.filter((rate) => colourAt(rate, promised) === KEPT).length) / all.length);
  const what = promised > 0 ? `${formatRate(promised)} bit/s/Hz` : 'some secrecy';
  setText('#map-finding', `keeps ${what} in ${kept}% of these ${all.length} places.`);
}

/** Asks apart from the page's other news, since a map takes a while to compute. */
export class Room {
  private shown: string | undefined;
  private nextMs = 0;

  show({ runId, design, lastResult }: ServiceStatus): void {
    if (!design) element('#room').hidden = true;
    const wanted = design && lastResult && `${runId} ${lastResult.design}`;
    if (!wanted) this.shown = undefined;
    setText('#map-design', wanted === this.shown ? 'The last design' : 'An earlier design');
    if (wanted === this.shown || document.hidden || performance.now() < this.nextMs) return;
    this.nextMs = Infinity;
    const take = ({ map }: { map?: RoomMap }): void => {
      this.shown = map ? `${runId} ${map.design}` : wanted;
      element('#room').hidden = !map;
      if (map) showMap(map);
    };
    void query<{ map?: RoomMap }>('map')
      .then(take, () => undefined)
      .finally(() => (this.nextMs = performance.now() + ASK_EVERY_MS));
  }
}
