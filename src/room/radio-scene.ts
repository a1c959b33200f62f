import { z } from 'zod';
import { IrsdError } from '../core/errors.js';
import { squaredNorm, toVector, type ComplexList, type ComplexVector } from '../math/complex.js';
import { seededRandom, type Random } from '../math/random.js';
import { subcarriersOf } from '../model/band.js';
import { antennasOf, mapSurfaces, type BySurface, type Channel, type Owner } from '../model/channel.js';
import type { Pattern } from '../model/grouping.js';
import { ratesOf, type Listening, type Rates } from '../model/rates.js';
import type { Reading, ReadingKind } from '../model/reading.js';
import { mapReceivers, type ByReceiver, type ReceiverName } from '../model/receivers.js';
import { gainsLike } from './band-gains.js';
import { channelOf, listenersOf, mapLinks, withEveOf } from './listeners.js';
import { positionOf, type Point } from './positions.js';
import { simulateReading } from './readings.js';
import { sceneSchema, surveyOf, type SceneEquipment, type Survey } from './scene.js';

/** The `simulation` section of a config. */
export const simulationSchema = sceneSchema.safeExtend({
  channelFile: z.string().optional().describe('Take the true channel from this file, and not from the positions'),
  drift: z.number().min(0).max(1).default(0).describe('Relative change of every gain in each cycle'),
  readingNoiseDb: z.number().min(0).default(0.3).describe('Standard deviation of a power reading'),
  averages: z.number().positive().default(1).describe('Pilots averaged into one complex reading'),
  timingSamples: z
    .number()
    .min(0)
    .max(4096)
    .optional()
    .describe('Largest timing offset of an incoherent reading of a band; 2 by default'),
});

export type SimulationSettings = z.output<typeof simulationSchema>;

/** One Gauss-Markov step of relative size `drift`, which keeps the mean power that the link had at first, and its delays. */
function drifted<T extends ComplexVector>(
  gains: T,
  initial: ComplexVector,
  drift: number,
  room: Channel,
  random: Random,
): T {
  const kept = Math.sqrt(1 - drift * drift);
  const fresh = room.frequenciesHz
    ? gainsLike(initial, drift * drift, subcarriersOf(room), antennasOf(room), random)
    : random.complexGaussian(gains.re.length, (drift * drift * squaredNorm(initial)) / gains.re.length);
  const [re, im] = [gains.re.map((x, i) => kept * x + fresh.re[i]), gains.im.map((x, i) => kept * x + fresh.im[i])];
  return { ...gains, re, im };
}

/** The room: a true channel, and whatever the boards in it have latched. The controller sees only readings. */
export class RadioScene {
  private readonly patterns: BySurface<Pattern>;
  private readonly noise: ByReceiver<Random>;
  private readonly wander: Random;
  private current: Channel;
  private survey: Survey | undefined;
  private steps = 0;
  private eveAt: Point;
  private eveHeadsFor: Point | undefined;

  /** `equipment` is what `initial` was generated for. A channel from a file has none, and so has no places. */
  constructor(
    private initial: Channel,
    readonly settings: SimulationSettings,
    readonly equipment?: SceneEquipment,
  ) {
    this.current = initial;
    this.patterns = mapSurfaces(initial.surfaces, ({ grouping }) => grouping.elementOf.map(() => 0));
    this.noise = mapReceivers(initial.direct, (_, receiver) => seededRandom(settings.seed, 'reading noise', receiver));
    this.wander = seededRandom(settings.seed, 'drift');
    this.eveAt = positionOf(settings.positions, 'eve');
  }

  get channel(): Channel {
    return this.current;
  }

  get evePosition(): Point {
    return this.eveAt;
  }

  /** How often the room has drifted. */
  get age(): number {
    return this.steps;
  }

  latch(owner: Owner, cells: Pattern): void {
    this.patterns[owner] = cells;
  }

  read(receiver: ReceiverName, kind: ReadingKind, beamformer?: ComplexList): Reading {
    const { readingNoiseDb, averages, timingSamples } = this.settings;
    const options = { kind, beamformer, readingNoiseDb, averages, timingSamples };
    return simulateReading(this.current, this.patterns, receiver, options, this.noise[receiver]);
  }

  trueRates(beamformer: ComplexList, listening?: Listening): Rates {
    return ratesOf(this.current, this.patterns, toVector(beamformer), listening);
  }

  /** The true channel if Eve stood at `point`. */
  withEveAt(point: Point): Channel {
    return String(point) === String(this.eveAt) ? this.current : withEveOf(this.current, this.sampled([point]));
  }

  /** Bob as he is, and an eavesdropper with Eve's noise floor at each point, in a room that has drifted as far. */
  sampled(points: readonly Point[]): Channel {
    const { seed, drift } = this.settings;
    const fresh = this.surveyed(points);
    const sinceStart = Math.sqrt(1 - (1 - drift * drift) ** this.steps);
    const random = seededRandom(seed, 'drift elsewhere', this.steps, ...points.slice(0, 1).flat());
    const aged = this.steps === 0 ? fresh : mapLinks(fresh, (link) => drifted(link, link, sinceStart, fresh, random));
    const floors = mapReceivers(aged.noiseDbm, (floor) => ('eve' in this.noise ? this.current.noiseDbm.eve : floor));
    return channelOf({ ...listenersOf({ ...aged, noiseDbm: floors }), bob: [this.current, 'bob'] });
  }

  moveEve(point: Point): void {
    this.eveHeadsFor = undefined;
    if (String(point) === String(this.eveAt)) return;
    this.current = this.withEveAt(point);
    this.initial = withEveOf(this.initial, this.surveyed([point]));
    this.eveAt = point;
  }

  moveEveAfterCycle(point: Point): void {
    this.eveHeadsFor = point;
  }

  /** Ends a cycle. */
  advance(): void {
    if (this.eveHeadsFor) this.moveEve(this.eveHeadsFor);
    const { drift } = this.settings;
    if (drift === 0) return;
    const { direct, surfaces } = this.initial;
    this.steps++;
    this.current = mapLinks(this.current, (link, receiver, via) =>
      drifted(link, ((via && surfaces[via]?.cascade) ?? direct)[receiver], drift, this.initial, this.wander),
    );
  }

  private surveyed(points: readonly Point[]): Channel {
    if (!this.equipment) throw new IrsdError('bad-input', 'a room from a channel file has no positions');
    return (this.survey ??= surveyOf(this.settings, this.equipment))(points);
  }
}
