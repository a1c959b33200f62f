import { zeroVector, type ComplexVector } from '../../../math/complex.js';
import { realDot } from '../../../math/real-vector.js';
import type { Codebook } from '../../../model/codebook.js';
import { byReceiver, receiversOf, type ByReceiver, type ReceiverName } from '../../../model/receivers.js';
import type { Shape } from '../../certificate/secrecy-rate.js';
import { byPair, groupsOf, type Group, type Pair, type Problem, type Transmission } from '../../problem.js';
import { discOf } from '../disc.js';

/** Gains as [re, im], by receiver (Bob first), then subcarrier, then antenna. */
export type Gains = Float64Array;
/** What Alice sends as [re, im], by subcarrier, then stream (the secret first), then antenna. */
export type Beams = Float64Array;

/** A pattern, and beams of unit norm. `gains` hold all but Eve's choice, with her surface at its centre. */
export interface Candidate {
  states: Uint8Array;
  beams: Beams;
  gains: Gains;
}

export interface PackedSurface {
  /** Moved to centre on zero. */
  codebook: Codebook;
  /** Of the disc that best stands for the codebook. */
  radius: number;
  /** For each element. */
  gains: Gains[];
}

export const copyOf = ({ states, beams, gains }: Candidate): Candidate => ({
  states: states.slice(),
  beams: beams.slice(),
  gains: gains.slice(),
});

/** Returns the norm that they had. */
export function toUnitNorm(beams: Beams): number {
  const norm = Math.sqrt(realDot(beams, beams));
  for (let i = 0; i < beams.length; i++) beams[i] /= norm;
  return norm;
}

/** target[to...] += (re + j im) * source[from...], for `length` numbers. */
// prettier-ignore
export function addTurned(target: Float64Array, source: Float64Array, re: number, im: number, to = 0, from = 0, length = source.length): void {
  for (let i = 0; i < length; i += 2) {
    target[to + i] += source[from + i] * re - source[from + i + 1] * im;
    target[to + i + 1] += source[from + i] * im + source[from + i + 1] * re;
  }
}

/** A Problem of any shape, packed for the search. Group g's listeners are the receivers from 1 + g * listeners on. */
export class PackedProblem {
  readonly shape: Shape;
  readonly antennas: number;
  readonly groups: Group[];
  readonly receivers: ReceiverName[];
  /** How many numbers one receiver's gains are. */
  readonly width: number;
  readonly surfaces: Pair<PackedSurface>;
  private readonly direct: Gains;

  constructor(
    readonly problem: Problem,
    streams: number,
  ) {
    const { antennas, subcarriers } = problem;
    this.antennas = antennas;
    this.groups = groupsOf(problem);
    this.receivers = receiversOf(problem.direct);
    this.shape = { subcarriers, listeners: this.groups[0].length, streams };
    this.width = 2 * subcarriers * antennas;
    this.direct = this.pack(problem.direct, 0);
    this.surfaces = byPair((owner) => {
      const { elements, codebook, cascade } = problem.surfaces[owner];
      const { centre, radius } = discOf(codebook);
      const gains = Array.from({ length: elements }, (_, n) => this.pack(cascade, n));
      for (const element of gains) addTurned(this.direct, element, centre.re, centre.im);
      const centred = { re: codebook.re.map((x) => x - centre.re), im: codebook.im.map((x) => x - centre.im) };
      return { codebook: centred, radius, gains };
    });
  }

  candidate(states: Uint8Array, beams: Beams): Candidate {
    const { codebook, gains: elements } = this.surfaces.bob;
    const gains = this.direct.slice();
    elements.forEach((element, n) => addTurned(gains, element, codebook.re[states[n]], codebook.im[states[n]]));
    toUnitNorm(beams);
    return { states, beams, gains };
  }

  move({ states, gains }: Candidate, element: number, state: number): void {
    const { re, im } = this.surfaces.bob.codebook;
    const held = states[element];
    addTurned(gains, this.surfaces.bob.gains[element], re[state] - re[held], im[state] - im[held]);
    states[element] = state;
  }

  /** Streams that it lacks are silent, and those it has in excess are left out. */
  beamsOf({ beamformer, noise = [] }: Transmission): Beams {
    const beams = new Float64Array(this.width * this.shape.streams);
    [beamformer, ...noise].slice(0, this.shape.streams).forEach(({ re, im }, stream) => {
      re.forEach((x, entry) => beams.set([x, im[entry]], this.placeOf(stream, entry)));
    });
    return beams;
  }

  transmissionOf({ states, beams }: Candidate): Required<Transmission> {
    const [beamformer, ...noise] = Array.from({ length: this.shape.streams }, (_, stream) => {
      const beam = zeroVector(this.width / 2);
      for (let entry = 0; entry < beam.re.length; entry++) {
        beam.re[entry] = beams[this.placeOf(stream, entry)];
        beam.im[entry] = beams[this.placeOf(stream, entry) + 1];
      }
      return beam;
    });
    return { states, beamformer, noise };
  }

  /** The gains with no reflection from the hostile surface, as a Problem has them. */
  unpack(gains: Gains): ByReceiver<ComplexVector> {
    const { centre } = discOf(this.problem.surfaces.eve.codebook);
    const bare = gains.slice();
    for (const element of this.surfaces.eve.gains) addTurned(bare, element, -centre.re, -centre.im);
    let at = 0;
    return byReceiver(this.receivers, () => {
      const row = zeroVector(this.width / 2);
      for (let i = 0; i < row.re.length; i++) [row.re[i], row.im[i]] = [bare[at++], bare[at++]];
      return row;
    });
  }

  /** Each receiver's amplitudes, in the layout of a SecrecyRate. */
  project(gains: Gains, beams: Beams, out: Float64Array): Float64Array {
    const { streams } = this.shape;
    const span = 2 * this.antennas;
    for (let row = 0, at = 0, to = 0; row < gains.length; row += span) {
      for (let stream = 0; stream < streams; stream++) {
        let re = 0, im = 0; // prettier-ignore
        for (let i = row, end = row + span; i < end; i += 2, at += 2) {
          re += gains[i] * beams[at] - gains[i + 1] * beams[at + 1];
          im += gains[i] * beams[at + 1] + gains[i + 1] * beams[at];
        }
        out[to++] = re;
        out[to++] = im;
      }
      if (at === beams.length) at = 0;
    }
    return out;
  }

  /** The chain rule through `project`: from the gradient in the amplitudes, adds to the gradient in the beams. */
  pullBack(gains: Gains, slopes: Float64Array, gradient: Beams): void {
    const { streams } = this.shape;
    const span = 2 * this.antennas;
    for (let row = 0, at = 0, from = 0; row < gains.length; row += span) {
      for (let stream = 0; stream < streams; stream++) {
        const re = slopes[from++], im = slopes[from++]; // prettier-ignore
        for (let i = row, end = row + span; i < end; i += 2, at += 2) {
          gradient[at] += re * gains[i] + im * gains[i + 1];
          gradient[at + 1] += im * gains[i] - re * gains[i + 1];
        }
      }
      if (at === gradient.length) at = 0;
    }
  }

  /** The same chain rule, to the gradient in the gains, which it overwrites. */
  pullToGains(beams: Beams, slopes: Float64Array, gradient: Gains): Gains {
    const { streams } = this.shape;
    const span = 2 * this.antennas;
    gradient.fill(0);
    for (let row = 0, at = 0, from = 0; row < gradient.length; row += span) {
      for (let stream = 0; stream < streams; stream++) {
        const re = slopes[from++], im = slopes[from++]; // prettier-ignore
        for (let i = row, end = row + span; i < end; i += 2, at += 2) {
          gradient[i] += re * beams[at] + im * beams[at + 1];
          gradient[i + 1] += im * beams[at] - re * beams[at + 1];
        }
      }
      if (at === beams.length) at = 0;
    }
    return gradient;
  }

  private placeOf(stream: number, entry: number): number {
    const { antennas } = this;
    return 2 * ((Math.floor(entry / antennas) * this.shape.streams + stream) * antennas + (entry % antennas));
  }

  private pack(rows: ByReceiver<ComplexVector>, row: number): Gains {
    const { width } = this;
    const gains = new Float64Array(width * this.receivers.length);
    this.receivers.forEach((name, k) => {
      const { re, im } = rows[name];
      for (let i = 0, from = (row * width) / 2; i < width; i += 2, from++) {
        gains[k * width + i] = re[from];
        gains[k * width + i + 1] = im[from];
      }
    });
    return gains;
  }
}
