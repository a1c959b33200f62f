import type { Attacker } from '../../attackers/attacker.js';
import { statedPatterns, type BenchConfig, type Config } from '../../config/schema.js';
import { sleep } from '../../core/clock.js';
import { hasCode } from '../../core/errors.js';
import type { Rates } from '../../model/rates.js';
import type { Action, Design } from '../../model/design.js';
import type { EventOf } from '../../runlog/records.js';
import { openBench } from '../bench/bench.js';
import type { LoopContext } from './context.js';
import { meanRates, measuredRates } from './measured-rates.js';
import { Opponent } from './opponent.js';
import { Planner, probeOf, type Plan } from './planner.js';
import { Rig } from './rig.js';
import { openSource } from '../sources/open.js';
import type { ChannelSource } from '../sources/source.js';

/** In bit/s/Hz: 3 dB between Bob and Eve, well beyond a receiver's noise. */
const SHORTFALL = 1;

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

/** One bench, and the cycle on it: channel, design, board, transmitter, Eve's move, measurement. */
export class ControlLoop {
  private readonly planner: Planner;
  private readonly opponent: Opponent;
  private current: Plan | undefined;
  private preloaded: Plan | undefined;
  private hops = 0;
  private warnedAbout: Plan | undefined;
  private exposed = false;
  private cancelExpiry = (): void => undefined;

  private constructor(
    readonly rig: Rig,
    readonly source: ChannelSource,
    private readonly config: BenchConfig,
    private readonly context: LoopContext,
  ) {
    this.planner = new Planner(rig, source, config.sounding.refits, context);
    this.opponent = new Opponent(rig, context);
  }

  static async open(config: BenchConfig, context: LoopContext, signal?: AbortSignal): Promise<ControlLoop> {
    const bench = await openBench(config, { ...context, signal });
    try {
      const rig = new Rig(bench, config.sounding.retries, context);
      context.transmitter.clear('board');
      return new ControlLoop(rig, await openSource(config, rig, context), config, context);
    } catch (error) {
      await bench.close();
      throw error;
    }
  }

  get plan(): Plan | undefined {
    return this.current;
  }

  /** For boards that tell their size only once they are open. */
  checkPatterns(config: Config): void {
    for (const { owner, path, states } of statedPatterns(config)) this.rig.check(owner, states, path.join('.'));
  }

  /** Undefined when a live source has had no channel yet. */
  async cycle(settings: CycleSettings, signal?: AbortSignal): Promise<CycleResult | undefined> {
    const { clock, log, onActivity } = this.context;
    const startMs = clock.monotonicMs();
    log.append({ type: 'cycle', cycle: settings.cycle });
    const plan = await this.updatePlan(settings, signal);
    if (!plan) return undefined;

    onActivity?.({ phase: 'playing' });
    const { method, rate, mix } = plan.design;
    const rounds = mix ? await this.hop(plan, mix, settings, signal) : [await this.hold(plan, settings, signal)];
    if (!mix) this.judge(plan, rounds[0]);
    const result: CycleResult = {
      type: 'result',
      cycle: settings.cycle,
      method,
      design: plan.seq,
      rate,
      transmit: this.context.transmitter.certificate.holds,
      measured: meanRates(rounds.map(({ measured }) => measured)),
      truth: meanRates(rounds.map(({ truth }) => truth)),
      durationMs: clock.monotonicMs() - startMs,
    };
    log.append(result);
    this.rig.bench.scene?.advance();
    return result;
  }

  /** After a cycle was cut short, puts the design back. It stays withdrawn unless its channel is still believed. */
  async restore(signal?: AbortSignal): Promise<void> {
    const plan = this.current;
    if (!plan || plan.design.mix) return;
    try {
      await this.rig.apply('bob', plan.design.states, 'design', signal);
      if (plan.known === this.source.known) this.announce(plan);
    } catch (error) {
      // The design stays withdrawn, and the board has logged its own fault.
      if (!hasCode(error, 'timeout', 'link', 'board', 'stopped')) throw error;
    }
  }

  async close(): Promise<void> {
    this.cancelExpiry();
    this.source.close();
    await this.rig.bench.close();
  }

  private async updatePlan({ solver, attacker }: CycleSettings, signal?: AbortSignal): Promise<Plan | undefined> {
    const last = this.current;
    const standing = last && last.known === this.source.known ? probeOf(last, this.rig) : undefined;
    const soundsEve = this.rig.bench.surfaces.eve !== undefined && !attacker.hidesInTraining;
    await this.source.update({ standing, soundsEve, eveAbsent: attacker.absent, signal });
    const { known } = this.source;
    if (known && (known !== last?.known || solver !== last.settings || last.refuted)) {
      this.current = await this.planner.plan(known, solver, last, signal);
    }
    return this.current;
  }

  private async hold(plan: Plan, { attacker }: CycleSettings, signal?: AbortSignal): Promise<Round> {
    await this.rig.apply('bob', plan.design.states, 'design', signal);
    this.announce(plan);
    return this.playRound(plan, plan.design, attacker, signal);
  }

  private async hop(
    plan: Plan,
    mix: NonNullable<Design['mix']>,
    { attacker, hop: { dwellMs, perCycle } }: CycleSettings,
    signal?: AbortSignal,
  ): Promise<Round[]> {
    const { clock, draws, log, transmitter } = this.context;
    if (this.preloaded !== plan) await this.prepareHopping(plan, mix, signal);
    const rounds = [];
    while (rounds.length < perCycle) {
      const index = draws.weighted(mix.map(({ probability }) => probability));
      const action = { states: mix[index].states, beamformer: mix[index].beamformer };
      log.append({ type: 'hop', design: plan.seq, index });
      await this.rig.apply('bob', action.states, 'hop', signal);
      this.announce(plan);
      const endMs = clock.monotonicMs() + dwellMs;
      transmitter.hop({ hop: this.hops++, ...action, startMs: clock.wallMs(), dwellMs });
      rounds.push(await this.playRound(plan, action, attacker, signal));
      if (clock.monotonicMs() < endMs) await sleep(clock, endMs - clock.monotonicMs(), signal);
      this.context.onActivity?.({ phase: 'playing', fraction: rounds.length / perCycle });
    }
    return rounds;
  }

  private async prepareHopping(plan: Plan, mix: readonly Action[], signal?: AbortSignal): Promise<void> {
    const { broker, log, transmitter } = this.context;
    const { board } = this.rig.bench.surfaces.bob;
    const links = [{ isPrivate: board.isPrivate, label: board.identity.label }, broker?.session];
    for (const link of this.preloaded ? [] : links) {
      if (link?.isPrivate !== false) continue;
      const message = `hopping over ${link.label}, which is not private: an Eve who reads the draws voids the rate. Use a cable or TLS`;
      log.append({ type: 'warning', message });
    }
    transmitter.object('moved', 'the design is changing');
    await board.preload(
      mix.map(({ states }) => states),
      signal,
    );
    this.preloaded = plan;
  }

  private async playRound(plan: Plan, action: Action, attacker: Attacker, signal?: AbortSignal): Promise<Round> {
    const eve = await this.opponent.play(attacker, plan, action, signal);
    const { receivers, scene } = this.rig.bench;
    if (!receivers) return {};
    const { beamformer } = action;
    const { readings } = await this.rig.measure(
      { patterns: { bob: action.states, eve }, beamformer },
      'design',
      signal,
    );
    return {
      measured: measuredRates(readings, beamformer, plan.known.channel.noiseDbm),
      truth: scene?.trueRates(beamformer),
    };
  }

  /** Tracking cannot see a surface that hides from it, but the rate measured in play does. */
  private judge(plan: Plan, { measured }: Round): void {
    const { certified, withinError: promised = certified } = plan.design.rate;
    const fellShort = measured !== undefined && measured.secrecy < promised - SHORTFALL;
    if (fellShort && this.warnedAbout !== plan) {
      const message =
        `measured ${measured.secrecy.toFixed(2)} bit/s/Hz in play, where ${promised.toFixed(2)} was certified: ` +
        'the channel is wrong, or something outside the model is at work';
      this.context.log.append({ type: 'warning', message });
      this.warnedAbout = plan;
    }
    const exposed = fellShort && measured.secrecy <= 0;
    if (exposed === this.exposed) return;
    this.exposed = exposed;
    this.announce(plan);
  }

  private announce({ design, known, refuted }: Plan): void {
    const { clock, transmitter } = this.context;
    const { staleAfterMs = Infinity } = this.config.channel;
    const leftMs = known.confirmedMs + staleAfterMs - clock.monotonicMs();
    const expire = (): void => transmitter.object('stale', `nothing has confirmed the channel for ${staleAfterMs} ms`);
    this.cancelExpiry();
    // Objections are raised before the design goes out and lifted after, so that no doubtful design is ever on offer.
    const doubted = refuted === true || (this.exposed && !design.mix);
    if (doubted) transmitter.object('refuted', 'the receivers measure no secrecy under this design');
    if (leftMs <= 0) expire();
    transmitter.announce(design);
    if (!doubted) transmitter.clear('refuted');
    if (leftMs > 0) transmitter.clear('stale');
    if (leftMs > 0 && leftMs < Infinity) this.cancelExpiry = clock.after(leftMs, expire);
  }
}
