import { advantageAt, extremePattern, type Choice, type PowerRatio, type Direction } from './ratio.js';
import { advantageOf, envelopePeak, type Line } from './envelope.js';
import { cheapestBlend, type Blend } from './simplex.js';

/** The patterns whose own amplitude has a phase within `halfWidth` of `centre`, in radians. */
export interface Sector {
  centre: number;
  halfWidth: number;
}

export interface SectorBound {
  /** No pattern in the sector has a greater advantage. */
  bound: number;
  /** The best of the patterns met on the way. */
  best: Choice;
  /** The linear score under which the best blend of patterns is extreme. */
  direction: Direction;
  /** The weightiest element on which the patterns of that blend differ, if they do. */
  undecided?: number;
}

type Corner = Blend & Choice;

const MAX_LINES = 30;
/** Lines are added until the bound is this close to what a blend of patterns attains. */
const CONVERGED = 1 + 2e-5;

/** The slope of |rival|^2 against x, along the curve on which the advantage stays at `level`. */
function priceAt(x: number, level: number, { margin }: PowerRatio): number {
  const own = Math.max(0, x + margin.own);
  const rival = Math.sqrt(Math.max(0, (1 + own * own) / level - 1));
  const stretch = rival > 0 && rival > margin.rival ? 1 - margin.rival / rival : 1;
  return ((2 * own) / level) * stretch;
}

function undecidedElement({ elements, terms }: PowerRatio, corners: readonly Corner[]): number | undefined {
  let undecided: number | undefined;
  let greatest = 0;
  for (const { states } of corners.slice(1)) {
    for (let n = 0; n < elements; n++) {
      const weight = states[n] === corners[0].states[n] ? 0 : terms[4 * n + 2] ** 2 + terms[4 * n + 3] ** 2;
      if (weight > greatest) [undecided, greatest] = [n, weight];
    }
  }
  return undecided;
}

/**
 * In a sector, |own| <= x = Re(own exp(-j centre)) / cos(halfWidth). For any unit mu and slope >= 0, the least
 * Re(conj(mu) rival) - slope x is exact, element by element, and gives a line below |rival|. Each new line is aimed
 * at the peak of the envelope so far. Stops early once the bound is down to `enough`.
 */
export function boundSector(ratio: PowerRatio, { centre, halfWidth }: Sector, enough: number): SectorBound {
  const alongRe = Math.cos(centre) / Math.cos(halfWidth);
  const alongIm = Math.sin(centre) / Math.cos(halfWidth);
  const point = new Float64Array(4);
  const cornerAt = (direction: Direction): Corner => {
    const states = new Uint8Array(ratio.elements);
    extremePattern(ratio, direction, states, point);
    const x = alongRe * point[0] + alongIm * point[1];
    return { re: point[2], im: point[3], x, states, advantage: advantageAt(ratio, point) };
  };
  let direction = [alongRe, alongIm, 0, 0];
  let best = cornerAt(direction);
  const reach = best.x;
  if (reach < 0) return { bound: 0, best, direction };

  const lines: Line[] = [];
  let corners = [best];
  let attained = advantageOf(reach, Math.hypot(best.re, best.im), ratio.margin);
  let peak = envelopePeak(lines, reach, ratio.margin);
  while (lines.length < MAX_LINES && peak.advantage > Math.max(enough, attained * CONVERGED)) {
    const price = priceAt(peak.x, Math.max(enough, attained), ratio);
    const { blend, corners: kept } = cheapestBlend(corners, price);
    const rival = Math.sqrt(blend.re * blend.re + blend.im * blend.im);
    attained = Math.max(attained, advantageOf(Math.max(0, blend.x), rival, ratio.margin));
    const slope = price / (2 * rival);
    if (!(slope < 1e50)) break;
    direction = [slope * alongRe, slope * alongIm, -blend.re / rival, -blend.im / rival];
    const corner = cornerAt(direction);
    lines.push({ intercept: -direction[2] * corner.re - direction[3] * corner.im - slope * corner.x, slope });
    if (corner.advantage > best.advantage) best = corner;
    corners = [...kept, corner];
    peak = envelopePeak(lines, reach, ratio.margin);
  }
  return {
    bound: peak.advantage,
    best,
    direction,
    undecided: peak.advantage > enough ? undecidedElement(ratio, corners) : undefined,
  };
}
