// Eve must use one pattern for the whole band. Where her signal is nulled, a pattern and its opposite serve her alike,
// so no linear function can show that. A quadratic one can: each subcarrier's rate gets a quadratic minorant, and the
// least of their sum is bounded through the dual of its semidefinite relaxation.
import type { Random } from '../../../math/random.js';
import { levelsOf } from '../../../model/codebook.js';
import { codebooksOf, type ProblemSurface } from '../../problem.js';
import type { Norm } from '../norms.js';
import { costOfListing, mostListing } from '../replies.js';
import type { ReplyTable } from '../reply-table.js';
import { BOB_NOISE, BOB_SIGNAL, EVE_NOISE, EVE_SIGNAL, SecrecyRate, type Shape } from '../secrecy-rate.js';
import { coordinatesOf, inCoordinates } from './coordinates.js';
import { meanOf, provenLeast, sweep } from './least.js';
import { Term, type Moments, type Quadratic } from './quadratic.js';

/** Each subcarrier has ranges of its own to split, so past this many the boxes give way to the relaxation. */
export const FEW_SUBCARRIERS = 3;
/** In unknowns^2 x (unknowns + amplitudes), the cost of a proof. */
const MAX_COST = 2 ** 31;
const RANK = 8;
/** How often the minorants are fitted again, and how far each fit follows the last moments. */
const FITS = 30;
const DAMPING = 0.25;
const LAST_SWEEPS = 30;

const canRelax = (unknowns: number, amplitudes: number): boolean =>
  unknowns > 0 && unknowns ** 2 * (unknowns + amplitudes) <= MAX_COST;

/** Whether the certificate for this hostile surface will rest on the relaxation. */
export function isRelaxed(surface: ProblemSurface, shape: Shape): boolean {
  const table = { elements: surface.elements, levels: levelsOf(surface.codebook), rate: new SecrecyRate(shape) };
  if (shape.subcarriers <= FEW_SUBCARRIERS || costOfListing(table) <= mostListing(shape.subcarriers)) return false;
  return canRelax(table.elements * coordinatesOf(codebooksOf(surface)).length, table.rate.size);
}

export class Relaxation {
  /** Of the worst random pattern found. */
  readonly moments: Moments;
  private readonly terms: Term[];
  private readonly dimensions: number;
  private readonly subcarriers: number;
  private quadratic?: Quadratic;

  constructor(table: ReplyTable, norms: readonly Norm[], random: Random) {
    const coordinates = coordinatesOf(table.codebooks);
    [this.dimensions, this.subcarriers] = [coordinates.length, table.rate.shape.subcarriers];
    const unknowns = table.elements * this.dimensions;
    const linear = norms.map((norm) => inCoordinates(norm, coordinates));
    this.terms = Array.from({ length: this.subcarriers }, (_, f) => [
      new Term(linear[4 * f + BOB_SIGNAL], linear[4 * f + BOB_NOISE], true, coordinates, unknowns),
      new Term(linear[4 * f + EVE_NOISE], linear[4 * f + EVE_SIGNAL], false, coordinates, unknowns),
    ]).flat();
    const deviation = 1 / Math.sqrt(RANK * this.dimensions);
    this.moments = Array.from({ length: RANK }, () =>
      new Float64Array(unknowns).map(() => deviation * random.gaussian()),
    );
  }

  /** Fits the minorants and the moments to each other, by turns. Returns the mean rate that they give, in nats: no proof. */
  fit(times: number): number {
    const { moments, dimensions } = this;
    for (let fit = 0; fit < times; fit++) {
      const sum = { constant: 0, linear: new Float64Array(moments[0].length), squares: [], magnitude: 0 };
      for (const term of this.terms) term.addTo(sum, moments, Math.max(DAMPING, 1 - fit / 4));
      sweep((this.quadratic = sum), moments, dimensions);
    }
    return this.quadratic ? meanOf(this.quadratic, moments) / this.subcarriers : -Infinity;
  }

  /** In nats, after `fit`: no pattern has a lower rate. */
  prove(): number {
    const { quadratic, moments, dimensions } = this;
    if (!quadratic) return -Infinity;
    for (let k = 1; k < LAST_SWEEPS; k++) sweep(quadratic, moments, dimensions);
    const least = provenLeast(quadratic, sweep(quadratic, moments, dimensions));
    return Number.isNaN(least) ? -Infinity : least / this.subcarriers;
  }
}

/** In nats: no pattern has a lower rate. -Infinity where the surface is too large. */
export function relaxedBound(table: ReplyTable, norms: readonly Norm[], random: Random): number {
  if (!canRelax(table.elements * coordinatesOf(table.codebooks).length, table.base.length)) return -Infinity;
  const relaxation = new Relaxation(table, norms, random);
  relaxation.fit(FITS);
  return relaxation.prove();
}
