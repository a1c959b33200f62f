import type { Attacker } from '../../attackers/attacker.js';
import type { Config } from '../../config/schema.js';
import { sleep } from '../../core/clock.js';
import type { Action, Design } from '../../model/design.js';
import { meanOfRates, type Rates } from '../../model/rates.js';
import { eavesdroppersOf } from '../../model/receivers.js';
import type { Standing } from '../permit/standing.js';
import type { ChannelSource } from '../sources/source.js';
import type { LoopContext } from './context.js';
import { measuredSpectrum, signalOf } from './measured-rates.js';
import { Opponent } from './opponent.js';
import type { Plan } from './plan.js';
import type { Rig } from './rig.js';

export interface RoundSettings extends Pick<Config, 'hop'> {
  attacker: Attacker;
}

interface Round {
  measured?: Rates;
  truth?: Rates;
}

/** Plays a design: puts it or its draws on the board, lets Eve answer, and measures the result. */
export class Rounds {
  lastMeasured: { plan: Plan; spectrum: Rates[] } | undefined;
  private readonly opponent: Opponent;
  private preloaded: Plan | undefined;

  constructor(
    private readonly rig: Rig,
    private readonly source: ChannelSource,
    private readonly standing: Standing,
    private readonly context: LoopContext,
  ) {
    this.opponent = new Opponent(rig, context);
  }

  /** A new design is offered only once it has been measured under Eve's answer. */
  async hold(plan: Plan, { attacker }: RoundSettings, signal?: AbortSignal): Promise<Round> {
    await this.rig.apply('bob', plan.design.states, 'design', signal);
    await this.standing.rescore();
    if (this.standing.hasPlayed) this.rig.gate.release();
    const round = await this.playRound(plan, plan.design, attacker, signal);
    this.rig.gate.release();
    return round;
  }

  async hop(
    plan: Plan,
    mix: NonNullable<Design['mix']>,
    { attacker, hop: { dwellMs, perCycle } }: RoundSettings,
    signal?: AbortSignal,
  ): Promise<Round[]> {
    const { clock, draws, log } = this.context;
    if (this.preloaded !== plan) await this.prepareHopping(plan, mix, signal);
    await this.standing.rescore();
    const rounds = [];
    while (rounds.length < perCycle) {
      const index = draws.weighted(mix.map(({ probability }) => probability));
      const { states, beamformer, noise } = mix[index];
      const action = { states, beamformer, ...(noise && { noise }) };
      log.append({ type: 'hop', design: plan.seq, index });
      await this.rig.apply('bob', states, 'hop', signal);
      this.rig.gate.release();
      const endMs = clock.monotonicMs() + dwellMs;
      this.rig.gate.grantHop(action, dwellMs);
      rounds.push(await this.playRound(plan, action, attacker, signal));
      if (clock.monotonicMs() < endMs) await sleep(clock, endMs - clock.monotonicMs(), signal);
      this.context.onActivity?.({ phase: 'playing', fraction: rounds.length / perCycle });
    }
    return rounds;
  }

  private async prepareHopping(plan: Plan, mix: readonly Action[], signal?: AbortSignal): Promise<void> {
    const { broker, log } = this.context;
    const { board } = this.rig.bench.surfaces.bob;
    const links = [{ isPrivate: board.isPrivate, label: board.identity.label }, broker?.session];
    for (const link of this.preloaded ? [] : links) {
      if (link?.isPrivate !== false) continue;
      const message = `hopping over ${link.label}, which is not private: an Eve who reads the draws voids the rate. Use a cable or TLS`;
      log.append({ type: 'warning', message });
    }
    await board.preload(
      mix.map(({ states }) => states),
      signal,
    );
    this.preloaded = plan;
  }

  private async playRound(plan: Plan, action: Action, attacker: Attacker, signal?: AbortSignal): Promise<Round> {
    const [{ design }, { channel }] = [plan, plan.known];
    const eve = await this.opponent.play(attacker, plan, action, signal);
    const { receivers, scene } = this.rig.bench;
    if (!receivers) return {};
    const measurement = await this.rig.measureAction(action, eve, 'design', signal);
    const hadPlayed = this.standing.hasPlayed;
    const doubt = this.standing.weigh(measurement, action, true);
    if (doubt !== undefined) {
      const message = `${doubt}: the channel is wrong, or something outside the model is at work`;
      this.context.log.append({ type: 'warning', message });
      // A design that has measured well before shows that the room has changed since.
      if (hadPlayed && this.standing.isContradicted && this.source.refit) this.source.refresh();
    }
    const sent = signalOf(design, action);
    // With an eavesdropper left out, the readings would pass for more secrecy than there is.
    const needed = design.outage === undefined ? eavesdroppersOf(channel.direct).length : 1;
    const isWhole = eavesdroppersOf(receivers).length >= needed;
    const spectrum = isWhole ? measuredSpectrum(measurement, sent, channel.noiseDbm) : undefined;
    this.lastMeasured = spectrum && { plan, spectrum };
    return { measured: spectrum && meanOfRates(spectrum), truth: scene?.trueRates(action.beamformer, sent) };
  }
}
