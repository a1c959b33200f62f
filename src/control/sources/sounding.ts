import type { BenchConfig } from '../../config/schema.js';
import { IrsdError } from '../../core/errors.js';
import { hasDrifted } from '../../estimation/errors/agreement.js';
import { runCampaign } from '../../estimation/training/campaign.js';
import type { Estimate } from '../../estimation/estimate.js';
import type { SoundingSetup } from '../../estimation/training/training.js';
import { channelToJson } from '../../formats/channel-file.js';
import { seededRandom, type Random } from '../../math/random.js';
import { mapSurfaces, OWNERS, type Channel } from '../../model/channel.js';
import { levelsOf } from '../../model/codebook.js';
import { toPattern } from '../../model/grouping.js';
import type { Sounding } from '../../model/reading.js';
import type { LoopContext } from '../cycle/context.js';
import type { Measurement, Rig } from '../cycle/rig.js';
import type { ChannelSource, KnownChannel, SourceRequest } from './source.js';

/** Random probes silence Alice, so they run in one cycle of this many. */
const PROBE_EVERY = 10;
const PULSE_MS = 500;
/** After this, an estimate counts as wedged. */
const LONGEST_ESTIMATE_MS = 30 * 60_000;

interface Campaign {
  setup: SoundingSetup;
  measurements: Measurement[];
  startMs: number;
}

/** Sounds the surfaces, then probes cheaply in each cycle, and sounds again only once the channel has drifted. */
export class SoundingSource implements ChannelSource {
  readonly live = false;
  known: KnownChannel | undefined;
  private campaign: Campaign | undefined;
  private refreshWanted = false;
  private tracked = 0;
  private readonly random: Random;

  constructor(
    private readonly rig: Rig,
    private readonly config: Pick<BenchConfig, 'sounding' | 'tracking'>,
    private readonly context: LoopContext,
  ) {
    this.random = seededRandom(config.sounding.seed, 'tracking');
  }

  async update(request: SourceRequest): Promise<void> {
    const { known } = this;
    if (known && !this.isDue(request) && !(await this.drifted(known.channel, request))) {
      known.confirmedMs = this.context.clock.monotonicMs();
      return;
    }
    [this.known, this.refreshWanted] = [undefined, false];
    this.context.transmitter.review();
    this.campaign = await this.sound(request);
    await this.fit(this.campaign, request.signal);
  }

  refresh(): void {
    this.refreshWanted = true;
  }

  refit(measurement: Measurement, signal?: AbortSignal): Promise<KnownChannel> {
    if (!this.campaign) throw new IrsdError('conflict', 'there is no sounding to add a reading to');
    this.campaign.measurements.push(measurement);
    return this.fit(this.campaign, signal);
  }

  close(): void {
    this.campaign = undefined;
  }

  private isDue({ soundsEve }: SourceRequest): boolean {
    const { enabled, maxAgeMs = Infinity } = this.config.tracking;
    if (!this.campaign || !enabled || this.refreshWanted) return true;
    const ageMs = this.context.clock.monotonicMs() - this.campaign.startMs;
    return ageMs > maxAgeMs || soundsEve !== (this.campaign.setup.surfaces.eve !== undefined);
  }

  private async drifted(channel: Channel, { standing, signal }: SourceRequest): Promise<boolean> {
    this.context.onActivity?.({ phase: 'tracking' });
    const { probes, probeEvery = PROBE_EVERY } = this.config.tracking;
    const own = await standing?.();
    if (own?.contradicts) return true;
    const measurements = own ? [own.measurement] : [];
    const count = !own ? probes + 1 : ++this.tracked % probeEvery === 0 ? probes : 0;
    for (let probe = 0; probe < count; probe++) {
      const patterns = mapSurfaces(channel.surfaces, ({ grouping, codebook }) =>
        toPattern(grouping, this.random.pattern(grouping.elements, levelsOf(codebook))),
      );
      measurements.push(
        await this.rig.measure({ patterns, beamformer: own?.measurement.beamformer }, 'tracking', signal),
      );
    }
    return hasDrifted(channel, measurements, this.rig.kinds);
  }

  private async sound({ soundsEve, signal }: SourceRequest): Promise<Campaign> {
    const { clock, onActivity } = this.context;
    const { antennas, frequenciesHz, powerDbm, noiseDbm, surfaces } = this.rig.bench;
    const sounded = soundsEve ? surfaces : { bob: surfaces.bob };
    const models = mapSurfaces(sounded, ({ codebook, bandCodebooks, grouping }) => ({
      codebook,
      bandCodebooks,
      grouping,
    }));
    const setup = { surfaces: models, antennas, frequenciesHz, powerDbm, noiseDbm, kinds: this.rig.kinds };
    const { sounding } = this.config;
    const startMs = clock.monotonicMs();
    const measurements = await runCampaign(setup, sounding, {
      measure: (probe, done, total) => {
        const remainingMs = done > 0 ? ((clock.monotonicMs() - startMs) / done) * (total - done) : undefined;
        onActivity?.({ phase: 'sounding', fraction: done / total, remainingMs });
        return this.rig.measure(probe, 'training', signal);
      },
      estimate: (soundings) => this.estimate(setup, soundings, signal),
    });
    return { setup, measurements, startMs };
  }

  private async fit({ setup, measurements }: Campaign, signal?: AbortSignal): Promise<KnownChannel> {
    const { clock, log } = this.context;
    const { seed, bestEffort } = this.config.sounding;
    const confirmedMs = clock.monotonicMs();
    const { channel, warnings } = await this.estimate(setup, measurements, signal);
    for (const message of warnings) log.append({ type: 'warning', message });
    const surfaces = OWNERS.filter((owner) => setup.surfaces[owner]);
    const fit = { readings: measurements.map(({ seq }) => seq), surfaces, seed, bestEffort };
    const seq = log.append({ type: 'channel', source: 'sounding', channel: channelToJson(channel), fit });
    return (this.known = { channel, seq, confirmedMs });
  }

  /** An estimate tells no progress, so the loop vouches for it, and the watchdog does not end a long one. */
  private async estimate(setup: SoundingSetup, soundings: Sounding[], signal?: AbortSignal): Promise<Estimate> {
    const { clock, compute, onActivity } = this.context;
    const stuckMs = clock.monotonicMs() + LONGEST_ESTIMATE_MS;
    let cancel = (): void => undefined;
    const pulse = (): void => {
      onActivity?.({ phase: 'estimating' });
      if (clock.monotonicMs() < stuckMs) cancel = clock.after(PULSE_MS, pulse);
    };
    pulse();
    try {
      const { seed, bestEffort } = this.config.sounding;
      return await compute('estimate', { setup, soundings, seed, bestEffort }, { signal });
    } finally {
      cancel();
    }
  }
}
