import type { Attacker } from '../../attackers/attacker.js';
import { statedPatterns, type BenchConfig, type Config } from '../../config/schema.js';
import { sleep } from '../../core/clock.js';
import { hasCode } from '../../core/errors.js';
import type { Action, Design } from '../../model/design.js';
import { samePattern } from '../../model/grouping.js';
import { meanOfRates, type Rates } from '../../model/rates.js';
import { eavesdroppersOf } from '../../model/receivers.js';
import type { EventOf } from '../../runlog/records.js';
import { openBench } from '../bench/bench.js';
import { Gate } from '../permit/gate.js';
import type { Situation } from '../permit/permission.js';
import { permitSettings } from '../permit/settings.js';
import { Standing } from '../permit/standing.js';
import { openSource } from '../sources/open.js';
import type { ChannelSource, SourceRequest } from '../sources/source.js';
import type { LoopContext } from './context.js';
import { meanRates, measuredSpectrum, signalOf } from './measured-rates.js';
import { Opponent } from './opponent.js';
import type { Plan, Threat } from './plan.js';
import { Planner, replyTo } from './planner.js';
import { Rig } from './rig.js';

export type CycleResult = EventOf<'result'>;

/** What may change from one cycle to the next. A new `solver` object means solving afresh. */
export interface CycleSettings extends Pick<Config, 'solver' | 'hop'> {
  cycle: number;
  attacker: Attacker;
}

interface Round {
  measured?: Rates;
  truth?: Rates;
}

/** One bench, and the cycle on it: channel, design, board, Eve's move, measurement, transmitter. */
export class ControlLoop {
  private readonly planner: Planner;
  private readonly opponent: Opponent;
  private readonly standing: Standing;
  private lastMeasured: { plan: Plan; spectrum: Rates[] } | undefined;
  private preloaded: Plan | undefined;

  private constructor(
    readonly rig: Rig,
    readonly source: ChannelSource,
    config: BenchConfig,
    private readonly context: LoopContext,
  ) {
    const { follows, validForMs } = permitSettings(config);
    const { staleAfterMs = Infinity } = config.channel;
    this.planner = new Planner(rig, source, config.sounding.refits, context);
    this.opponent = new Opponent(rig, context);
    this.standing = new Standing(rig.bench, source, { follows, staleAfterMs }, context);
    source.arrivals?.subscribe(() => {
      void this.standing.rescore();
      context.onChannelArrived?.();
    });
    context.transmitter.watch({ situation: () => this.situation(), validForMs });
  }

  static async open(config: BenchConfig, context: LoopContext, signal?: AbortSignal): Promise<ControlLoop> {
    const gate = new Gate(context.transmitter, context.clock, permitSettings(config));
    // Opening a port resets some boards.
    await gate.take('the bench is being opened', signal);
    const bench = await openBench(config, { ...context, signal });
    try {
      const rig = new Rig(bench, gate, config.sounding.retries, context);
      return new ControlLoop(rig, await openSource(config, rig, context), config, context);
    } catch (error) {
      await bench.close();
      throw error;
    }
  }

  get plan(): Plan | undefined {
    return this.standing.plan;
  }

  /** The design's rates on each subcarrier, in its last round. */
  get measuredSpectrum(): Rates[] | undefined {
    return this.lastMeasured?.plan === this.plan ? this.lastMeasured?.spectrum : undefined;
  }

  /** Whether further rounds of readings could win the permission back. */
  get isInDoubt(): boolean {
    return !this.rig.bench.objection && this.standing.situation?.doubt !== undefined;
  }

  /** For boards that tell their size only once they are open. */
  checkPatterns(config: Config): void {
    for (const { owner, path, states } of statedPatterns(config)) this.rig.check(owner, states, path.join('.'));
  }

  /** A rate that was promised against another threat is off at once. */
  setThreat(threat: Threat): void {
    this.standing.setThreat(threat);
    this.context.transmitter.review();
  }

  /** Undefined when a live source has had no channel yet. */
  async cycle(settings: CycleSettings, signal?: AbortSignal): Promise<CycleResult | undefined> {
    const { clock, log, onActivity, transmitter } = this.context;
    const startMs = clock.monotonicMs();
    log.append({ type: 'cycle', cycle: settings.cycle });
    this.setThreat(settings.solver);
    const plan = await this.updatePlan(settings, signal);
    if (!plan) return undefined;

    onActivity?.({ phase: 'playing' });
    const { method, mix } = plan.design;
    const rounds = mix ? await this.hop(plan, mix, settings, signal) : [await this.hold(plan, settings, signal)];
    transmitter.review();
    const { rate, eavesdroppers, limitedBy, gainDb } = transmitter.published ?? plan.design;
    const { holds, reason } = transmitter.certificate;
    const result: CycleResult = {
      type: 'result',
      cycle: settings.cycle,
      method,
      design: plan.seq,
      rate,
      transmit: holds,
      ...(reason !== undefined && { reason }),
      ...(eavesdroppers !== undefined && { eavesdroppers }),
      ...(limitedBy !== undefined && { limitedBy }),
      ...(gainDb !== undefined && { gainDb }),
      measured: meanRates(rounds.map(({ measured }) => measured)),
      truth: meanRates(rounds.map(({ truth }) => truth)),
      durationMs: clock.monotonicMs() - startMs,
    };
    log.append(result);
    this.rig.bench.scene?.advance();
    return result;
  }

  /** After a cycle was cut short, puts the design back, with its rates on the newest channel. */
  async restore(signal?: AbortSignal): Promise<void> {
    const { plan, rig } = this;
    if (!plan) return;
    if (plan.design.mix) return rig.gate.withhold('irsd is not hopping at present');
    try {
      await rig.apply('bob', plan.design.states, 'design', signal);
      await this.standing.rescore();
      rig.gate.release();
    } catch (error) {
      // The design stays withdrawn, and the board or the broker has logged its own fault.
      if (!hasCode(error, 'timeout', 'link', 'board', 'stopped')) throw error;
    }
  }

  /** Withdraws the design for this reason, unless it is to be left standing. */
  async close(reason: string | { leaveStanding: true } = 'the bench is closed'): Promise<void> {
    this.context.transmitter.unwatch(typeof reason === 'string' ? reason : undefined);
    this.source.close();
    await this.standing.close();
    await this.rig.bench.close();
  }

  private situation(): Situation | undefined {
    const { gate, held, bench } = this.rig;
    const { board } = bench.surfaces.bob;
    const { situation } = this.standing;
    const known = { ready: board.status().state === 'ready', held: held.bob, knownUntilMs: board.knownUntilMs() };
    return situation && { ...situation, busy: gate.busy, board: known };
  }

  private async updatePlan({ solver, attacker }: CycleSettings, signal?: AbortSignal): Promise<Plan | undefined> {
    const { plan: last, rig, source } = this;
    await source.update({
      standing: last && last.known === source.known ? this.trackerOf(last, signal) : undefined,
      soundsEve: rig.bench.surfaces.eve !== undefined && !attacker.hidesInTraining,
      eveAbsent: attacker.absent,
      outage: solver.outage,
      signal,
    });
    this.context.transmitter.review();
    const { known } = source;
    if (!known || (known === last?.known && solver === last.settings && !this.standing.isRefuted)) return last;
    const plan = await this.planner.plan(known, solver, last, signal);
    rig.gate.withhold('the design is changing');
    this.standing.adopt(plan);
    return plan;
  }

  /** Measures the design where it stands: of a mix, the draw that the board still holds. */
  private trackerOf(plan: Plan, signal?: AbortSignal): SourceRequest['standing'] {
    const { rig, standing } = this;
    const action = plan.design.mix?.find(({ states }) => samePattern(states, rig.held.bob ?? [])) ?? plan.design;
    return async () => {
      const measurement = await rig.measureAction(action, replyTo(plan, rig), 'tracking', signal);
      return { measurement, contradicts: standing.weigh(measurement, action, false) !== undefined };
    };
  }

  /** A new design is offered only once it has been measured under Eve's answer. */
  private async hold(plan: Plan, { attacker }: CycleSettings, signal?: AbortSignal): Promise<Round> {
    await this.rig.apply('bob', plan.design.states, 'design', signal);
    await this.standing.rescore();
    if (this.standing.hasPlayed) this.rig.gate.release();
    const round = await this.playRound(plan, plan.design, attacker, signal);
    this.rig.gate.release();
    return round;
  }

  private async hop(
    plan: Plan,
    mix: NonNullable<Design['mix']>,
    { attacker, hop: { dwellMs, perCycle } }: CycleSettings,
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
