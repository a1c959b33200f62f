import type { Attacker } from './attacker.js';
import type { AttackerConfig } from './config.js';

export function createAttacker(config: AttackerConfig): Promise<Attacker> {
  return Promise.resolve({ name: config.kind, move: (view) => view.bestReply(view.channel, view.design) });
}
