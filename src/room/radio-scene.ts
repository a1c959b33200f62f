import { z } from 'zod';
import { squaredNorm, toVector, type ComplexList, type ComplexVector } from '../math/complex.js';
import { seededRandom, type Random } from '../math/random.js';
import { mapSurfaces, type BySurface, type Channel, type Owner } from '../model/channel.js';
import { ratesOf, type Listening, type Rates } from '../model/rates.js';
import { mapReceivers, type ByReceiver, type ReceiverName } from '../model/receivers.js';
import type { Pattern } from '../model/grouping.js';
import type { Reading, ReadingKind } from '../model/reading.js';
import { sceneSchema, type SceneEquipment } from './scene.js';
import { simulateReading } from './readings.js';

/** The `simulation` section of a config. */
export const simulationSchema = sceneSchema.extend({
  channelFile: z.string().optional().describe('Take the true channel from this file, and not from the positions'),
  drift: z.number().min(0).max(1).default(0).describe('Relative change of every gain in each cycle'),
  readingNoiseDb: z.number().min(0).default(0.3).describe('Standard deviation of a power reading'),
  averages: z.number().positive().default(1).describe('Pilots averaged into one complex reading'),
});

export type SimulationSettings = z.output<typeof simulationSchema>;

/** The room: a true channel, and whatever the boards in it have latched. The controller sees only readings. */
export class RadioScene {
  private readonly patterns: BySurface<Pattern>;
  private readonly noise: ByReceiver<Random>;
  private readonly wander: Random;
  private current: Channel;

  /** `equipment` is what `initial` was generated for. A channel from a file has none. */
  constructor(
    private readonly initial: Channel,
    private readonly settings: SimulationSettings,
    readonly equipment?: SceneEquipment,
  ) {
    this.current = initial;
    this.patterns = mapSurfaces(initial.surfaces, ({ grouping }) => grouping.elementOf.map(() => 0));
    this.noise = mapReceivers(initial.direct, (_, receiver) => seededRandom(settings.seed, 'reading noise', receiver));
    this.wander = seededRandom(settings.seed, 'drift');
  }

  get channel(): Channel {
    return this.current;
  }

  latch(owner: Owner, cells: Pattern): void {
    this.patterns[owner] = cells;
  }

  read(receiver: ReceiverName, kind: ReadingKind, beamformer?: ComplexList): Reading {
    const { readingNoiseDb, averages } = this.settings;
    const options = { kind, beamformer, readingNoiseDb, averages };
    return simulateReading(this.current, this.patterns, receiver, options, this.noise[receiver]);
  }

  trueRates(beamformer: ComplexList, listening?: Listening): Rates {
    return ratesOf(this.current, this.patterns, toVector(beamformer), listening);
  }

  /** One Gauss-Markov step, which keeps the mean power of every path. */
  advance(): void {
    if (this.settings.drift === 0) return;
    const { current, initial } = this;
    this.current = {
      ...current,
      direct: mapReceivers(current.direct, (gains, receiver) => this.drifted(gains, initial.direct[receiver])),
      surfaces: mapSurfaces(current.surfaces, (surface, owner) => ({
        ...surface,
        cascade: mapReceivers(surface.cascade, (gains, receiver) =>
          this.drifted(gains, (initial.surfaces[owner] ?? surface).cascade[receiver]),
        ),
      })),
    };
  }

  private drifted<T extends ComplexVector>(gains: T, initial: T): T {
    const { drift } = this.settings;
    const kept = Math.sqrt(1 - drift * drift);
    const fresh = this.wander.complexGaussian(
      gains.re.length,
      (drift * drift * squaredNorm(initial)) / gains.re.length,
    );
    const [re, im] = [gains.re.map((x, i) => kept * x + fresh.re[i]), gains.im.map((x, i) => kept * x + fresh.im[i])];
    return { ...gains, re, im };
  }
}
