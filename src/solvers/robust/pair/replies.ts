import { advantageAt, climb, extremePattern, powerWithMargin } from '../../certificate/pair/ratio.js';
import type { Choice, PowerRatio } from '../../certificate/pair/ratio.js';

/** How many of the ring's peaks are followed uphill. */
const CLIMBED = 3;

/** The slope of log(1 + (magnitude + margin)^2) / 2. */
export function slopeAt(magnitude: number, margin: number): number {
  return Math.max(0, magnitude + margin) / powerWithMargin(magnitude * magnitude, margin);
}

/**
 * A quick, unproven look at Eve's options: her best reply for each of a ring of phases at her receiver, most harmful
 * first. Each weighs jamming against listening as its neighbour's result suggests.
 */
export function ringOfReplies(ratio: PowerRatio, phases: number, firstPhase: number): Choice[] {
  const point = ratio.base.slice();
  const direction = new Float64Array(4);
  const ring: Choice[] = [];
  for (let k = -1; k < phases; k++) {
    const phase = firstPhase + (2 * Math.PI * k) / phases;
    const own = Math.sqrt(point[0] * point[0] + point[1] * point[1]);
    const rival = Math.sqrt(point[2] * point[2] + point[3] * point[3]);
    const listen = k < 0 ? 1 : slopeAt(own, ratio.margin.own);
    const jam = k < 0 || rival === 0 ? 0 : slopeAt(rival, ratio.margin.rival) / rival;
    direction[0] = listen * Math.cos(phase);
    direction[1] = listen * Math.sin(phase);
    direction[2] = -jam * point[2];
    direction[3] = -jam * point[3];
    const states = new Uint8Array(ratio.elements);
    extremePattern(ratio, direction, states, point);
    if (k >= 0) ring.push({ states, advantage: advantageAt(ratio, point) });
  }
  const byHarm = (a: Choice, b: Choice): number => b.advantage - a.advantage;
  const isPeak = ({ advantage }: Choice, k: number): boolean =>
    advantage >= ring[(k + 1) % phases].advantage && advantage >= ring[(k + phases - 1) % phases].advantage;
  for (const peak of ring.filter(isPeak).sort(byHarm).slice(0, CLIMBED)) Object.assign(peak, climb(ratio, peak.states));
  return ring.sort(byHarm);
}
