import { IrsdError } from '../../core/errors.js';
import { channelToJson } from '../../formats/channel-file.js';
import { seededRandom, type Random } from '../../math/random.js';
import { regrouped, type Channel } from '../../model/channel.js';
import { FIXED } from '../../model/grouping.js';
import { MAX_EAVESDROPPERS } from '../../model/limits.js';
import { uncertaintyOf, withError } from '../../room/channel-error.js';
import type { RadioScene } from '../../room/radio-scene.js';
import { zonePoints } from '../../room/scene.js';
import type { Bench } from '../bench/bench.js';
import { fitToBoards } from '../bench/channel-fit.js';
import type { LoopContext } from '../cycle/context.js';
import type { ChannelSource, KnownChannel, SourceRequest } from './source.js';

/** Enough for the stated rate to rest on several samples below it, and not on the single worst. */
const SAMPLES_IN_OUTAGE = 15;

/** Eve's surface as one more wall: at rest, and part of the direct path. */
function withEveAtRest(channel: Channel): Channel {
  const cells = channel.surfaces.eve?.grouping.elementOf ?? [];
  const { direct } = regrouped(channel, 'eve', { elements: 0, elementOf: cells.map(() => FIXED) });
  return { ...channel, direct, surfaces: { bob: channel.surfaces.bob } };
}

function zoneChannel(scene: RadioScene, outage: number): Channel {
  const enough = Math.min(MAX_EAVESDROPPERS, Math.ceil(SAMPLES_IN_OUTAGE / Math.min(outage, 0.1)));
  return scene.sampled(zonePoints(scene.settings, scene.settings.zone?.samples ?? enough));
}

/**
 * Tells Alice the simulated room's own channel, as the paper assumes, or that channel with a stated error. With an
 * outage she is told samples of the zone, and nothing of where Eve stands.
 */
export class SimulationSource implements ChannelSource {
  readonly live = false;
  known: KnownChannel | undefined;
  /** All that decided what she was last told. */
  private told: unknown[] | undefined;
  private readonly errors: Random;

  constructor(
    private readonly bench: Bench,
    private readonly error: number,
    seed: number,
    private readonly context: LoopContext,
  ) {
    this.errors = seededRandom(seed, "Alice's channel error");
  }

  update({ eveAbsent, outage }: SourceRequest): Promise<void> {
    const { scene } = this.bench;
    if (!scene) throw new IrsdError('bad-input', 'channel.source is simulation, which needs simulated receivers');
    const { clock, log } = this.context;
    const confirmedMs = clock.monotonicMs();
    if (this.known) this.known.confirmedMs = confirmedMs;
    // A room from a file brings its own samples.
    const isZone = outage !== undefined && scene.equipment !== undefined;
    const state = [isZone ? scene.age : scene.channel, eveAbsent, outage];
    if (!this.told?.every((part, n) => part === state[n])) {
      const truth = isZone ? zoneChannel(scene, outage) : scene.channel;
      const channel = this.believed(eveAbsent ? withEveAtRest(truth) : truth);
      const seq = log.append({ type: 'channel', source: 'simulation', channel: channelToJson(channel) });
      this.known = { channel, seq, confirmedMs };
      this.told = state;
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
