// The rate of one action under one pattern of Eve's. Gains are packed as Bob's row and then Eve's.
import type { Objective } from '../../math/bfgs.js';
import { realDot } from '../../math/real-vector.js';
import { powerWithMargin } from '../certificate/contest.js';
import type { Strategy } from '../game/gains.js';
import type { Packed } from '../game/pattern-search.js';
import type { Mix } from '../game/restricted-game.js';
import type { Problem } from '../problem.js';
import type { Play } from '../certificate/worst-case.js';

/** An action: a pattern of Bob's with its gains, and a beamformer of unit norm. */
export interface Hop extends Strategy {
  beam: Packed;
}

export function toUnitNorm(beam: Packed): Packed {
  const norm = Math.sqrt(realDot(beam, beam));
  return beam.map((x) => x / norm);
}

export function playOf({ states, beam }: Hop): Play {
  return { states, beamformer: { re: beam.filter((_, i) => i % 2 === 0), im: beam.filter((_, i) => i % 2 === 1) } };
}

/** Bob's amplitude and then Eve's. */
export function amplitudes(gains: Packed, beam: Packed, out: Packed = new Float64Array(4)): Packed {
  const half = beam.length;
  let bobRe = 0;
  let bobIm = 0;
  let eveRe = 0;
  let eveIm = 0;
  for (let i = 0; i < half; i += 2) {
    bobRe += gains[i] * beam[i] - gains[i + 1] * beam[i + 1];
    bobIm += gains[i] * beam[i + 1] + gains[i + 1] * beam[i];
    eveRe += gains[half + i] * beam[i] - gains[half + i + 1] * beam[i + 1];
    eveIm += gains[half + i] * beam[i + 1] + gains[half + i + 1] * beam[i];
  }
  out[0] = bobRe;
  out[1] = bobIm;
  out[2] = eveRe;
  out[3] = eveIm;
  return out;
}

/** In bit/s/Hz, from the squared amplitudes at the two receivers. */
export function rateWithMargin({ margin }: Problem, bobPower: number, evePower: number): number {
  return Math.LOG2E * Math.log(powerWithMargin(bobPower, -margin.bob) / powerWithMargin(evePower, margin.eve));
}

/** Of the sum of two sets of `amplitudes`. */
export function rateOfSum(problem: Problem, a: Packed, b: Packed): number {
  return rateWithMargin(problem, (a[0] + b[0]) ** 2 + (a[1] + b[1]) ** 2, (a[2] + b[2]) ** 2 + (a[3] + b[3]) ** 2);
}

export function rateUnder(problem: Problem, { gains, beam }: Hop, reply: Strategy): number {
  return rateOfSum(problem, amplitudes(gains, beam), amplitudes(reply.gains, beam));
}

/** The slope of log2(powerWithMargin) in an amplitude, over that amplitude. */
function pull(squared: number, margin: number): number {
  const stretch = margin === 0 || squared === 0 ? 1 : Math.max(0, 1 + margin / Math.sqrt(squared));
  return (2 * Math.LOG2E * stretch) / powerWithMargin(squared, margin);
}

/** gradient += (re + j im) * conj(the row at `start`), where the row is the sum of two packed ones. */
function addPull(gradient: Packed, a: Packed, b: Packed, start: number, re: number, im: number): void {
  for (let i = 0; i < gradient.length; i += 2) {
    const rowRe = a[start + i] + b[start + i];
    const rowIm = a[start + i + 1] + b[start + i + 1];
    gradient[i] += re * rowRe + im * rowIm;
    gradient[i + 1] += im * rowRe - re * rowIm;
  }
}

/** The mean rate over Eve's mix, as a function of the beamformer, which it normalises. */
export function beamObjective(problem: Problem, gains: Packed, replies: Mix<Strategy>): Objective {
  const { margin } = problem;
  const [own, added] = [new Float64Array(4), new Float64Array(4)];
  return (x, gradient) => {
    const beam = toUnitNorm(x);
    amplitudes(gains, beam, own);
    let value = 0;
    gradient.fill(0);
    for (const { probability, choice } of replies) {
      amplitudes(choice.gains, beam, added);
      for (let k = 0; k < 4; k++) added[k] += own[k];
      const bobPower = added[0] ** 2 + added[1] ** 2;
      const evePower = added[2] ** 2 + added[3] ** 2;
      value += probability * rateWithMargin(problem, bobPower, evePower);
      const up = probability * pull(bobPower, -margin.bob);
      const down = -probability * pull(evePower, margin.eve);
      addPull(gradient, gains, choice.gains, 0, up * added[0], up * added[1]);
      addPull(gradient, gains, choice.gains, x.length, down * added[2], down * added[3]);
    }
    const [radial, norm] = [realDot(gradient, beam), realDot(x, beam)];
    for (let i = 0; i < x.length; i++) gradient[i] = (gradient[i] - radial * beam[i]) / norm;
    return value;
  };
}
