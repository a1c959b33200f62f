import { Bfgs } from '../../math/bfgs.js';
import type { Random } from '../../math/random.js';
import { levelsOf } from '../../model/codebook.js';
import type { Strategy } from '../game/gains.js';
import { amplitudes, secrecyAt, type Hearing } from '../game/hearing.js';
import { ascend, distinct, sumsOf, toUnitNorm, type Packed, type Sums } from '../game/pattern-search.js';
import type { Mix } from '../game/restricted-game.js';
import { beamObjective, sumInto, type Hop } from './payoff.js';

type Start = Pick<Hop, 'states' | 'beam'>;

type Scored = Hop & { score: number };

const ALTERNATIONS = 3;
const STARTS_OF_EACH_KIND = 2;
/** Nulling starts cost one evaluation each, so many are drawn and the best few are improved. */
const NULLING = { drawn: 1000, improved: 32 };
/** In bit/s/Hz: actions whose scores are this close are taken to be one. */
const SAME_SCORE = 1e-4;
const STEERING = { iterations: 20, tolerance: 1e-4, reach: 0.3 };

/** Takes from `vector`, in place, its part along the unit vector `axis`. */
function removeAlong(vector: Packed, axis: Packed): Packed {
  let [re, im] = [0, 0];
  for (let i = 0; i < axis.length; i += 2) {
    re += axis[i] * vector[i] + axis[i + 1] * vector[i + 1];
    im += axis[i] * vector[i + 1] - axis[i + 1] * vector[i];
  }
  for (let i = 0; i < axis.length; i += 2) {
    vector[i] -= re * axis[i] - im * axis[i + 1];
    vector[i + 1] -= re * axis[i + 1] + im * axis[i];
  }
  return vector;
}

/**
 * The beamformer nearest to `beam` that no eavesdropper hears under `replies`. Where the antennas are too few for
 * that, it nulls the loudest. Not finite if there is none.
 */
export function nullingBeam(gains: Packed, replies: readonly Strategy[], beam: Packed): Packed {
  const rows: Packed[] = [];
  for (const reply of replies) {
    for (let start = beam.length; start < gains.length; start += beam.length) {
      rows.push(beam.map((_, i) => gains[start + i] + reply.gains[start + i]));
    }
  }
  const nulls = beam.length / 2 - 1;
  const loudness = (row: Packed): number => Math.hypot(...amplitudes(row, beam));
  if (rows.length > nulls) rows.sort((a, b) => loudness(b) - loudness(a));
  const axes: Packed[] = [];
  for (const row of rows.slice(0, nulls)) {
    const conjugate: Packed = row.map((x, i) => (i % 2 ? -x : x));
    axes.push(toUnitNorm(axes.reduce(removeAlong, conjugate)));
  }
  return toUnitNorm(axes.reduce(removeAlong, beam.slice()));
}

/** Searches for actions that do well against one mix of Eve's. */
export class ActionSearch {
  private readonly antennas: number;
  private readonly workspace: Packed[];
  private readonly heard: Packed;

  /** `surface` holds the sums of Bob's. */
  constructor(
    private readonly hearing: Hearing,
    private readonly surface: Sums,
    private readonly replies: Mix<Strategy>,
    private readonly random: Random,
  ) {
    this.heard = new Float64Array(2 * hearing.margins.length);
    this.workspace = replies.map(() => this.heard.slice());
    this.antennas = surface.base.length / this.heard.length;
  }

  /** Best first, found from the actions now played and from random ones. */
  responses(mix: Mix<Hop>): Scored[] {
    const played = (): Hop => mix[this.random.integer(mix.length)].choice;
    const starts = Array.from({ length: STARTS_OF_EACH_KIND }, () => [played(), this.shaken(played()), this.fresh()]);
    return distinct(
      [...starts.flat(), ...this.nullingStarts(played)].map((start) => this.improve(start)),
      SAME_SCORE,
    );
  }

  /** Much of a mix's gain comes from actions that null Eve under a few of her replies: peaks too narrow to climb to. */
  private nullingStarts(played: () => Hop): Start[] {
    const { antennas, hearing, replies, random } = this;
    if (antennas === 1 || hearing.margins.length === 1) return [];
    const probabilities = replies.map(({ probability }) => probability);
    const drawn = Array.from({ length: NULLING.drawn }, (_, draw) => {
      const from = played();
      const hop = draw % 2 ? from : this.withGains(this.shaken(from));
      const count = 1 + random.integer(Math.min(antennas - 1, replies.length));
      const nulled = new Set(Array.from({ length: count }, () => replies[random.weighted(probabilities)].choice));
      const beam = nullingBeam(hop.gains, [...nulled], hop.beam);
      return { states: hop.states, beam, score: this.meanRate(amplitudes(hop.gains, beam), this.added(beam)) };
    });
    return distinct(drawn.filter(({ score }) => Number.isFinite(score))).slice(0, NULLING.improved);
  }

  private withGains({ states, beam }: Start): Hop {
    return { states, beam, gains: sumsOf(this.surface, states) };
  }

  /** What each reply adds to the amplitudes. Valid until the next call. */
  private added(beam: Packed): Packed[] {
    return this.replies.map(({ choice }, i) => amplitudes(choice.gains, beam, this.workspace[i]));
  }

  private meanRate(own: Packed, added: readonly Packed[]): number {
    const { hearing, heard, replies } = this;
    let mean = 0;
    for (let i = 0; i < added.length; i++)
      mean += replies[i].probability * secrecyAt(hearing, sumInto(heard, own, added[i]));
    return mean;
  }

  /** Alternates between the beamformer and the pattern. */
  private improve(start: Start): Scored {
    let best = this.steer(start);
    for (let round = 0; round < ALTERNATIONS; round++) {
      const moved = this.movePattern(best);
      if (moved.score <= best.score + STEERING.tolerance) break;
      best = this.steer({ states: moved.states, beam: best.beam });
    }
    return best;
  }

  /** A random beamformer, and a pattern that suits it. */
  private fresh(): Start {
    const { random, surface } = this;
    const beam = toUnitNorm(new Float64Array(2 * this.antennas).map(() => random.gaussian()));
    const states = Uint8Array.from(random.pattern(surface.terms.length, levelsOf(surface.codebook)));
    return { states: this.movePattern({ states, beam }).states, beam };
  }

  /** The action with a few elements in random states. Moves at a fixed beamformer would not find these. */
  private shaken({ states, beam }: Start): Start {
    const levels = levelsOf(this.surface.codebook);
    const changed = states.slice();
    for (let left = 1 + this.random.integer(Math.ceil(states.length / 4)); left > 0; left--) {
      const n = this.random.integer(states.length);
      changed[n] = (changed[n] + 1 + this.random.integer(levels - 1)) % levels;
    }
    return { states: changed, beam };
  }

  private steer({ states, beam }: Start): Scored {
    const gains = sumsOf(this.surface, states);
    const x = beam.slice();
    const score = new Bfgs(x.length).maximise(beamObjective(this.hearing, gains, this.replies), x, STEERING);
    return { states, gains, beam: toUnitNorm(x), score };
  }

  private movePattern({ states, beam }: Start): { states: Uint8Array; score: number } {
    const { codebook, base, terms } = this.surface;
    const added = this.added(beam);
    const steered = { codebook, base: amplitudes(base, beam), terms: terms.map((term) => amplitudes(term, beam)) };
    return ascend({ ...steered, score: (sums) => this.meanRate(sums, added) }, states);
  }
}
