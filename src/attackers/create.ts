import { basename } from 'node:path';
import type { z } from 'zod';
import { seededRandom } from '../math/random.js';
import type { Attacker, AttackerKind } from './attacker.js';
import type { AttackerConfig } from './config.js';
import * as kinds from './kinds.js';
import { userModule } from './module.js';

export function attackerName(config: AttackerConfig): string {
  return config.kind === 'module' ? basename(config.path).replace(/\.[^.]*$/, '') : config.kind;
}

/** An attacker keeps what it has seen and learnt, so each run needs its own. */
export async function createAttacker(config: AttackerConfig, name = attackerName(config)): Promise<Attacker> {
  const builtIn = Object.values(kinds).find(({ schema }) => schema.shape.kind.value === config.kind);
  const kind: AttackerKind<z.ZodType> = builtIn ?? userModule;
  const random = seededRandom('seed' in config ? config.seed : 0, 'attacker', config.kind);
  return { name, ...(await kind.create(config, random)) };
}
