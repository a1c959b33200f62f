import type { BoardIdentity, BoardStatus } from '../../boards/board.js';
import type { Clock } from '../../core/clock.js';
import { toVector } from '../../math/complex.js';
import { effectiveGains, mapSurfaces, type BySurface } from '../../model/channel.js';
import type { Pattern } from '../../model/grouping.js';
import { ratesBySubcarrier, type Rates } from '../../model/rates.js';
import type { Plan } from '../cycle/plan.js';
import type { Activity } from '../cycle/context.js';
import type { ControlLoop, CycleResult } from '../cycle/loop.js';
import type { Certificate, PublishedDesign } from '../permit/transmitter.js';

export interface SurfaceStatus extends BoardIdentity, BoardStatus {
  /** The last acknowledged pattern. While `hopping`, Bob's is a secret draw. */
  pattern?: Pattern;
}

export interface Spectrum {
  frequenciesHz: number[];
  /** Under Eve's best reply. */
  predicted: Rates[];
  measured?: Rates[];
}

export interface DaemonStatus {
  runId: string;
  activity: Activity;
  paused: boolean;
  /** Cycles completed. */
  cycles: number;
  method: string;
  attacker: string;
  hopping: boolean;
  certificate: Certificate;
  design?: PublishedDesign;
  /** Since the channel was last confirmed. */
  channelAgeMs?: number;
  /** Absent while the bench is closed. */
  surfaces?: BySurface<SurfaceStatus>;
  broker?: { label: string; connected: boolean; problem?: string };
  /** Over a band: the design's rates on each subcarrier. */
  spectrum?: Spectrum;
  lastResult?: CycleResult;
  /** Why the last cycle failed, until one succeeds. */
  failure?: string;
}

const predictions = new WeakMap<Plan, Rates[]>();

function spectrumOf({ plan, measuredSpectrum }: ControlLoop): Spectrum | undefined {
  const frequenciesHz = plan?.design.frequenciesHz;
  if (!plan || !frequenciesHz) return undefined;
  const [{ design }, { channel }] = [plan, plan.known];
  const patterns = { bob: design.states, eve: channel.surfaces.eve && design.eveStates };
  const predicted =
    predictions.get(plan) ??
    ratesBySubcarrier(effectiveGains(channel, patterns), channel.noiseDbm, toVector(design.beamformer), design);
  predictions.set(plan, predicted);
  return { frequenciesHz, predicted, measured: measuredSpectrum };
}

export function benchStatus(
  loop: ControlLoop | undefined,
  clock: Clock,
): Pick<DaemonStatus, 'hopping' | 'channelAgeMs' | 'surfaces' | 'spectrum'> {
  if (!loop) return { hopping: false };
  const { rig, source, plan } = loop;
  return {
    hopping: plan?.design.mix !== undefined,
    spectrum: spectrumOf(loop),
    channelAgeMs: source.known && clock.monotonicMs() - source.known.confirmedMs,
    surfaces: mapSurfaces(rig.bench.surfaces, ({ board }, owner) => ({
      ...board.identity,
      ...board.status(),
      pattern: rig.held[owner],
    })),
  };
}
