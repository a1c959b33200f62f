import { z } from 'zod';
import * as kinds from './kinds.js';
import { userModule } from './module.js';

const [first, ...others] = Object.values(kinds).map(({ schema }) => schema);

/** The built-in kinds. Each is complete as `{ kind }`. */
export const ATTACKER_KINDS = [first, ...others].map(({ shape }) => shape.kind.value);

/** For requests from the network, which must not load code. */
export const builtInAttackerSchema = z.discriminatedUnion('kind', [first, ...others]);

export const attackerConfigSchema = z.discriminatedUnion('kind', [first, ...others, userModule.schema]);

export type AttackerConfig = z.output<typeof attackerConfigSchema>;
