import type { Random } from '../../../math/random.js';
import type { Budget } from '../../budget.js';
import { maximiseRatio } from '../../certificate/pair/search.js';
import { copyOf, type PackedPair, type BeamObjective, type Candidate } from './packed-pair.js';
import type { Scored } from '../kernel.js';
import { promisingMoves, varyPattern } from './moves.js';
import { Pool } from './pool.js';
import { ringOfReplies } from './replies.js';
import type { Beam } from './rows.js';

export interface Finish {
  rounds: number;
  /** In nats: stop when the pool promises less. */
  tolerance: number;
  /** The soft minimum's power is 2 to this. */
  doublings: number;
  phases: number;
  poolSize: number;
  variations: number;
  singles: number;
  /** Whether each step up is confirmed by the full search for Eve's reply. */
  confirms: boolean;
}

/** In tolerances. */
const STALLED = 10;
const CONFIRMATION = { tolerance: 1e-3, variations: 2 ** 8, meetings: 1 };

/** Subtracts stiffness * sin^2 of the angle between the beam and `anchor`. */
export function tethered(objective: BeamObjective, anchor: Beam, stiffness: number): BeamObjective {
  return (beam, gradient) => {
    const value = objective(beam, gradient);
    let re = 0;
    let im = 0;
    for (let i = 0; i < beam.length; i += 2) {
      re += anchor[i] * beam[i] + anchor[i + 1] * beam[i + 1];
      im += anchor[i] * beam[i + 1] - anchor[i + 1] * beam[i];
    }
    for (let i = 0; i < beam.length; i += 2) {
      gradient[i] += 2 * stiffness * (re * anchor[i] - im * anchor[i + 1]);
      gradient[i + 1] += 2 * stiffness * (re * anchor[i + 1] + im * anchor[i]);
    }
    return value - stiffness * (1 - re * re - im * im);
  };
}

/**
 * A proximal bundle method on the worst case itself: raise the rate against a pool of Eve's replies, let her reply
 * again, and keep the step if it survives. The beam is tethered because far away the pool's replies are harmless.
 */
class Polisher {
  private readonly pool: Pool;
  private stiffness = 1;

  constructor(
    private readonly pair: PackedPair,
    private readonly random: Random,
    private readonly finish: Finish,
  ) {
    this.pool = new Pool(pair, finish.poolSize);
    this.pool.doublings = finish.doublings;
  }

  run(start: Candidate, budget: Budget): Scored<Candidate> {
    const { pool, finish } = this;
    let best = { ...start, score: this.face(start, -Infinity) };
    for (let round = 0; round < finish.rounds && budget.spend(); round++) {
      const trial = this.improve(best);
      const promised = pool.value(trial) - best.score;
      if (!(promised > 0)) break;
      const score = this.face(trial, best.score);
      best.score = Math.min(best.score, pool.value(best));
      const delivered = (score - best.score) / promised;
      this.stiffness *= delivered > 0.6 ? 0.5 : delivered < 0.1 ? 1.5 : 1;
      if (score > best.score) best = { ...trial, score };
      if (promised < finish.tolerance) break;
    }
    return best;
  }

  /** Lets Eve reply to the candidate, and returns its score. */
  private face(candidate: Candidate, toBeat: number): number {
    const { pair, pool, finish } = this;
    const ratio = pair.eveRatio(candidate);
    const replies = ringOfReplies(ratio, ratio.elements ? finish.phases : 1, 2 * Math.PI * this.random.uniform());
    pool.add(replies, candidate);
    if (finish.confirms && ratio.elements > 0 && pool.value(candidate) > toBeat) {
      pool.add([maximiseRatio(ratio, CONFIRMATION).best], candidate);
    }
    return pool.value(candidate);
  }

  private improve(from: Candidate): Candidate {
    const { pair, pool, finish } = this;
    const best = copyOf(from);
    if (pair.antennas === 1) {
      varyPattern(pair, pool, best, finish.variations);
      return best;
    }
    const before = pool.value(from);
    const value = this.steer(best, from.beam);
    pool.softValue(best.gains, best.beam, new Float64Array(best.beam.length));
    for (const moved of promisingMoves(pair, best, pool.direction, finish.singles)) {
      if (this.steer(moved, from.beam) <= value) continue;
      return moved;
    }
    // Trying many patterns is costly, so it waits until the beam has little more to give.
    if (pool.value(best) > before + STALLED * finish.tolerance) return best;
    const { states } = best;
    varyPattern(pair, pool, best, finish.variations);
    if (best.states !== states) this.steer(best, from.beam);
    return best;
  }

  private steer(candidate: Candidate, anchor: Beam): number {
    const { pair, pool, finish } = this;
    const soft: BeamObjective = (beam, gradient) => pool.softValue(candidate.gains, beam, gradient);
    pool.value(candidate);
    const nullWidth = Math.sqrt(1 + pool.eveAmplitude ** 2 / 2 ** finish.doublings);
    const limits = { iterations: 10 + 4 * finish.doublings, tolerance: finish.tolerance / 10, reach: 0.3 };
    return pair.steer(
      candidate,
      tethered(soft, anchor, pair.surfaces.eve.elements ? this.stiffness : 0),
      nullWidth,
      limits,
    );
  }
}

/** Each round is a unit of work. With none left, this only scores the candidate. */
export function polish(
  pair: PackedPair,
  random: Random,
  budget: Budget,
  start: Candidate,
  finish: Finish,
): Scored<Candidate> {
  return new Polisher(pair, random, finish).run(start, budget);
}
