import { z } from 'zod';
import { ATTACKER_KINDS, attackerConfigSchema, type AttackerConfig } from '../attackers/config.js';
import { moduleShape } from '../attackers/module.js';
import { seedShape } from '../attackers/settings.js';
import { benchShape, checkBench, hopSchema } from '../config/schema.js';
import { METHOD_NAMES, solverSettingsSchema } from '../solvers/options.js';

const EXPERIMENT_FORMAT = 'irsd-experiment/1';
export const MAX_TRIALS = 1_000_000;
const MAX_PLAYERS = 100;

const name = z.string().min(1).max(200);
const named = { name: name.optional().describe('In tables and figures') };

export const defenderSchema = z.discriminatedUnion('method', [
  solverSettingsSchema.extend({ method: z.enum(METHOD_NAMES), ...named }),
  z.strictObject({
    method: z.literal('module'),
    ...moduleShape,
    ...seedShape,
    ...solverSettingsSchema.pick({ colluding: true, outage: true }).shape,
    ...named,
  }),
]);

const [firstKind, ...otherKinds] = attackerConfigSchema.options.map((kind: z.ZodObject) => kind.extend(named));

export const attackerSchema = z.discriminatedUnion('kind', [firstKind, ...otherKinds]) as unknown as z.ZodType<
  AttackerConfig & { name?: string },
  z.input<typeof attackerConfigSchema> & { name?: string }
>;

const seed = z.int().min(0);
const seedCount = z.int().min(1).max(MAX_TRIALS);

export const experimentSchema = z.strictObject({
  $schema: z.string().optional().describe('For editors'),
  format: z.literal(EXPERIMENT_FORMAT).default(EXPERIMENT_FORMAT),
  name: name.optional().describe("By default, the file's"),
  description: z.string().optional(),
  bench: z.strictObject(benchShape).superRefine(checkBench).describe("The equipment, as in a daemon's config"),
  defenders: z
    .array(z.union([z.enum(METHOD_NAMES), defenderSchema]))
    .min(1)
    .max(MAX_PLAYERS)
    .default(['robust'])
    .describe("Each is a method, a solver's settings, or a module"),
  attackers: z
    .array(z.union([z.enum(ATTACKER_KINDS), attackerSchema]))
    .min(1)
    .max(MAX_PLAYERS)
    .default(['best-reply'])
    .describe('Each is a kind, or a kind with its settings'),
  seeds: z
    .union([seedCount, z.array(seed).min(1).max(MAX_TRIALS), z.strictObject({ from: seed, count: seedCount })])
    .default(1)
    .describe('A count, from seed 1; a list; or from and count'),
  rounds: z.int().min(1).max(100_000).default(5).describe('Control cycles in each trial'),
  hop: hopSchema,
  sweep: z
    .record(z.string(), z.array(z.json()).min(1))
    .default({})
    .describe('The values of each swept key; every combination is run'),
  logs: z.boolean().default(true).describe('Keep a run log of each simulated trial. Other trials always have one'),
});

export type DefenderEntry = z.output<typeof defenderSchema> & { name: string };
export type AttackerEntry = z.output<typeof attackerSchema> & { name: string };

/** An experiment with every default and name filled in. Plain data, so it can cross to a worker. */
export interface ExperimentSettings extends Omit<z.output<typeof experimentSchema>, 'defenders' | 'attackers'> {
  name: string;
  defenders: DefenderEntry[];
  attackers: AttackerEntry[];
  seeds: number[];
}

export interface Experiment {
  settings: ExperimentSettings;
  /** Names it in messages. */
  source: string;
  /** What a swept path is relative to. */
  folder: string;
}
