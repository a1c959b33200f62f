import { z } from 'zod';
import { dbToRatio, ratioToDb } from '../math/units.js';
import type { Band } from '../model/band.js';
import type { BySurface, Owner } from '../model/channel.js';
import type { Codebook } from '../model/codebook.js';
import { MAX_EAVESDROPPERS } from '../model/limits.js';
import { pointSchema, positionsSchema } from './positions.js';
import { regionSchema } from './region.js';

const MAX_SCATTERERS = 1000;
const CORRELATION = 0.5;
const MAX_TAPS = 64;

const share = z.number().min(0).max(1);
const spacing = z.number().positive().max(100);

const arraySchema = z
  .strictObject({
    facingDeg: z.number().min(-360).max(360).optional().describe('Where its front points: 0 is along x, 90 along y'),
    tiltDeg: z.number().min(-90).max(90).default(0).describe('Above the horizon'),
    spacingM: z
      .union([spacing, z.tuple([spacing, spacing])])
      .optional()
      .describe('Between neighbours, or [across, down]; half a wavelength by default'),
  })
  .prefault({});

const geometrySchema = z.strictObject({
  carrierHz: z
    .number()
    .min(1e6, 'expected a frequency in Hz, such as 5.3e9')
    .max(1e13)
    .optional()
    .describe('By default the centre of the band, or 5.3e9'),
  scatterers: z
    .union([z.int().min(0).max(MAX_SCATTERERS), z.array(pointSchema).max(MAX_SCATTERERS)])
    .default(40)
    .describe('How many to strew over the area, or where each is'),
  area: regionSchema.optional().describe("Where scatterers are strewn; by default around Alice and Bob's surface"),
  lineOfSight: z
    .strictObject({ direct: share.default(0.5), reflected: share.default(0.8) })
    .prefault({})
    .describe("The share of a link's power that comes straight: from Alice to a receiver, and to or from a surface"),
  alice: arraySchema,
  bobSurface: arraySchema,
  eveSurface: arraySchema,
});

export const delaysSchema = z.strictObject({
  taps: z.int().min(1).max(MAX_TAPS).default(4),
  spacingS: z.number().positive().max(1e-3, 'expected seconds, such as 50e-9').default(50e-9),
  decayDb: z.number().min(0).max(100).default(3).describe('From one tap to the next'),
});

/** A simulated room. The defaults are the paper's figures, at positions of our own. */
export const sceneSchema = z
  .strictObject({
    seed: z.int().min(0).default(1),
    positions: positionsSchema,
    gainAt1mDb: z.number().default(-30),
    directExponent: z.number().min(0).default(4),
    reflectedExponent: z.number().min(0).default(2).describe('For each of the two hops'),
    ricianK: z.number().min(0).default(0).describe('Line-of-sight over scattered power; 0 is Rayleigh fading'),
    correlation: z
      .number()
      .min(0)
      .lt(1)
      .default(CORRELATION)
      .describe('Between neighbours at both ends of Alice-surface links'),
    delays: delaysSchema.optional().describe('Over a band: the echoes of a room with no geometry'),
    bandwidthHz: z.number().positive().default(5e6),
    noiseDensityDbmPerHz: z.number().default(-174),
    geometry: geometrySchema.optional().describe('Trace paths through the room, in place of drawing each gain'),
    zone: regionSchema
      .extend({ samples: z.int().min(1).max(MAX_EAVESDROPPERS).optional().describe('Positions that Alice is told of') })
      .optional()
      .describe('Where Eve may be; by default a square around her'),
  })
  .superRefine(({ geometry, ricianK, correlation, delays }, context) => {
    if (!geometry) return;
    const refuse = (key: string, instead: string): void =>
      context.addIssue({ code: 'custom', path: [key], message: `expected nothing beside "geometry", ${instead}` });
    if (ricianK !== 0) refuse('ricianK', 'which has lineOfSight for this');
    if (correlation !== CORRELATION) refuse('correlation', 'where it follows from the spacing');
    if (delays) refuse('delays', 'where they follow from the paths');
  });

export type Scene = z.output<typeof sceneSchema>;
export type Geometry = z.output<typeof geometrySchema>;

export interface SceneEquipment extends Band {
  antennas: number;
  powerDbm: number;
  /** 1 by default. */
  eavesdroppers?: number;
  /** Cells count row by row, as seen from the front. A number as codebook means that many ideal levels. */
  surfaces: BySurface<{ cells: number; columns?: number; codebook: Codebook | number; bandCodebooks?: Codebook[] }>;
}

/** What sends or reflects. */
export type Radiator = 'alice' | `${Owner}Surface`;

export function elementsOf({ antennas, surfaces }: SceneEquipment, radiator: Radiator): number {
  return radiator === 'alice' ? antennas : (surfaces[radiator === 'bobSurface' ? 'bob' : 'eve']?.cells ?? 0);
}

export function sceneNoiseDbm(scene: Scene): number {
  return scene.noiseDensityDbmPerHz + ratioToDb(scene.bandwidthHz);
}

/** The mean power gain of a link. The law holds only beyond its reference distance. */
export function pathGain(scene: Scene, distanceM: number, reflected: boolean): number {
  const exponent = reflected ? scene.reflectedExponent : scene.directExponent;
  return dbToRatio(scene.gainAt1mDb) / Math.max(1, distanceM) ** exponent;
}
