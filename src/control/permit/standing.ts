import { isDeepStrictEqual } from 'node:util';
import { hasCode, messageOf } from '../../core/errors.js';
import { toVector } from '../../math/complex.js';
import type { Channel } from '../../model/channel.js';
import { promisedRate, type Action, type Design } from '../../model/design.js';
import { ratesOf } from '../../model/rates.js';
import { eavesdroppersOf } from '../../model/receivers.js';
import { appendQuietly } from '../../runlog/recorder.js';
import type { Bench } from '../bench/bench.js';
import type { LoopContext } from '../cycle/context.js';
import { signalOf, type SignalReadings } from '../cycle/measured-rates.js';
import { rescored, threatOf, type Plan, type Threat } from '../cycle/plan.js';
import type { ChannelSource } from '../sources/source.js';
import { Evidence, type Claim } from './evidence.js';
import { observe, type Observation } from './observation.js';
import type { Situation } from './permission.js';
import type { PermitSettings } from './settings.js';

/** The design that is on the board or on its way there, kept scored on the newest channel and against its readings. */
export class Standing {
  private readonly evidence = new Evidence();
  private solved: Plan | undefined;
  /** The same action as `solved`, with its newest rates. */
  private scored: Plan | undefined;
  private played = false;
  private threat: Threat = {};
  private scoring = Promise.resolve();
  private readonly closing = new AbortController();

  constructor(
    private readonly bench: Bench,
    private readonly source: ChannelSource,
    private readonly settings: Pick<PermitSettings, 'follows'> & { staleAfterMs: number },
    private readonly context: LoopContext,
  ) {}

  /** As it was solved. */
  get plan(): Plan | undefined {
    return this.solved;
  }

  /** Whether it has been measured under an answer of Eve's. */
  get hasPlayed(): boolean {
    return this.played;
  }

  get isContradicted(): boolean {
    return this.evidence.isContradicted;
  }

  /** Whether only a new design, with a new check, can win the permission back. */
  get isRefuted(): boolean {
    return this.evidence.isContradicted && !!this.scored && !this.claimOf(this.scored).measurable;
  }

  get situation(): Omit<Situation, 'busy' | 'board'> | undefined {
    if (!this.scored) return undefined;
    const { design, known } = this.scored;
    const { promised, doubt = this.bench.objection } = this.evidence.verdict;
    const channel = { scored: this.isScored, confirmedMs: known.confirmedMs, staleAfterMs: this.settings.staleAfterMs };
    return { design, promised, doubt, channel };
  }

  adopt(plan: Plan): void {
    [this.solved, this.scored, this.played] = [plan, plan, false];
    this.evidence.begin(this.claimOf(plan));
    if (plan.design.mix && plan.check?.agrees === false) this.evidence.suspect('the mix did not measure as predicted');
    if (plan.check && !plan.design.mix) this.weigh(plan.check.measurement, plan.design, false);
  }

  setThreat(settings: Threat): void {
    this.threat = threatOf(settings);
  }

  /** Gives the reason if the readings put the promise in doubt. */
  weigh(measured: SignalReadings, action: Action, inPlay: boolean): string | undefined {
    this.played ||= inPlay;
    if (!this.scored || (this.scored.design.mix && !inPlay)) return undefined;
    const { design, known } = this.scored;
    // The samples of a zone are not all promised to hear little.
    if (design.outage !== undefined && this.metersEveryone(known.channel)) return undefined;
    const observation = observe(known.channel, measured, signalOf(design, action));
    const doubt = this.evidence.add(withoutLuck(observation, design, action, known.channel), inPlay);
    this.context.transmitter.review();
    return doubt;
  }

  /** Scores the design on the newest channel, beside whatever the cycle is solving. Never rejects. */
  rescore(): Promise<void> {
    this.context.transmitter.review();
    return (this.scoring = this.scoring.then(() => this.scoreOnce()));
  }

  close(): Promise<void> {
    this.closing.abort();
    return this.scoring;
  }

  private get isScored(): boolean {
    const { scored, source } = this;
    if (!scored || scored.known !== source.known || source.hasNewer) return false;
    return isDeepStrictEqual(threatOf(scored.settings), this.threat);
  }

  private async scoreOnce(): Promise<void> {
    const { context, source, scored } = this;
    const { signal } = this.closing;
    if (!scored || this.isScored || signal.aborted) return;
    try {
      source.takeNewer?.();
      if (!source.known) return;
      const compute = context.spareCompute ?? context.compute;
      const settings = { ...scored.settings, colluding: undefined, outage: undefined, ...this.threat };
      const next = await rescored({ ...scored, settings }, source.known, source, { ...context, compute }, signal);
      if (scored !== this.scored) return;
      this.scored = next;
      this.evidence.restate(this.claimOf(next));
      context.transmitter.review();
    } catch (error) {
      if (hasCode(error, 'stopped')) return;
      const recovery = 'keep the design withdrawn';
      appendQuietly(context.log, { type: 'fault', source: 'scoring', cause: messageOf(error), recovery });
    }
  }

  private metersEveryone(channel: Channel): boolean {
    const { receivers } = this.bench;
    return receivers !== undefined && eavesdroppersOf(receivers).length === eavesdroppersOf(channel.direct).length;
  }

  private claimOf({ design, known: { channel } }: Plan): Claim {
    const { certified } = design.rate;
    const drawn = design.mix !== undefined;
    if (this.settings.follows === 'certified') {
      return { promised: certified, ceiling: certified, floor: 0, measurable: false, drawn };
    }
    const canAnswer = !!(channel.surfaces.eve ?? this.bench.surfaces.eve) || design.outage !== undefined;
    const cancelsNoise = !!design.colluding && !!design.noise;
    const measurable = this.metersEveryone(channel) && !canAnswer && !cancelsNoise && !drawn;
    const promised = promisedRate(design.rate);
    return { promised, ceiling: certified, floor: promised, measurable, drawn };
  }
}

/** Takes out how much better or worse than the mix's mean this draw was predicted to be. That is zero on average. */
function withoutLuck(observation: Observation, design: Design, drawn: Action, channel: Channel): Observation {
  if (!design.mix) return observation;
  const predicted = ({ states, beamformer, noise }: Action): number => {
    const patterns = { bob: states, eve: channel.surfaces.eve && design.eveStates };
    return ratesOf(channel, patterns, toVector(beamformer), { noise, colluding: design.colluding }).secrecy;
  };
  const luck = design.mix.reduce((rest, action) => rest - action.probability * predicted(action), predicted(drawn));
  return { rate: observation.rate - luck, shifted: (shift) => observation.shifted(shift) - luck };
}
