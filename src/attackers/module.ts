import { z } from 'zod';
import { systemClock, withDeadline } from '../core/clock.js';
import { blamingModule, createFromModule } from '../core/user-module.js';
import { validate } from '../core/validate.js';
import type { Random } from '../math/random.js';
import { patternSchema } from '../model/design.js';
import { attackerKind, type Strategy } from './attacker.js';
import { seedShape } from './settings.js';

/** What the default export of a user's module is called with. Draws from `random` follow the seed. */
export interface ModuleSetup {
  options: Record<string, unknown>;
  random: Random;
}

/** The default export of a user's attacker. */
export type AttackerModule = (setup: ModuleSetup) => Strategy | Promise<Strategy>;

export const moduleShape = {
  path: z.string().min(1).describe('A JavaScript module'),
  options: z.record(z.string(), z.unknown()).default({}).describe('Passed to it'),
  timeoutMs: z.number().positive().max(86_400_000).default(600_000).describe('For one answer'),
};

export const userModule = attackerKind(
  z.strictObject({ kind: z.literal('module'), ...moduleShape, ...seedShape }),
  async ({ path, options, timeoutMs }, random) => {
    const strategy = await createFromModule<Strategy>(path, 'move', { options, random } satisfies ModuleSetup);
    return {
      hidesInTraining: strategy.hidesInTraining,
      walks: strategy.walks,
      async move(view) {
        const deadline = { clock: systemClock, timeoutMs, failure: `${path} made no move`, signal: view.signal };
        const states = await withDeadline(
          blamingModule(path, () => strategy.move(view)),
          deadline,
        );
        return validate(patternSchema, states, `${path}: its move`);
      },
    };
  },
);
