import { z } from 'zod';
import { toVector } from '../math/complex.js';
import type { Random } from '../math/random.js';
import type { Channel } from '../model/channel.js';
import type { Design } from '../model/design.js';
import type { Pattern } from '../model/grouping.js';
import { ratesOf } from '../model/rates.js';
import type { Point } from '../room/positions.js';
import { cornersOf, nearestIn, pointIn, regionSchema, type Region } from '../room/region.js';
import { attackerKind } from './attacker.js';
import { seedShape } from './settings.js';

/** Of the region's size. Peaks are a wavelength wide, and the mean power changes over metres. */
const STEP_RANGE = [1e-3, 0.3] as const;

const schema = z.strictObject({
  kind: z.literal('walker'),
  region: regionSchema.optional().describe("Where she may go; by default the simulated room's zone"),
  spots: z.int().min(1).max(100_000).default(8).describe('New spots tried in each round'),
  walks: z
    .enum(['between', 'during'])
    .default('between')
    .describe('between: before Alice learns the channel for the next round; during: once she has chosen her design'),
  ...seedShape,
});

function secrecyUnder(channel: Channel, design: Design, eve: Pattern): number {
  const { mix = [{ ...design, probability: 1 }], colluding } = design;
  return mix.reduce((sum, { probability, states, beamformer, noise }) => {
    const { secrecy } = ratesOf(channel, { bob: states, eve }, toVector(beamformer), { noise, colluding });
    return sum + probability * secrecy;
  }, 0);
}

function stepFrom(point: Point, region: Region, random: Random): Point {
  const [low, high] = cornersOf(region);
  const step = random.logUniform(STEP_RANGE);
  return nearestIn(
    region,
    point.map((start, axis) => start + step * (high[axis] - low[axis]) * random.gaussian()),
  );
}

/** Tries spots all over a region and near her best one, each with her surface's best reply, and stands on the best. */
export const walker = attackerKind(schema, ({ region: given, spots, walks }, random) => ({
  walks: true,
  async move({ room, channel, design, bestReply }) {
    if (!room) return bestReply(channel, design);
    const region = given ?? room.zone;
    const tried = async (point: Point): Promise<{ point: Point; pattern: Pattern; secrecy: number }> => {
      const there = room.channelAt(point);
      const pattern = await bestReply(there, design);
      return { point, pattern, secrecy: secrecyUnder(there, design, pattern) };
    };
    let best = await tried(nearestIn(region, room.position));
    for (let n = 0; n < spots; n++) {
      const spot = await tried(n < spots / 2 ? pointIn(region, random) : stepFrom(best.point, region, random));
      if (spot.secrecy < best.secrecy) best = spot;
    }
    room.walkTo(best.point, walks);
    return walks === 'during' ? best.pattern : bestReply(channel, design);
  },
}));
