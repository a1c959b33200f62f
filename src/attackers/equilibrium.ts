import { z } from 'zod';
import { rememberLast } from '../core/remember.js';
import { subcarriersOf } from '../model/band.js';
import { atSubcarrier } from '../model/channel.js';
import type { Design } from '../model/design.js';
import { eavesdroppersOf } from '../model/receivers.js';
import { pairOf } from '../room/listeners.js';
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

/**
 * Draws from Eve's side of the equilibrium of the paper's game, which does not depend on what Alice plays. That game has
 * one eavesdropper: she plays it for the one who limits the design, and with none she plays the best reply.
 * It has one frequency too, so over a band she plays it for the middle subcarrier.
 */
export const equilibrium = attackerKind(schema, (config, random) => {
  // Solving takes long, so a drifting channel is followed only as often as Alice follows it.
  const solved = rememberLast(({ limitedBy }: Design, { solve, channel }: Belief) => {
    const [first, ...others] = eavesdroppersOf(channel.direct);
    const pair = pairOf(channel, others.find((name) => name === limitedBy) ?? first);
    const game = pair.frequenciesHz ? atSubcarrier(pair, Math.floor(subcarriersOf(pair) / 2)) : pair;
    return solve(game, { method: 'nash', rounds: config.rounds, seed: config.seed });
  });
  return {
    move: knowing({ ...config, readsControl: 'design' }, async (belief) => {
      if (!('eve' in belief.channel.direct)) return belief.bestReply(belief.channel, belief.target);
      const mix = belief.channel.surfaces.eve && (await solved(belief.epoch, belief)).eveMix;
      if (!mix) return restingPattern(belief.surface);
      return mix[random.weighted(mix.map(({ probability }) => probability))].states;
    }),
  };
});
