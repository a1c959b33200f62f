import { squaredMagnitude, type Complex } from '../../math/complex.js';
import type { Random } from '../../math/random.js';
import { mapSurfaces, OWNERS } from '../../model/channel.js';
import { levelsOf } from '../../model/codebook.js';
import { toPattern } from '../../model/grouping.js';
import type { Sounding } from '../../model/reading.js';
import { receiversOf, type ReceiverName } from '../../model/receivers.js';
import { Chain, take, type ChainState } from '../fits/chain.js';
import { observe } from '../fits/observations.js';
import { layoutOf, pathStates, type Layout } from '../fits/paths.js';
import { centreOf } from '../fits/centre.js';
import { surveyOf } from '../fits/survey.js';
import { pathsOf, type SoundingSetup } from '../setup.js';
import { levelOf } from './flipping.js';
import type { Probe } from './training.js';

/** Beyond these, choosing a probe would take longer than reading it. */
const MOST = { paths: 330, receivers: 4 };
const STATES = 12;
/** Until the readings hold this much signal for each path, in units of noise, a guess is worse than a random probe. */
const LEAST_SIGNAL = 1.5;
/** One probe in so many is turned by half a circle, in case the beam has grown against the direct path. */
const TURN_EVERY = 6;
/** How far a probe's channel lies from the posterior mean, towards a draw. */
const BOLDNESS = 0.8;

export const canClimb = (setup: SoundingSetup): boolean =>
  pathsOf(setup) <= MOST.paths && receiversOf(setup.kinds).length <= MOST.receivers;

/**
 * Thompson sampling, for one antenna: each probe is the best pattern for a channel that the readings so far leave possible. The readings
 * then grow stronger as it goes, and bear on the cells that are still in doubt, so few or faint ones go a long way.
 */
export class Climber {
  private readonly layout: Layout;
  private readonly states = new Map<ReceiverName, ChainState>();
  /** For each coming probe, each receiver's gains in units of its noise, Bob's first. */
  private waiting: Float64Array[][] = [];

  constructor(
    private readonly setup: SoundingSetup,
    private readonly random: Random,
  ) {
    const surfaces = mapSurfaces(setup.surfaces, (surface, owner) => ({ ...surface, owner }));
    this.layout = layoutOf(
      OWNERS.flatMap((owner) => surfaces[owner] ?? []),
      1,
    );
  }

  /** Changes Bob's pattern in a random probe. */
  next(probe: Probe, soundings: readonly Sounding[]): Probe {
    const signal = soundings.reduce((sum, { readings }) => sum + levelOf(this.setup, 'bob', readings.bob) - 1, 0);
    if (signal < LEAST_SIGNAL * this.layout.paths) return probe;
    if (this.waiting.length === 0) this.waiting = this.guess(soundings);
    const states = this.climb(this.waiting.pop() ?? [], pathStates(this.layout, probe.patterns));
    const levels = levelsOf(this.setup.surfaces.bob.codebook);
    const turn = soundings.length % TURN_EVERY === 0 ? levels >> 1 : 0;
    return {
      ...probe,
      patterns: {
        ...probe.patterns,
        bob: toPattern(
          this.setup.surfaces.bob.grouping,
          states.subarray(1).map((state) => (state + turn) % levels),
        ),
      },
    };
  }

  /** The more there is to fit, the more probes one fit serves. */
  private guess(soundings: readonly Sounding[]): Float64Array[][] {
    const count = Math.ceil(Math.max(soundings.length / 24, this.layout.paths / 100));
    const guesses = receiversOf(this.setup.kinds).map((receiver) => {
      const own = soundings.filter(({ readings }) => readings[receiver]);
      const observations = observe(this.setup, receiver, own, surveyOf(this.setup, own, this.layout));
      const chain = new Chain(observations);
      const run = chain.run(this.states.get(receiver) ?? chain.start(this.random), this.random);
      const states = take(run, Math.max(STATES, count), 3);
      this.states.set(receiver, states[states.length - 1]);
      const { centre, aligned } = centreOf(observations, states);
      const scale = 1 / Math.sqrt(observations.noise);
      return aligned
        .slice(-count)
        .map((gains) => gains.map((gain, at) => scale * (centre[at] + BOLDNESS * (gain - centre[at]))));
    });
    return guesses[0].map((_, at) => guesses.map((own) => own[at]));
  }

  /** Moves one of Bob's elements at a time, while that raises the secrecy rate. */
  private climb(channels: readonly Float64Array[], states: Uint8Array): Uint8Array {
    const { paths, surfaces } = this.layout;
    const added = (sums: Complex[], path: number, re: number, im: number): Complex[] =>
      channels.map((gains, k) => ({
        re: sums[k].re + gains[path] * re - gains[paths + path] * im,
        im: sums[k].im + gains[path] * im + gains[paths + path] * re,
      }));
    const score = ([bob, ...others]: Complex[]): number =>
      (1 + squaredMagnitude(bob)) / (1 + Math.max(0, ...others.map(squaredMagnitude)));
    let sums = channels.map((gains): Complex => ({ re: gains[0], im: gains[paths] }));
    for (const { features, firstPath, grouping } of surfaces) {
      for (let path = firstPath; path < firstPath + grouping.elements; path++)
        sums = added(sums, path, features.re[states[path]], features.im[states[path]]);
    }
    const [{ features, grouping }] = surfaces;
    for (let step = 0; step < 4 * grouping.elements; step++) {
      const path = 1 + (step % grouping.elements);
      for (let state = 0; state < features.re.length; state++) {
        const from = states[path];
        const moved = added(sums, path, features.re[state] - features.re[from], features.im[state] - features.im[from]);
        if (score(moved) > score(sums)) [sums, states[path]] = [moved, state];
      }
    }
    return states;
  }
}
