import { z } from 'zod';
import { attackerKind } from './attacker.js';
import { knowing } from './knowledge.js';
import { budgetSchema, learning } from './learner.js';
import { restingPattern } from './patterns.js';
import { knowledgeShape } from './settings.js';

const schema = z.strictObject({
  kind: z.literal('sleeper'),
  quietRounds: z.int().min(0).default(1).describe('Rounds in which she still rests, after the training'),
  budget: budgetSchema,
  ...knowledgeShape,
});

/** Rests while Alice sounds, then plays the best reply. On a real bench nobody has sounded her surface, so she learns. */
export const sleeper = attackerKind(schema, (config, random) => {
  const reply = knowing(config, ({ bestReply, channel, target }) => bestReply(channel, target));
  const learn = learning(config.budget, random);
  let rounds = 0;
  return {
    hidesInTraining: true,
    move(view) {
      if (rounds++ < config.quietRounds) return restingPattern(view.surface);
      return view.channel.surfaces.eve ? reply(view) : learn(view);
    },
  };
});
