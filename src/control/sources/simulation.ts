import { IrsdError } from '../../core/errors.js';
import { channelToJson } from '../../formats/channel-file.js';
import { seededRandom, type Random } from '../../math/random.js';
import { regrouped, type Channel } from '../../model/channel.js';
import { FIXED } from '../../model/grouping.js';
import { uncertaintyOf, withError } from '../../room/channel-error.js';
import type { Bench } from '../bench/bench.js';
import { fitToBoards } from '../bench/channel-fit.js';
import type { LoopContext } from '../cycle/context.js';
import type { ChannelSource, KnownChannel, SourceRequest } from './source.js';

/** Eve's surface as one more wall: at rest, and part of the direct path. */
function withEveAtRest(channel: Channel): Channel {
  const cells = channel.surfaces.eve?.grouping.elementOf ?? [];
  const { direct } = regrouped(channel, 'eve', { elements: 0, elementOf: cells.map(() => FIXED) });
  return { ...channel, direct, surfaces: { bob: channel.surfaces.bob } };
}

/** Tells Alice the simulated room's own channel, as the paper assumes, or that channel with a stated error. */
export class SimulationSource implements ChannelSource {
  readonly live = false;
  known: KnownChannel | undefined;
  private told: { truth: Channel; eveAbsent?: boolean } | undefined;
  private readonly errors: Random;

  constructor(
    private readonly bench: Bench,
    private readonly error: number,
    seed: number,
    private readonly context: LoopContext,
  ) {
    this.errors = seededRandom(seed, "Alice's channel error");
  }

  update({ eveAbsent }: SourceRequest): Promise<void> {
    const truth = this.bench.scene?.channel;
    if (!truth) throw new IrsdError('bad-input', 'channel.source is simulation, which needs simulated receivers');
    const { clock, log } = this.context;
    const confirmedMs = clock.monotonicMs();
    if (this.known) this.known.confirmedMs = confirmedMs;
    if (this.told?.truth !== truth || this.told.eveAbsent !== eveAbsent) {
      const channel = this.believed(eveAbsent ? withEveAtRest(truth) : truth);
      const seq = log.append({ type: 'channel', source: 'simulation', channel: channelToJson(channel) });
      this.known = { channel, seq, confirmedMs };
      this.told = { truth, eveAbsent };
    }
    return Promise.resolve();
  }

  refresh(): void {
    this.told = undefined;
  }

  close(): void {
    this.told = undefined;
  }

  private believed(truth: Channel): Channel {
    const exact = fitToBoards(truth, 'simulation', this.bench.antennas, this.bench.surfaces);
    if (this.error === 0) return exact;
    return { ...withError(exact, this.error, this.errors), uncertainty: uncertaintyOf(exact, this.error) };
  }
}
