import { z } from 'zod';
import { attackerKind } from './attacker.js';
import { knowing } from './knowledge.js';
import { knowledgeShape } from './settings.js';

/** The paper's Eve: the pattern that leaves the least secrecy. */
export const bestReply = attackerKind(
  z.strictObject({ kind: z.literal('best-reply'), ...knowledgeShape }),
  (config) => ({
    move: knowing(config, ({ bestReply, channel, target }) => bestReply(channel, target)),
  }),
);
