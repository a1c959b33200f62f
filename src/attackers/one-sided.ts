import { z } from 'zod';
import { rememberLast } from '../core/remember.js';
import { scaled } from '../math/complex.js';
import type { Channel, Party } from '../model/channel.js';
import { attackerKind, type Strategy } from './attacker.js';
import { knowing } from './knowledge.js';
import { knowledgeShape, type Knowledge } from './settings.js';

/** The best reply in a channel where her surface does not reach one receiver is the best for the other alone. */
function ignoring(receiver: Party, knowledge: Knowledge): Strategy {
  const narrowed = rememberLast((channel: Channel): Channel => {
    const { bob, eve } = channel.surfaces;
    if (!eve) return channel;
    const cascade = { ...eve.cascade, [receiver]: scaled(eve.cascade[receiver], 0) };
    return { ...channel, surfaces: { bob, eve: { ...eve, cascade } } };
  });
  return { move: knowing(knowledge, ({ bestReply, channel, target }) => bestReply(narrowed(channel), target)) };
}

/** Maximises Eve's rate, whatever that does to Bob's. */
export const boostEve = attackerKind(z.strictObject({ kind: z.literal('boost-eve'), ...knowledgeShape }), (config) =>
  ignoring('bob', config),
);

/** Minimises Bob's rate, whatever that does to Eve's. */
export const suppressBob = attackerKind(
  z.strictObject({ kind: z.literal('suppress-bob'), ...knowledgeShape }),
  (config) => ignoring('eve', config),
);
