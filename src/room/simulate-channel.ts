import { z } from 'zod';
import { validate } from '../core/validate.js';
import { mapSurfaces, type Channel } from '../model/channel.js';
import { MAX_ANTENNAS, MAX_CELLS, MAX_EAVESDROPPERS, MAX_LEVELS } from '../model/limits.js';
import { generateChannel, sceneSchema } from './scene.js';

const surface = z.strictObject({ cells: z.int().min(1).max(MAX_CELLS), levels: z.int().min(2).max(MAX_LEVELS) });

const settingsSchema = sceneSchema.extend({
  antennas: z.int().min(1).max(MAX_ANTENNAS),
  powerDbm: z.number(),
  eavesdroppers: z.int().min(0).max(MAX_EAVESDROPPERS).default(1),
  surfaces: z.strictObject({ bob: surface, eve: surface.optional() }),
});

export type SceneSettings = z.input<typeof settingsSchema>;

/** Draws the channel of a simulated room. The same settings always give the same channel. */
export function simulateChannel(settings: SceneSettings): Channel {
  const scene = validate(settingsSchema, settings, 'scene');
  const surfaces = mapSurfaces(scene.surfaces, ({ cells, levels }) => ({ cells, codebook: levels }));
  return generateChannel(scene, { ...scene, surfaces });
}
