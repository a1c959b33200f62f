import type { Clock } from '../../core/clock.js';
import { promisedRate } from '../../model/design.js';
import type { SecrecyMap } from '../../room/map.js';
import { ComputeWorker } from '../compute/compute-worker.js';
import type { ControlLoop } from '../cycle/loop.js';
import type { Plan } from '../cycle/plan.js';

/** After each map, its worker rests this many times as long, so that a drifting room does not keep a core busy. */
const REST_RATIO = 4;

export interface RoomMap extends SecrecyMap {
  /** The seq of the design's event in the run log. */
  design: number;
  /** That design's rate. */
  promised: number;
}

/** Maps the simulated room on request, in a worker of its own, so that no cycle waits for it. */
export class RoomMapper {
  private readonly worker = new ComputeWorker();
  private latest: { plan: Plan; map: Promise<RoomMap>; restsUntilMs: number } | undefined;

  constructor(private readonly clock: Clock) {}

  /** Undefined without a design, a generated room or an Eve. While designs change fast, it may be of an earlier one. */
  async map(loop: ControlLoop | undefined): Promise<RoomMap | undefined> {
    const plan = loop?.plan;
    const { scene, surfaces } = loop?.rig.bench ?? {};
    if (!plan || !scene?.equipment || !('eve' in scene.channel.direct)) return undefined;
    const startMs = this.clock.monotonicMs();
    if (this.latest && (this.latest.plan === plan || startMs < this.latest.restsUntilMs)) return this.latest.map;

    const { settings, equipment, channel, evePosition } = scene;
    const [{ design, seq }, hostile] = [plan, surfaces?.eve?.grouping];
    const request = { scene: settings, equipment, channel, design, hostile };
    const map: Promise<RoomMap> = this.worker.run('map', request).then(
      (drawn): RoomMap => {
        const endMs = this.clock.monotonicMs();
        this.latest = { plan, map, restsUntilMs: endMs + REST_RATIO * (endMs - startMs) };
        const places = { ...drawn.places, eve: [evePosition[0], evePosition[1]] as [number, number] };
        return { ...drawn, places, design: seq, promised: promisedRate(design.rate) };
      },
      (error: unknown) => {
        this.latest = undefined;
        throw error;
      },
    );
    this.latest = { plan, map, restsUntilMs: Infinity };
    return map;
  }

  close(): Promise<void> {
    return this.worker.close();
  }
}
