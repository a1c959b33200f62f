import { z } from 'zod';
import { rememberLast } from '../core/remember.js';
import { scaled } from '../math/complex.js';
import type { Channel } from '../model/channel.js';
import { mapReceivers, type ReceiverName } from '../model/receivers.js';
import { attackerKind, type Strategy } from './attacker.js';
import { knowing } from './knowledge.js';
import { knowledgeShape, type Knowledge } from './settings.js';

/** The best reply in a channel where her surface does not reach one side is the best for the other alone. */
function ignoring(isIgnored: (receiver: ReceiverName) => boolean, knowledge: Knowledge): Strategy {
  const narrowed = rememberLast((channel: Channel): Channel => {
    const { bob, eve } = channel.surfaces;
    if (!eve) return channel;
    const cascade = mapReceivers(eve.cascade, (gains, receiver) => (isIgnored(receiver) ? scaled(gains, 0) : gains));
    return { ...channel, surfaces: { bob, eve: { ...eve, cascade } } };
  });
  return { move: knowing(knowledge, ({ bestReply, channel, target }) => bestReply(narrowed(channel), target)) };
}

/** Maximises the eavesdroppers' rate, by more signal or by cancelling artificial noise, whatever that does to Bob's. */
export const boostEve = attackerKind(z.strictObject({ kind: z.literal('boost-eve'), ...knowledgeShape }), (config) =>
  ignoring((receiver) => receiver === 'bob', config),
);

/** Minimises Bob's rate, by less signal or by turning artificial noise on him, whatever that does to Eve's. */
export const suppressBob = attackerKind(
  z.strictObject({ kind: z.literal('suppress-bob'), ...knowledgeShape }),
  (config) => ignoring((receiver) => receiver !== 'bob', config),
);
