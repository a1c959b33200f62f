// What a design leaves of the secrecy rate, wherever Eve stands.
import { systemClock } from '../core/clock.js';
import { regrouped, type Channel } from '../model/channel.js';
import type { Action, Design } from '../model/design.js';
import type { Grouping } from '../model/grouping.js';
import { receiversOf } from '../model/receivers.js';
import { Adversary } from '../solvers/certificate/adversary.js';
import { toTransmission } from '../solvers/evaluate.js';
import { evaluateMix } from '../solvers/hop/evaluate-mix.js';
import { groupsOf, normalise } from '../solvers/problem.js';
import { withEveOf } from './listeners.js';
import { positionOf, type Place, type Point } from './positions.js';
import { cornersOf, type Region } from './region.js';
import { surveyOf, type Scene, type SceneEquipment } from './scene.js';

const POSITIONS = 700;
const FEWEST_POSITIONS = 25;
const BUDGET_MS = 4000;
const MOST_TIMINGS = 50;
/** Of a full certificate's work. The bound is nearly as tight, and a hundred times quicker under noise. */
const SEARCH_SHARE = 1 / 128;
/** Of the room's longer side, beyond the outermost place. */
const MARGIN = 0.12;

/** Plain data, so it can cross to a worker. */
export interface MapRequest {
  scene: Scene;
  equipment: SceneEquipment;
  /** The true channel. Bob and any further eavesdroppers keep their gains in it. */
  channel: Channel;
  design: Action & Partial<Pick<Design, 'mix' | 'colluding'>>;
  /** How the cells of Eve's board are tied together. */
  hostile?: Grouping;
  /** By default, all the places and the zone. The map lies at the region's middle height. */
  region?: Region;
  /** About how many to try. A large hostile surface gets fewer, to keep the map to a few seconds. */
  positions?: number;
}

export interface SecrecyMap {
  /** The centres of the tiles, in metres. */
  xs: number[];
  ys: number[];
  /** `rates[row][column]`, in bit/s/Hz, is for `ys[row]` and `xs[column]`. Not clipped at zero. */
  rates: number[][];
  /** x and y of Alice, the surfaces and the receivers. */
  places: Record<string, [x: number, y: number]>;
}

function placesOf({ scene, channel }: MapRequest): [Place, Point][] {
  const surfaces: Place[] = channel.surfaces.eve ? ['bobSurface', 'eveSurface'] : ['bobSurface'];
  const places: Place[] = ['alice', ...surfaces, ...receiversOf(channel.direct)];
  return places.map((place) => [place, positionOf(scene.positions, place)]);
}

function wholeRoom(request: MapRequest): Region {
  const { zone, positions } = request.scene;
  const points = [...placesOf(request).map(([, point]) => point), ...(zone ? cornersOf(zone) : [])];
  const [low, high] = [Math.min, Math.max].map((end) => [0, 1].map((axis) => end(...points.map((at) => at[axis]))));
  const margin = MARGIN * Math.max(1, high[0] - low[0], high[1] - low[1]);
  const height = positionOf(positions, 'eve')[2];
  return { from: [low[0] - margin, low[1] - margin, height], to: [high[0] + margin, high[1] + margin, height] };
}

/** The centres of about `count` square tiles, along x and along y. */
function tilesOf(region: Region, count: number): number[][] {
  const [low, high] = cornersOf(region);
  const sizes = [0, 1].map((axis) => high[axis] - low[axis]);
  const tileM = Math.max(Math.sqrt((sizes[0] * sizes[1]) / count), Math.max(...sizes) / count);
  return sizes.map((size, axis) => {
    const tiles = Math.round(size / tileM) || 1;
    return Array.from({ length: tiles }, (_, n) => low[axis] + ((n + 0.5) * size) / tiles);
  });
}

function provenRate(channel: Channel, design: MapRequest['design']): number {
  const { mix, colluding } = design;
  if (mix) return evaluateMix(channel, mix, { colluding }).rate.certified;
  const problem = normalise(channel, false, colluding);
  const adversary = new Adversary(problem, toTransmission(channel, design));
  return groupsOf(problem).reduce(
    (least, group) => Math.min(least, adversary.certify(group, SEARCH_SHARE, least).certified),
    Infinity,
  );
}

/** The quickest timing counts, so that neither a cold start nor a busy machine costs detail. */
function affordable(wanted: number, work: () => unknown): number {
  let [most, spentMs] = [FEWEST_POSITIONS, 0];
  for (let timings = 0; timings < MOST_TIMINGS && most < wanted && spentMs < BUDGET_MS / 4; timings++) {
    const startMs = systemClock.monotonicMs();
    work();
    const tookMs = systemClock.monotonicMs() - startMs;
    [most, spentMs] = [Math.max(most, BUDGET_MS / tookMs), spentMs + tookMs];
  }
  return Math.min(wanted, most);
}

/** The rate at each position is proven under every pattern of Eve's surface. It keeps the calling thread busy. */
export function secrecyMap(request: MapRequest): SecrecyMap {
  const { scene, equipment, channel, design, hostile, region = wholeRoom(request), positions = POSITIONS } = request;
  const [low, high] = cornersOf(region);
  const survey = surveyOf(scene, equipment);
  const rateAt = (point: Point): number => {
    const moved = withEveOf(channel, survey([point]));
    return provenRate(hostile ? regrouped(moved, 'eve', hostile) : moved, design);
  };
  const count = affordable(positions, () => rateAt(positionOf(scene.positions, 'eve')));
  const [xs, ys] = tilesOf(region, count);
  return {
    xs,
    ys,
    rates: ys.map((y) => xs.map((x) => rateAt([x, y, (low[2] + high[2]) / 2]))),
    places: Object.fromEntries(placesOf(request).map(([place, [x, y]]) => [place, [x, y]])),
  };
}
