// What an experiment leaves in its output folder, and how to read it back.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';
import { IrsdError } from '../core/errors.js';
import { validate } from '../core/validate.js';
import { readJsonLines } from '../formats/json-lines.js';
import { readStructured } from '../formats/structured.js';
import { designSchema, patternSchema, promisedRate } from '../model/design.js';
import { spectrumSchema } from './spectrum.js';

export const MANIFEST_FORMAT = 'irsd-results/1';
export const TRIAL_FORMAT = 'irsd-trial/1';

export const manifestPath = (folder: string): string => join(folder, 'manifest.json');
export const trialsPath = (folder: string): string => join(folder, 'trials.ndjson');
export const isExperimentFolder = (folder: string): boolean => existsSync(manifestPath(folder));

const count = z.int().min(0);
const rates = z.object({ bob: z.number(), eve: z.number(), secrecy: z.number() });
const shape = z.object({ rows: count, columns: count, levels: count });

export const manifestSchema = z.object({
  format: z.literal(MANIFEST_FORMAT),
  name: z.string(),
  description: z.string().optional(),
  version: z.string().describe('Of irsd'),
  startedMs: z.number().describe('Since 1970, UTC'),
  fingerprint: z.string().describe('Of all that decides the results; resuming and merging need the same one'),
  simulated: z.boolean().describe('Whether the whole bench was in memory'),
  trials: count.describe('In the whole experiment, finished or not'),
  shard: z.object({ index: count, count }).optional().describe('Present in the folder of one shard; index is from 1'),
  defenders: z.array(z.string()),
  attackers: z.array(z.string()),
  seeds: z.array(count),
  rounds: count,
  sweep: z.record(z.string(), z.array(z.json())).describe('The values of each swept key; every combination is run'),
  experiment: z.unknown().describe('The experiment file with every default, and no secrets'),
});

const roundSchema = designSchema.shape.rate.extend({
  transmit: z.boolean().describe('Whether the transmitter was allowed to send, once the round was measured'),
  reason: z.string().optional().describe('Why it was not'),
  ...designSchema.pick({ eavesdroppers: true, limitedBy: true, gainDb: true }).shape,
  measured: rates.optional().describe("From the receivers, under the attacker's move"),
  truth: rates.optional().describe("From a simulated scene's true channel"),
});

export const trialResultSchema = z.object({
  format: z.literal(TRIAL_FORMAT),
  index: count.describe('From 0, over the whole experiment'),
  defender: z.string(),
  attacker: z.string(),
  seed: count,
  swept: z.record(z.string(), z.json()),
  rounds: z.array(roundSchema).describe('Rates are in bit/s/Hz. With hop, each round is a mean over its hops'),
  design: designSchema.omit({ solveMs: true }).optional().describe('The last one, with any solver trace and mixes'),
  spectrum: spectrumSchema.optional().describe('Of that design, if it is for a band'),
  patterns: z.object({ bob: patternSchema, eve: patternSchema }).partial().describe('On the boards at the end'),
  layout: z.object({
    surfaces: z.object({ bob: shape, eve: shape.optional() }),
    positions: z.record(z.string(), z.array(z.number())).optional().describe('In metres, for a generated scene'),
    eavesdroppers: count.optional().describe('Among the receivers; 1 if absent'),
  }),
  failure: z.string().optional().describe('Why no channel or design was found; the rounds stop there'),
  log: z.string().optional().describe("The trial's run folder, relative to this file's folder, if it was kept"),
  timing: z.object({ durationMs: z.number(), solveMs: z.number().optional() }),
});

export type Manifest = z.infer<typeof manifestSchema>;
export type Shard = NonNullable<Manifest['shard']>;
export type TrialResult = z.infer<typeof trialResultSchema>;
export type RoundResult = z.infer<typeof roundSchema>;

/** The secrecy rate that a round reached: the scene's where there is one, or else the receivers'. */
export const achievedRate = ({ truth, measured }: RoundResult): number | undefined => (truth ?? measured)?.secrecy;

/** Far more than rounding can move a rate. */
const ROUNDING = 1e-9;

/** Whether a round reached less than was promised. A promise that the round's own readings lowered still counts in full. */
export function fellShort(round: RoundResult): boolean {
  const designed = promisedRate({ ...round, promised: undefined });
  const offered = round.transmit ? Math.max(designed, promisedRate(round)) : designed;
  return (achievedRate(round) ?? Infinity) < offered - ROUNDING;
}

export async function readManifest(folder: string): Promise<Manifest> {
  const path = manifestPath(folder);
  if (!existsSync(path)) {
    throw new IrsdError('bad-input', `${folder}: found no manifest.json, expected the output folder of an experiment`);
  }
  return validate(manifestSchema, await readStructured(path), path);
}

export interface StoredTrial {
  trial: TrialResult;
  /** Where its line lies in the file, in bytes, the newline included. */
  start: number;
  end: number;
}

/** A last line with no newline was cut short by a crash, and is left out. */
export async function* readStoredTrials(folder: string): AsyncGenerator<StoredTrial> {
  const path = trialsPath(folder);
  if (!existsSync(path)) return;
  for await (const lines of readJsonLines(path)) {
    for (const { value, line, start, end } of lines) {
      if (end !== undefined) yield { trial: validate(trialResultSchema, value, `${path}: line ${line}`), start, end };
    }
  }
}

/** Streams the finished trials: in order of index once the experiment is complete. */
export async function* readTrials(folder: string): AsyncGenerator<TrialResult> {
  for await (const { trial } of readStoredTrials(folder)) yield trial;
}
