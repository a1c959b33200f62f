import { zeroVector, type Complex, type ComplexVector } from '../../../math/complex.js';
import { rangeDot } from '../../../math/real-vector.js';
import { mean } from '../../../math/statistics.js';
import { byReceiver, receiversOf, type ByReceiver, type ReceiverName } from '../../../model/receivers.js';
import type { Shape } from '../../certificate/secrecy-rate.js';
import { byPair, codebooksOf, groupsOf } from '../../problem.js';
import type { Group, Pair, Problem, Transmission } from '../../problem.js';
import { discOf } from '../disc.js';

/** Gains as [re, im], by receiver (Bob first), then subcarrier, then antenna. */
export type Gains = Float64Array;
/** What Alice sends as [re, im], by subcarrier, then stream (the secret first), then antenna. */
export type Beams = Float64Array;

/** One for the whole band, or one for each subcarrier. */
export type Factors = readonly Complex[];

/** A pattern, and beams of unit norm. `gains` hold all but Eve's choice, with her surface at its centre. */
export interface Candidate {
  states: Uint8Array;
  beams: Beams;
  gains: Gains;
}

export interface PackedSurface {
  /** For each state, less `centre`. */
  reflections: Factors[];
  centre: Factors;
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

/** Gives each of `parts` an equal share of a unit norm, and returns what each was divided by. */
export function toUnitNorm(beams: Beams, parts: number): number[] {
  const [span, divisors] = [beams.length / parts, new Array<number>(parts)];
  for (let part = 0, from = 0; part < parts; part++, from += span) {
    if (!(rangeDot(beams, from, beams, from, span) > 0)) beams[from] = 1;
    const divisor = (divisors[part] = Math.sqrt(parts * rangeDot(beams, from, beams, from, span)));
    for (let i = from; i < from + span; i++) beams[i] /= divisor;
  }
  return divisors;
}

/** target[to...] += (re + j im) * source[from...], for `length` numbers. */
// prettier-ignore
export function addTurned(target: Float64Array, source: Float64Array, re: number, im: number, to = 0, from = 0, length = source.length): void {
  for (let i = 0; i < length; i += 2) {
    target[to + i] += source[from + i] * re - source[from + i + 1] * im;
    target[to + i + 1] += source[from + i] * im + source[from + i + 1] * re;
  }
}

/** The same, where each subcarrier has `span` numbers of each receiver, and may have a factor of its own. */
// prettier-ignore
export function addReflected(target: Float64Array, source: Float64Array, factors: Factors, span: number, to = 0, from = 0, length = source.length): void {
  const step = factors.length > 1 ? span : length;
  for (let done = 0, f = 0; done < length; done += step, f = (f + 1) % factors.length)
    addTurned(target, source, factors[f].re, factors[f].im, to + done, from + done, step);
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
  /** How many parts of the beams must have the same power: the whole, or each subcarrier. */
  readonly equalParts: number;
  private readonly direct: Gains;

  constructor(
    readonly problem: Problem,
    streams: number,
    equalPower = false,
  ) {
    const { antennas, subcarriers } = problem;
    this.antennas = antennas;
    this.equalParts = equalPower ? subcarriers : 1;
    this.groups = groupsOf(problem);
    this.receivers = receiversOf(problem.direct);
    this.shape = { subcarriers, listeners: this.groups[0].length, streams };
    this.width = 2 * subcarriers * antennas;
    this.direct = this.pack(problem.direct, 0);
    this.surfaces = byPair((owner) => {
      const { elements, cascade } = problem.surfaces[owner];
      const codebooks = codebooksOf(problem.surfaces[owner]);
      const discs = codebooks.map(discOf);
      const centre = discs.map((disc) => disc.centre);
      const gains = Array.from({ length: elements }, (_, n) => this.pack(cascade, n));
      for (const element of gains) addReflected(this.direct, element, centre, 2 * antennas);
      const reflections = Array.from(codebooks[0].re, (_, state) =>
        codebooks.map(({ re, im }, f) => ({ re: re[state] - centre[f].re, im: im[state] - centre[f].im })),
      );
      return { reflections, centre, radius: mean(discs.map(({ radius }) => radius)), gains };
    });
  }

  candidate(states: Uint8Array, beams: Beams): Candidate {
    const { reflections, gains: elements } = this.surfaces.bob;
    const gains = this.direct.slice();
    elements.forEach((element, n) => addReflected(gains, element, reflections[states[n]], 2 * this.antennas));
    toUnitNorm(beams, this.equalParts);
    return { states, beams, gains };
  }

  /** How the reflection of one of Bob's elements changes between two states. */
  change(from: number, to: number): Factors {
    const { reflections } = this.surfaces.bob;
    return reflections[from].map(({ re, im }, f) => ({
      re: reflections[to][f].re - re,
      im: reflections[to][f].im - im,
    }));
  }

  move({ states, gains }: Candidate, element: number, state: number): void {
    addReflected(gains, this.surfaces.bob.gains[element], this.change(states[element], state), 2 * this.antennas);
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
    const offCentre = this.surfaces.eve.centre.map(({ re, im }) => ({ re: -re, im: -im }));
    const bare = gains.slice();
    for (const element of this.surfaces.eve.gains) addReflected(bare, element, offCentre, 2 * this.antennas);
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
