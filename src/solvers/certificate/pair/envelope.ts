import type { PowerRatio } from './ratio.js';

/** A proven fact: |rival| >= intercept + slope * x, where x >= |own|. The slope is never negative. */
export interface Line {
  intercept: number;
  slope: number;
}

export interface Peak {
  advantage: number;
  x: number;
}

type Margin = PowerRatio['margin'];

export function advantageOf(own: number, rival: number, margin: Margin): number {
  return (1 + Math.max(0, own + margin.own) ** 2) / (1 + Math.max(0, rival + margin.rival) ** 2);
}

/** Where (1 + z^2) / (1 + (a + slope z)^2) peaks, for a < 0: the positive root of its derivative. */
function interiorPeak(a: number, slope: number): number {
  const product = -a * slope;
  const middle = 1 + a * a - slope * slope;
  const root = Math.sqrt(middle * middle + 4 * product * product);
  return middle >= 0 ? (middle + root) / (2 * product) : (2 * product) / (root - middle);
}

function raisePeak(peak: Peak, line: Line, x: number, margin: Margin): void {
  const advantage = advantageOf(x, line.intercept + line.slope * x, margin);
  if (advantage <= peak.advantage) return;
  peak.advantage = advantage;
  peak.x = x;
}

/**
 * The greatest advantage that the lines allow for x from 0 to `reach`. Every line holds everywhere, so rounding in
 * where one hands over to the next cannot make the bound false.
 */
export function envelopePeak(lines: readonly Line[], reach: number, margin: Margin): Peak {
  const peak = { advantage: 0, x: 0 };
  let line: Line | undefined = { intercept: Math.max(0, -margin.rival), slope: 0 };
  for (let from = 0; line;) {
    let to = reach;
    let next: Line | undefined;
    for (const steeper of lines) {
      if (steeper.slope <= line.slope) continue;
      const crossing = (line.intercept - steeper.intercept) / (steeper.slope - line.slope);
      if (crossing < to) {
        to = crossing;
        next = steeper;
      }
    }
    if (to >= from) {
      raisePeak(peak, line, from, margin);
      raisePeak(peak, line, to, margin);
      const a = line.intercept + margin.rival - line.slope * margin.own;
      const inside = a < 0 && line.slope > 0 ? interiorPeak(a, line.slope) - margin.own : from;
      if (inside > from && inside < to) raisePeak(peak, line, inside, margin);
      from = to;
    }
    line = next;
  }
  return peak;
}
