import { hasCode } from '../../core/errors.js';
import { compareWithPrediction } from '../../estimation/errors/agreement.js';
import { promisedRate } from '../../model/design.js';
import type { Pattern } from '../../model/grouping.js';
import { receiversOf } from '../../model/receivers.js';
import type { SolveProgress, SolverSettings } from '../../solvers/options.js';
import type { ChannelSource, KnownChannel } from '../sources/source.js';
import type { LoopContext } from './context.js';
import { signalRates } from './measured-rates.js';
import { rescored, type Plan } from './plan.js';
import type { Measurement, Rig } from './rig.js';

interface Checked extends Plan {
  check: NonNullable<Plan['check']>;
  measuredSecrecy: number;
}

/** Eve's predicted reply, where irsd can play it. */
export function replyTo({ design, known }: Plan, rig: Rig): Pattern | undefined {
  return known.channel.surfaces.eve && rig.bench.surfaces.eve && design.eveStates;
}

/** Solves, measures the result, and refits while prediction and measurement disagree. */
export class Planner {
  constructor(
    private readonly rig: Rig,
    private readonly source: ChannelSource,
    private readonly refits: number,
    private readonly context: LoopContext,
  ) {}

  async plan(known: KnownChannel, settings: SolverSettings, last?: Plan, signal?: AbortSignal): Promise<Plan> {
    const first = await this.solve(known, settings, last?.settings === settings ? last : undefined, signal);
    const { receivers, surfaces } = this.rig.bench;
    // A surface that is modelled but not driven is in an unknown state, so nothing can be predicted.
    if (!receivers || (known.channel.surfaces.eve && !surfaces.eve)) return first;

    let latest = await this.check(first, signal);
    let best = latest;
    for (let refit = 0; refit < this.refits && !latest.check.agrees; refit++) {
      const better = await this.refit(latest.check.measurement, signal);
      if (!better) break;
      latest = await this.check(await this.solve(better, settings, latest, signal), signal);
      if (latest.measuredSecrecy >= best.measuredSecrecy) best = latest;
    }
    // An earlier design may have measured best. Its rates are then stated for the channel as it is now known.
    const plan = best === latest ? best : await rescored(best, latest.known, this.source, this.context, signal);
    // Otherwise a slow estimate and solve would leave the design stale before it was ever offered.
    if (latest.check.agrees) latest.known.confirmedMs = this.context.clock.monotonicMs();
    else this.warn(plan, best.measuredSecrecy);
    return plan;
  }

  private async solve(known: KnownChannel, settings: SolverSettings, from?: Plan, signal?: AbortSignal): Promise<Plan> {
    const { compute, designer, log, onActivity } = this.context;
    onActivity?.({ phase: 'solving' });
    const onProgress = ({ fraction }: SolveProgress): void => onActivity?.({ phase: 'solving', fraction });
    const input = { channel: known.channel, settings, warmStart: from?.design };
    const design = await (designer?.(known.channel, from?.design, signal) ??
      compute('solve', input, { signal, onProgress }));
    const solver = designer ? undefined : settings;
    const channel = this.source.seqOf?.(known) ?? known.seq;
    const seq = log.append({ type: 'design', channel, design, solver, warmStart: from?.seq });
    return { design, seq, known, settings };
  }

  private async check(plan: Plan, signal?: AbortSignal): Promise<Checked> {
    const [{ design }, { channel }] = [plan, plan.known];
    const measurement = await this.rig.measureAction(design, replyTo(plan, this.rig), 'verification', signal);
    // No eavesdropper on the bench stands where one of a zone's samples was taken.
    const predictable = design.outage === undefined ? measurement.readings : { bob: measurement.readings.bob };
    const receivers = compareWithPrediction(channel, { ...measurement, readings: predictable }, this.rig.kinds);
    this.context.log.append({ type: 'check', design: plan.seq, reading: measurement.seq, receivers });
    const agrees = receiversOf(measurement.readings).every((name) => receivers[name]?.agrees !== false);
    const measuredSecrecy = signalRates(measurement, design, channel.noiseDbm).secrecy;
    return { ...plan, check: { measurement, agrees }, measuredSecrecy };
  }

  private async refit(measurement: Measurement, signal?: AbortSignal): Promise<KnownChannel | undefined> {
    try {
      return await this.source.refit?.(measurement, signal);
    } catch (error) {
      if (!hasCode(error, 'estimation')) throw error;
      this.context.log.append({ type: 'fault', source: 'refit', cause: error.message, recovery: 'sound again' });
      this.source.refresh();
      return undefined;
    }
  }

  private warn({ design }: Plan, measuredSecrecy: number): void {
    const message =
      `the design does not measure as predicted: ${measuredSecrecy.toFixed(2)} bit/s/Hz measured, ` +
      `${promisedRate(design.rate).toFixed(2)} promised. The channel may be wrong or changing`;
    this.context.log.append({ type: 'warning', message });
  }
}
