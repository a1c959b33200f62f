import { z } from 'zod';
import { rememberLast } from '../core/remember.js';
import { attackerKind } from './attacker.js';
import { knowing, type Belief } from './knowledge.js';
import { restingPattern } from './patterns.js';
import { knowledgeShape } from './settings.js';

const { seed, channelError, delayRounds } = knowledgeShape;

const schema = z.strictObject({
  kind: z.literal('equilibrium'),
  rounds: z.int().min(1).max(10_000).optional().describe('The most rounds of best responses in solving the game'),
  seed,
  channelError,
  delayRounds,
});

/** Draws from Eve's side of the equilibrium of the paper's game, which does not depend on what Alice plays. */
export const equilibrium = attackerKind(schema, (config, random) => {
  // Solving takes long, so a drifting channel is followed only as often as Alice follows it.
  const solved = rememberLast((_: object, { solve, channel }: Belief) =>
    solve(channel, { method: 'nash', rounds: config.rounds, seed: config.seed }),
  );
  return {
    move: knowing({ ...config, readsControl: 'design' }, async (belief) => {
      const mix = belief.channel.surfaces.eve && (await solved(belief.epoch, belief)).eveMix;
      if (!mix) return restingPattern(belief.surface);
      return mix[random.weighted(mix.map(({ probability }) => probability))].states;
    }),
  };
});
