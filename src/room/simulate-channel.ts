import { z } from 'zod';
import { validate } from '../core/validate.js';
import { frequenciesSchema } from '../model/band.js';
import { mapSurfaces, type Channel } from '../model/channel.js';
import { MAX_ANTENNAS, MAX_CELLS, MAX_EAVESDROPPERS, MAX_LEVELS } from '../model/limits.js';
import { generateChannel, sceneSchema, surveyOf, zonePoints } from './scene.js';

const surface = z
  .strictObject({
    cells: z.int().min(1).max(MAX_CELLS),
    columns: z.int().min(1).optional(),
    levels: z.int().min(2).max(MAX_LEVELS),
  })
  .refine(({ cells, columns = 1 }) => cells % columns === 0, {
    path: ['columns'],
    message: 'expected a number that divides the cells into whole rows',
  });

const settingsSchema = sceneSchema.safeExtend({
  antennas: z.int().min(1).max(MAX_ANTENNAS),
  powerDbm: z.number(),
  frequenciesHz: frequenciesSchema.optional(),
  eavesdroppers: z.int().min(0).max(MAX_EAVESDROPPERS).optional(),
  surfaces: z.strictObject({ bob: surface, eve: surface.optional() }),
});

export type SceneSettings = z.input<typeof settingsSchema>;

/**
 * Draws the channel of a simulated room. The same settings always give the same channel.
 * With a `zone`, its eavesdroppers are independent samples of that region, as `outage` needs them.
 */
export function simulateChannel(settings: SceneSettings): Channel {
  const scene = validate(settingsSchema, settings, 'scene');
  const surfaces = mapSurfaces(scene.surfaces, ({ levels, ...shape }) => ({ ...shape, codebook: levels }));
  const equipment = { ...scene, surfaces };
  if (!scene.zone) return generateChannel(scene, equipment);
  return surveyOf(scene, equipment)(zonePoints(scene, scene.eavesdroppers));
}
