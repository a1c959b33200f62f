// The rate of one action under one pattern of Eve's.
import type { Objective } from '../../math/bfgs.js';
import { realDot } from '../../math/real-vector.js';
import type { Transmission } from '../problem.js';
import type { Strategy } from '../game/gains.js';
import { amplitudes, overheardPower, powerAt, secrecyAt, type Hearing } from '../game/hearing.js';
import { toUnitNorm, unpack, type Packed } from '../game/pattern-search.js';
import type { Mix } from '../game/restricted-game.js';

/** An action: a pattern of Bob's with its gains, and a beamformer of unit norm. */
export interface Hop extends Strategy {
  beam: Packed;
}

export const transmissionOf = ({ states, beam }: Hop): Transmission => ({ states, beamformer: unpack(beam) });

/** out = a + b. */
export function sumInto(out: Packed, a: Packed, b: Packed): Packed {
  for (let i = 0; i < out.length; i++) out[i] = a[i] + b[i];
  return out;
}

export function rateUnder(hearing: Hearing, { gains, beam }: Hop, reply: Strategy): number {
  const own = amplitudes(gains, beam);
  return secrecyAt(hearing, sumInto(own, own, amplitudes(reply.gains, beam)));
}

/** The slope of `powerAt` in the amplitude, over twice that amplitude. */
function stretch(squared: number, margin: number): number {
  return margin === 0 || squared === 0 ? 1 : Math.max(0, 1 + margin / Math.sqrt(squared));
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
export function beamObjective(hearing: Hearing, gains: Packed, replies: Mix<Strategy>): Objective {
  const { margins, colluding } = hearing;
  const hasChoice = !colluding && margins.length > 2;
  const [own, heard] = [new Float64Array(2 * margins.length), new Float64Array(2 * margins.length)];
  return (x, gradient) => {
    const beam = toUnitNorm(x);
    amplitudes(gains, beam, own);
    let value = 0;
    gradient.fill(0);
    for (const { probability, choice } of replies) {
      sumInto(heard, amplitudes(choice.gains, beam, heard), own);
      const atBob = powerAt(hearing, heard, 0);
      const overheard = overheardPower(hearing, heard);
      value += probability * (Math.LOG2E * Math.log(atBob / overheard));
      for (let receiver = 0; receiver < margins.length; receiver++) {
        if (receiver > 0 && hasChoice && powerAt(hearing, heard, receiver) < overheard) continue;
        const re = heard[2 * receiver];
        const im = heard[2 * receiver + 1];
        const slope = 2 * Math.LOG2E * stretch(re * re + im * im, margins[receiver]);
        const pull = probability * (slope / (receiver === 0 ? atBob : -overheard));
        addPull(gradient, gains, choice.gains, receiver * x.length, pull * re, pull * im);
      }
    }
    const [radial, norm] = [realDot(gradient, beam), realDot(x, beam)];
    for (let i = 0; i < x.length; i++) gradient[i] = (gradient[i] - radial * beam[i]) / norm;
    return value;
  };
}
