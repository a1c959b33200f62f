import { hasCode } from '../../core/errors.js';
import { compareWithPrediction } from '../../estimation/errors/agreement.js';
import type { Probe } from '../../estimation/training/training.js';
import type { Design } from '../../model/design.js';
import type { SolveProgress, SolverSettings } from '../../solvers/options.js';
import type { LoopContext } from './context.js';
import { measuredRates } from './measured-rates.js';
import type { Measurement, Rig } from './rig.js';
import type { ChannelSource, KnownChannel } from '../sources/source.js';

/** A design, and what it was made from. */
export interface Plan {
  design: Design;
  /** Of the design's event in the run log. */
  seq: number;
  known: KnownChannel;
  settings: SolverSettings;
  /** The receivers contradicted the prediction, and showed no secrecy at all. */
  refuted?: boolean;
}

interface Trial {
  plan: Plan;
  measurement: Measurement;
  agrees: boolean;
  measuredSecrecy: number;
}

/** The design under Eve's predicted reply. */
export function probeOf({ design, known }: Plan, rig: Rig): Probe {
  const bob = design.states;
  const withEve = known.channel.surfaces.eve && rig.bench.surfaces.eve;
  return { patterns: withEve ? { bob, eve: design.eveStates } : { bob }, beamformer: design.beamformer };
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

    let latest = await this.measure(first, signal);
    let best = latest;
    for (let refit = 0; refit < this.refits && !latest.agrees; refit++) {
      const better = await this.refit(latest.measurement, signal);
      if (!better) break;
      latest = await this.measure(await this.solve(better, settings, latest.plan, signal), signal);
      if (latest.measuredSecrecy >= best.measuredSecrecy) best = latest;
    }
    // Otherwise a slow estimate and solve would leave the design stale before it was ever offered.
    if (latest.agrees) latest.plan.known.confirmedMs = this.context.clock.monotonicMs();
    const plan = best === latest ? best.plan : await this.rescore(best.plan, latest.plan.known, signal);
    return latest.agrees ? plan : this.doubt(plan, best.measuredSecrecy);
  }

  private async solve(known: KnownChannel, settings: SolverSettings, from?: Plan, signal?: AbortSignal): Promise<Plan> {
    const { compute, designer, log, onActivity } = this.context;
    onActivity?.({ phase: 'solving' });
    const onProgress = ({ fraction }: SolveProgress): void => onActivity?.({ phase: 'solving', fraction });
    const input = { channel: known.channel, settings, warmStart: from?.design };
    const design = await (designer?.(known.channel, from?.design, signal) ??
      compute('solve', input, { signal, onProgress }));
    const solver = designer ? undefined : settings;
    const seq = log.append({ type: 'design', channel: known.seq, design, solver, warmStart: from?.seq });
    return { design, seq, known, settings };
  }

  private async measure(plan: Plan, signal?: AbortSignal): Promise<Trial> {
    const { channel } = plan.known;
    const measurement = await this.rig.measure(probeOf(plan, this.rig), 'verification', signal);
    const receivers = compareWithPrediction(channel, measurement, this.rig.kinds);
    this.context.log.append({ type: 'check', design: plan.seq, reading: measurement.seq, receivers });
    const { secrecy } = measuredRates(measurement.readings, plan.design.beamformer, channel.noiseDbm);
    const agrees = Object.values(receivers).every((comparison) => comparison.agrees);
    return { plan, measurement, agrees, measuredSecrecy: secrecy };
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

  /** An earlier design measured best, so its rates are stated for the channel as it is now known. */
  private async rescore(plan: Plan, known: KnownChannel, signal?: AbortSignal): Promise<Plan> {
    const scored = await this.context.compute('evaluate', { channel: known.channel, action: plan.design }, { signal });
    const design = { ...scored, method: plan.design.method };
    const seq = this.context.log.append({ type: 'design', channel: known.seq, design, rescored: plan.seq });
    return { ...plan, design, seq, known };
  }

  private doubt(plan: Plan, measuredSecrecy: number): Plan {
    const message =
      `the design does not measure as predicted: ${measuredSecrecy.toFixed(2)} bit/s/Hz measured, ` +
      `${plan.design.rate.certified.toFixed(2)} certified. Trust the measurement; the channel may be wrong or changing`;
    this.context.log.append({ type: 'warning', message });
    return { ...plan, refuted: measuredSecrecy <= 0 };
  }
}
