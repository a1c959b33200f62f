import type { PowerRatio } from '../../certificate/pair/ratio.js';
import type { PackedPair } from './packed-pair.js';
import { project, pullBack, type Beam, type Rows } from './rows.js';

/** Keeps a division by a magnitude finite at zero. */
const TINY = 1e-100;

/**
 * A smooth stand-in for the worst case. Eve's surface is taken to lower Bob's amplitude by `jam` and to raise hers
 * by `lift`: each the sum of its elements' magnitudes, times the codebook's radius.
 */
export class Surrogate {
  /** Eve cannot jam and listen at full strength at once. This is the share of the jamming that counts. */
  jamWeight = 1;
  /** Added to Eve's amplitude in quadrature, so that the search does not stick in the first null that it meets. */
  blur = 0;
  /** The share of her blurred amplitude that counts. Below 1, a wide blur does not drown out the lift. */
  leakWeight = 1;
  /** What the last evaluation took from Bob's amplitude and added to Eve's. */
  readonly margin: PowerRatio['margin'] = { own: 0, rival: 0 };
  private readonly point = new Float64Array(4);
  private readonly terms: Float64Array;
  private readonly magnitudes: Float64Array;

  constructor(private readonly pair: PackedPair) {
    this.terms = new Float64Array(4 * pair.surfaces.eve.elements);
    this.magnitudes = new Float64Array(2 * pair.surfaces.eve.elements);
  }

  /** In nats. Adds its gradient in the beam to `gradient`. */
  value(gains: Rows, beam: Beam, gradient?: Beam): number {
    const { point, terms, magnitudes, pair } = this;
    const { elements, rows, radius } = pair.surfaces.eve;
    project(gains, 1, beam, point);
    project(rows, elements, beam, terms);
    let jam = 0;
    let lift = 0;
    for (let n = 0, at = 0; n < elements; n++, at += 4) {
      jam += magnitudes[2 * n] = Math.sqrt(terms[at] * terms[at] + terms[at + 1] * terms[at + 1] + TINY);
      lift += magnitudes[2 * n + 1] = Math.sqrt(terms[at + 2] * terms[at + 2] + terms[at + 3] * terms[at + 3] + TINY);
    }
    const signal = Math.sqrt(point[0] * point[0] + point[1] * point[1] + TINY);
    const leak = Math.sqrt(point[2] * point[2] + point[3] * point[3] + this.blur * this.blur + TINY);
    // signal * kept is signal - loss to first order, but still slopes where Eve could null Bob.
    const loss = (this.jamWeight * radius * jam + pair.margin.bob) / signal;
    const kept = 1 / (1 + loss + loss * loss);
    const bob = signal * kept;
    this.margin.own = bob - signal;
    this.margin.rival = radius * lift + pair.margin.eve;
    const eve = this.leakWeight * leak + this.margin.rival;
    if (gradient) {
      const perBob = (2 * bob) / (1 + bob * bob);
      const perEve = (-2 * eve) / (1 + eve * eve);
      const perLoss = -perBob * kept * kept * (1 + 2 * loss);
      const a = (perBob * kept - perLoss * loss) / signal;
      const c = (perEve * this.leakWeight) / leak;
      pullBack(gains, 0, a * point[0], a * point[1], c * point[2], c * point[3], gradient);
      for (let n = 0, at = 0; n < elements; n++, at += 4) {
        const b = (perLoss * this.jamWeight * radius) / magnitudes[2 * n];
        const e = (perEve * radius) / magnitudes[2 * n + 1];
        pullBack(rows, n, b * terms[at], b * terms[at + 1], e * terms[at + 2], e * terms[at + 3], gradient);
      }
    }
    return Math.log((1 + bob * bob) / (1 + eve * eve));
  }
}
