import type { Random } from '../../../math/random.js';
import { anneal, followingBeam, type Sweep } from './anneal.js';
import { normaliseBeam, type PackedPair, type Candidate } from './packed-pair.js';
import { Metric } from './metric.js';
import { project, pullBack, type Beam, type Rows } from './rows.js';

/** What a fit assumes, since a candidate that is still poor says little about the design that it will become. */
interface Outlook {
  /** Eve's amplitude without her surface, against the least that she hears in any case: her noise and her surface. */
  leak: number;
  /** Whether the candidate's own leak counts as well. */
  seesLeak: boolean;
  /** Eve cannot jam and listen at full strength at once. This is the share of the jamming that counts. */
  jamWeight: number;
  /** Against their mean, how weak an element of Eve's surface may count as. Near zero, a null on one is held. */
  softness: number;
}

const FITS = 4;
const SWEEPS_PER_FIT = 6;
/** The last sweeps have neither temperature nor blur. */
const COLD_SWEEPS = 2;
const COOLING = 0.1;
/** Each start draws its settings from these ranges, since no one value suits every channel. */
const LEAK = [0.01, 0.5] as const;
const SOFTNESS = [0.02, 0.3] as const;
/** In nats, times the elements. */
const FIRST_TEMPERATURE = [0.1, 1.5] as const;
/** In units of what a random pattern scatters to Eve, and of what one element does. */
const FIRST_BLUR = [0.7, 5] as const;
const LAST_BLUR = [0.5, 2] as const;

/** Jamming is taken to leave at least this share of Bob's amplitude. */
const LEAST_KEPT = 0.3;
/** Where no positive rate is in sight, this share of Eve's noise still counts. */
const LEAST_NOISE = 0.1;
const TINY = 1e-100;

function drawSchedule(elements: number, random: Random): Sweep[] {
  const temperature = random.logUniform(FIRST_TEMPERATURE) / (elements + 1);
  const blur = random.logUniform(FIRST_BLUR);
  const sharpening = random.logUniform(LAST_BLUR) / Math.sqrt(elements + 1) / blur;
  const sweeps = FITS * SWEEPS_PER_FIT;
  return Array.from({ length: sweeps }, (_, k) =>
    k < sweeps - COLD_SWEEPS
      ? { temperature: temperature * COOLING ** (k / sweeps), blur: blur * sharpening ** (k / (sweeps - 1)) }
      : { temperature: 0, blur: 0 },
  );
}

/** Over one receiver's amplitudes in a list of Points: `side` is 0 for Bob and 2 for Eve. */
function sumOfMagnitudes(terms: Float64Array, side: number): number {
  let sum = TINY;
  for (let at = side; at < terms.length; at += 4) sum += Math.sqrt(terms[at] ** 2 + terms[at + 1] ** 2);
  return sum;
}

/**
 * Moves pattern and beam together, which taking turns cannot: near a null, any move of one alone is a loss.
 * The surrogate's magnitudes are replaced by squares of the same slope, which leaves the ratio
 * |hB w|^2 / (w^H A w + c |hE w|^2). Its best beam has a closed form for every pattern.
 */
export class Follower {
  private readonly metric: Metric;
  private readonly whitened: Rows;
  private readonly terms: Float64Array;

  constructor(
    private readonly pair: PackedPair,
    private readonly random: Random,
  ) {
    this.metric = new Metric(pair.antennas);
    this.whitened = new Float64Array(pair.surfaces.bob.rows.length);
    this.terms = new Float64Array(4 * pair.surfaces.eve.elements);
  }

  /** Anneals the candidate in place, fitting the ratio afresh a few times on the way. */
  settle(candidate: Candidate, jamWeight: number): void {
    const { pair, random } = this;
    const schedule = drawSchedule(pair.surfaces.bob.elements, random);
    const [leak, softness] = [random.logUniform(LEAK), random.logUniform(SOFTNESS)];
    for (let at = 0; at < schedule.length; at += SWEEPS_PER_FIT) {
      const leakWeight = this.fit(candidate, { jamWeight, leak, seesLeak: at > 0, softness: at > 0 ? softness : 1 });
      this.move(candidate, Math.sqrt(leakWeight), schedule.slice(at, at + SWEEPS_PER_FIT));
    }
  }

  private move(candidate: Candidate, leakScale: number, sweeps: readonly Sweep[]): void {
    const { pair, metric } = this;
    const { elements, codebook, radius, rows } = pair.surfaces.bob;
    const surface = { elements, codebook, rows: metric.whiten(rows, leakScale, this.whitened), radius };
    const gains = metric.whiten(candidate.gains, leakScale, candidate.gains.slice());
    const states = candidate.states.slice();
    anneal(surface, gains, states, sweeps, this.random);
    const beam = metric.restore(followingBeam(gains));
    const norm = normaliseBeam(beam);
    // Nothing reaches Bob, so there is no beam to follow.
    if (!(norm > 0 && norm < Infinity)) return;
    pair.setPattern(candidate, states);
    candidate.beam = beam;
  }

  /** Sets the metric to A, and returns c. */
  private fit({ gains, beam }: Candidate, { leak, seesLeak, jamWeight, softness }: Outlook): number {
    const { pair, metric, terms } = this;
    const { elements, rows, radius } = pair.surfaces.eve;
    const point = project(gains, 1, beam, new Float64Array(4));
    project(rows, elements, beam, terms);
    const [toBob, toEve] = [sumOfMagnitudes(terms, 0), sumOfMagnitudes(terms, 2)];
    const signal = Math.hypot(point[0], point[1]) + TINY;
    const bob = Math.max(LEAST_KEPT * signal, signal - jamWeight * radius * toBob - pair.margin.bob);
    const lift = radius * toEve + pair.margin.eve;
    const leaked = Math.hypot(leak * lift, leak * Math.min(1, bob), seesLeak ? Math.hypot(point[2], point[3]) : 0);
    const eve = leaked + lift;
    const [perBob, perEve] = [bob / (1 + bob * bob), eve / (1 + eve * eve)];

    metric.clear();
    this.addSurface(
      beam,
      Float64Array.of(perBob * jamWeight * radius, perEve * radius),
      Float64Array.of((softness * toBob) / elements, (softness * toEve) / elements),
    );
    const noise = Math.max(perBob * bob - perEve * eve, (LEAST_NOISE * perBob * bob) / (1 + eve * eve));
    metric.factorise(noise + perBob * pair.margin.bob + perEve * pair.margin.eve);
    return perEve / leaked;
  }

  /** Adds what Eve's elements cost. For Bob, then Eve: the price of a magnitude, and the least that one counts as. */
  private addSurface(beam: Beam, prices: Float64Array, floors: Float64Array): void {
    const { metric, terms } = this;
    const { elements, rows } = this.pair.surfaces.eve;
    const pull = new Float64Array(beam.length);
    let cost = TINY;
    for (let n = 0, at = 0; n < elements; n++, at += 4) {
      const atBob = terms[at] ** 2 + terms[at + 1] ** 2;
      const atEve = terms[at + 2] ** 2 + terms[at + 3] ** 2;
      const b = prices[0] / Math.sqrt(atBob + floors[0] ** 2);
      const e = prices[1] / Math.sqrt(atEve + floors[1] ** 2);
      cost += b * atBob + e * atEve;
      metric.addRow(rows, 2 * n * beam.length, 4, b / 2);
      metric.addRow(rows, 2 * n * beam.length + 2, 4, e / 2);
      pullBack(rows, n, b * terms[at], b * terms[at + 1], e * terms[at + 2], e * terms[at + 3], pull);
    }
    // A magnitude curves only half as much as its square, on average. So half the cost goes into a term that has the
    // same slope here, and no curve across the beam.
    for (let i = 1; i < pull.length; i += 2) pull[i] = -pull[i];
    metric.addRow(pull, 0, 2, 1 / (2 * cost));
  }
}
