// Numbers the trials of an experiment, and says what each one is.
import { parseConfig, resolvePaths } from '../config/load.js';
import type { BenchConfig, Config } from '../config/schema.js';
import { threatOf } from '../control/cycle/plan.js';
import { validate } from '../core/validate.js';
import { deriveSeed } from '../math/random.js';
import { mapSurfaces } from '../model/channel.js';
import { receiversOf } from '../model/receivers.js';
import type { DefenderModuleConfig } from './defender.js';
import type { Shard, TrialResult } from './results.js';
import { attackerSchema, defenderSchema, type Experiment, type ExperimentSettings } from './schema.js';
import { applySweep, pointAt, pointCount } from './sweep.js';

/** The longest that the schemas allow. */
const NEVER = { answerTimeoutMs: 60_000, recoveryTimeoutMs: 600_000, heartbeatMs: 3_600_000 };

export type TrialLabel = Pick<TrialResult, 'index' | 'defender' | 'attacker' | 'seed' | 'swept'>;

export interface Trial {
  label: TrialLabel;
  /** With this config, `irsd run` plays the same rounds. */
  config: Config;
  /** Takes the solver's place. */
  module?: DefenderModuleConfig;
}

export function trialCount({ sweep, seeds, defenders, attackers }: ExperimentSettings): number {
  return pointCount(sweep) * seeds.length * defenders.length * attackers.length;
}

export function hasSimulatedRoom({ receivers }: BenchConfig): boolean {
  return receivers !== undefined && receiversOf(receivers).every((name) => receivers[name].kind === 'simulated');
}

/** Whether trials share no equipment, and so can run side by side. */
export function isInMemory(bench: BenchConfig): boolean {
  const boards = Object.values(bench.surfaces);
  return hasSimulatedRoom(bench) && !bench.mqtt && boards.every(({ driver }) => driver === 'simulated');
}

/** Neighbouring trials that differ only in the attacker. They share their solves, so they stay together. */
export function solveGroupOf(index: number, attackers: number): number {
  return Math.floor(index / attackers);
}

/** From 1. Groups are dealt like cards, each deal starting one shard later, so that no shard gets all the slow ones. */
export function shardOf(index: number, attackers: number, shards: Shard['count']): Shard['index'] {
  const group = solveGroupOf(index, attackers);
  return 1 + ((group + Math.floor(group / shards)) % shards);
}

/** On a busy machine a solve can outlast any timer, and that must not change a result. */
function withoutTimers(config: Config): Config {
  return {
    ...config,
    surfaces: mapSurfaces(config.surfaces, (surface) => ({ ...surface, ...NEVER })),
    channel: { ...config.channel, staleAfterMs: 2 ** 31 - 1 },
    sounding: { ...config.sounding, settleMs: 0 },
    hop: { ...config.hop, dwellMs: 0 },
  };
}

/** The attacker changes fastest, then the defender, the seed and the swept values. */
export function planTrial(experiment: Experiment, index: number): Trial {
  const { settings, source, folder } = experiment;
  let rest = index;
  const next = <T>(choices: T[]): T => {
    const choice = choices[rest % choices.length];
    rest = Math.floor(rest / choices.length);
    return choice;
  };
  const { name: attackerName, ...attacker } = next(settings.attackers);
  const { name: defenderName, ...defender } = next(settings.defenders);
  const seed = next(settings.seeds);
  const swept = pointAt(settings.sweep, rest);

  const parts = applySweep(experiment, { bench: settings.bench, attacker, defender }, swept);
  const where = [source, ...Object.entries(swept).map(([key, value]) => `${key} = ${JSON.stringify(value)}`)].join(
    ', ',
  );
  const seeded = <T extends object>(part: T, purpose: string): T =>
    'seed' in part ? { ...part, seed: deriveSeed(seed, purpose, Number(part.seed)) } : part;
  const defending = seeded(validate(defenderSchema, parts.defender, `${where}: ${defenderName}`), 'defender');
  const attacking = seeded(validate(attackerSchema, parts.attacker, `${where}: ${attackerName}`), 'attacker');
  const solver = defending.method === 'module' ? threatOf(defending) : defending;
  const given = parseConfig({ ...parts.bench, solver, attacker: attacking, hop: settings.hop }, where, folder);
  const config = { ...given, simulation: { ...given.simulation, seed }, sounding: seeded(given.sounding, 'sounding') };
  return {
    label: { index, defender: defenderName, attacker: attackerName, seed, swept },
    config: isInMemory(config) ? withoutTimers(config) : config,
    module: defending.method === 'module' ? resolvePaths(defending, folder) : undefined,
  };
}
