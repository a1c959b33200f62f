import { Bfgs, type BfgsLimits } from '../../../math/bfgs.js';
import { byPair, type Pair, type Problem } from '../../problem.js';
import type { PowerRatio } from '../../certificate/pair/ratio.js';
import { discOf } from '../disc.js';
import { addPattern, addRow, packRows, project, swapReceivers } from './rows.js';
import type { Beam, PackedSurface, Rows } from './rows.js';

/** A pattern and a unit-norm beam. `gains` is the one row that they share: all but Eve's choice. */
export interface Candidate {
  states: Uint8Array;
  beam: Beam;
  gains: Rows;
}

/** In nats. Writes the gradient in the unit-norm beam to `gradient`, which starts as zeros. */
export type BeamObjective = (beam: Beam, gradient: Beam) => number;

/** Returns the norm that the beam had. */
export function normaliseBeam(beam: Beam): number {
  let squared = 0;
  for (let i = 0; i < beam.length; i++) squared += beam[i] * beam[i];
  const norm = Math.sqrt(squared);
  for (let i = 0; i < beam.length; i++) beam[i] /= norm;
  return norm;
}

export function copyOf({ states, beam, gains }: Candidate): Candidate {
  return { states: states.slice(), beam: beam.slice(), gains: gains.slice() };
}

/**
 * A Problem packed for the search. Each codebook is moved to centre on zero, and what that takes from the surface
 * joins the direct path, so that a surface's states spread evenly about it whatever the board.
 */
export class PackedPair {
  readonly antennas: number;
  readonly margin: Pair<number>;
  readonly surfaces: Pair<PackedSurface>;
  private readonly direct: Rows;
  private readonly terms: Pair<Float64Array>;
  private readonly bfgs: Bfgs;
  private readonly unit: Beam;

  constructor({ antennas, direct, surfaces, margin }: Problem) {
    this.antennas = antennas;
    this.margin = margin;
    this.direct = packRows(direct);
    this.surfaces = byPair((owner) => {
      const { elements, codebook, cascade } = surfaces[owner];
      const { centre, radius } = discOf(codebook);
      const rows = packRows(cascade);
      for (let n = 0; n < elements; n++) addRow(this.direct, rows, n, centre.re, centre.im);
      const centred = { re: codebook.re.map((x) => x - centre.re), im: codebook.im.map((x) => x - centre.im) };
      return { elements, codebook: centred, rows, radius };
    });
    this.terms = byPair((owner) => new Float64Array(4 * surfaces[owner].elements));
    this.bfgs = new Bfgs(2 * antennas);
    this.unit = new Float64Array(2 * antennas);
  }

  candidate(states: Uint8Array, beam: Beam): Candidate {
    normaliseBeam(beam);
    return { states, beam, gains: addPattern(this.direct.slice(), this.surfaces.bob, states) };
  }

  /** Returns how many elements moved. */
  setPattern(candidate: Candidate, states: Uint8Array): number {
    const { re, im } = this.surfaces.bob.codebook;
    const before = candidate.states;
    let moved = 0;
    for (let n = 0; n < states.length; n++) {
      if (states[n] === before[n]) continue;
      addRow(candidate.gains, this.surfaces.bob.rows, n, re[states[n]] - re[before[n]], im[states[n]] - im[before[n]]);
      moved++;
    }
    candidate.states = states;
    return moved;
  }

  /** Bob's choice of pattern, with Eve's surface at its centre. Valid until the next call. */
  bobRatio(beam: Beam, margin: PowerRatio['margin']): PowerRatio {
    const { elements, codebook, rows } = this.surfaces.bob;
    const base = project(this.direct, 1, beam, new Float64Array(4));
    return { elements, codebook, base, terms: project(rows, elements, beam, this.terms.bob), margin };
  }

  /** Eve's choice of reply. Valid until the next call. */
  eveRatio({ gains, beam }: Candidate): PowerRatio {
    const { elements, codebook, rows } = this.surfaces.eve;
    const base = swapReceivers(project(gains, 1, beam, new Float64Array(4)));
    const terms = swapReceivers(project(rows, elements, beam, this.terms.eve));
    return { elements, codebook, base, terms, margin: { own: this.margin.eve, rival: -this.margin.bob } };
  }

  /**
   * Turns the candidate's beam uphill, and returns the value there. The objective's one steep direction is that of
   * Eve's null, so BFGS starts knowing it: `nullWidth` is how far her amplitude can move before it matters.
   */
  steer({ beam, gains }: Candidate, objective: BeamObjective, nullWidth: number, limits: BfgsLimits): number {
    const { unit, bfgs } = this;
    this.guessCurvature(gains, nullWidth);
    const onSphere = (x: Float64Array, gradient: Float64Array): number => {
      let radial = 0;
      for (let i = 0; i < x.length; i++) {
        unit[i] = x[i];
        gradient[i] = 0;
      }
      const norm = normaliseBeam(unit);
      const value = objective(unit, gradient);
      for (let i = 0; i < x.length; i++) radial += gradient[i] * unit[i];
      for (let i = 0; i < x.length; i++) gradient[i] = (gradient[i] - radial * unit[i]) / norm;
      return value;
    };
    const value = bfgs.maximise(onSphere, beam, limits);
    normaliseBeam(beam);
    return value;
  }

  /** The inverse of 2 (I + eve^H eve / nullWidth^2), in real coordinates. */
  private guessCurvature(gains: Rows, nullWidth: number): void {
    const size = 2 * this.antennas;
    const { inverse } = this.bfgs;
    let total = nullWidth * nullWidth;
    for (let at = 2; at < gains.length; at += 4) total += gains[at] ** 2 + gains[at + 1] ** 2;
    for (let i = 0; i < size; i += 2) {
      for (let j = 0; j < size; j += 2) {
        const re = (gains[2 * i + 2] * gains[2 * j + 2] + gains[2 * i + 3] * gains[2 * j + 3]) / total;
        const im = (gains[2 * i + 2] * gains[2 * j + 3] - gains[2 * i + 3] * gains[2 * j + 2]) / total;
        inverse[i * size + j] = inverse[(i + 1) * size + j + 1] = (+(i === j) - re) / 2;
        inverse[i * size + j + 1] = im / 2;
        inverse[(i + 1) * size + j] = -im / 2;
      }
    }
  }
}
