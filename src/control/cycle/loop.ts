import { statedPatterns, type BenchConfig, type Config } from '../../config/schema.js';
import { hasCode } from '../../core/errors.js';
import { samePattern } from '../../model/grouping.js';
import type { Rates } from '../../model/rates.js';
import type { EventOf } from '../../runlog/records.js';
import { openBench } from '../bench/bench.js';
import { Gate } from '../permit/gate.js';
import type { Situation } from '../permit/permission.js';
import { permitSettings } from '../permit/settings.js';
import { Standing } from '../permit/standing.js';
import { openSource } from '../sources/open.js';
import type { ChannelSource, SourceRequest } from '../sources/source.js';
import type { LoopContext } from './context.js';
import { meanRates } from './measured-rates.js';
import type { Plan, Threat } from './plan.js';
import { Planner, replyTo } from './planner.js';
import { Rig } from './rig.js';
import { Rounds, type RoundSettings } from './rounds.js';

export type CycleResult = EventOf<'result'>;

/** What may change from one cycle to the next. A new `solver` object means solving afresh. */
export interface CycleSettings extends Pick<Config, 'solver'>, RoundSettings {
  cycle: number;
}

/** One bench, and the cycle on it: channel, design, board, Eve's move, measurement, transmitter. */
export class ControlLoop {
  private readonly planner: Planner;
  private readonly rounds: Rounds;
  private readonly standing: Standing;

  private constructor(
    readonly rig: Rig,
    readonly source: ChannelSource,
    config: BenchConfig,
    private readonly context: LoopContext,
  ) {
    const { follows, validForMs } = permitSettings(config);
    const { staleAfterMs = Infinity } = config.channel;
    this.planner = new Planner(rig, source, config.sounding.refits, context);
    this.standing = new Standing(rig.bench, source, { follows, staleAfterMs }, context);
    this.rounds = new Rounds(rig, source, this.standing, context);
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
    return this.rounds.lastMeasured?.plan === this.plan ? this.rounds.lastMeasured?.spectrum : undefined;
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
    const rounds = mix
      ? await this.rounds.hop(plan, mix, settings, signal)
      : [await this.rounds.hold(plan, settings, signal)];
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
}
