import type { BoardIdentity, BoardStatus } from '../../boards/board.js';
import type { Clock } from '../../core/clock.js';
import { mapSurfaces, type BySurface } from '../../model/channel.js';
import type { Pattern } from '../../model/grouping.js';
import type { Activity } from '../cycle/context.js';
import type { ControlLoop, CycleResult } from '../cycle/loop.js';
import type { Certificate, PublishedDesign } from '../permit/transmitter.js';

export interface SurfaceStatus extends BoardIdentity, BoardStatus {
  /** The last acknowledged pattern. While `hopping`, Bob's is a secret draw. */
  pattern?: Pattern;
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
  lastResult?: CycleResult;
  /** Why the last cycle failed, until one succeeds. */
  failure?: string;
}

export function benchStatus(
  loop: ControlLoop | undefined,
  clock: Clock,
): Pick<DaemonStatus, 'hopping' | 'channelAgeMs' | 'surfaces'> {
  if (!loop) return { hopping: false };
  const { rig, source, plan } = loop;
  return {
    hopping: plan?.design.mix !== undefined,
    channelAgeMs: source.known && clock.monotonicMs() - source.known.confirmedMs,
    surfaces: mapSurfaces(rig.bench.surfaces, ({ board }, owner) => ({
      ...board.identity,
      ...board.status(),
      pattern: rig.held[owner],
    })),
  };
}
