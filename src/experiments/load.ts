import { dirname, parse, resolve } from 'node:path';
import { attackerName } from '../attackers/create.js';
import { loadConfig, resolvePaths } from '../config/load.js';
import { benchShape, type BenchConfig, type Config } from '../config/schema.js';
import { truthPath } from '../control/bench/channel-fit.js';
import { IrsdError, messageOf } from '../core/errors.js';
import { validate } from '../core/validate.js';
import { readStructured } from '../formats/structured.js';
import { MAX_EAVESDROPPERS } from '../model/limits.js';
import { eavesdroppersOf } from '../model/receivers.js';
import { requireWithinScope } from '../solvers/scope.js';
import { hasSimulatedRoom, isInMemory, planTrial, trialCount, type Trial } from './plan.js';
import { attackerSchema, defenderSchema, experimentSchema, MAX_TRIALS } from './schema.js';
import type { Experiment, ExperimentSettings } from './schema.js';
import { pointCount } from './sweep.js';

const MAX_POINTS = 10_000;
/** Whether a module walks is known only once it is loaded. */
const NEED_NO_SURFACE = ['absent', 'walker', 'module'];

function withDefaults(value: unknown, source: string): ExperimentSettings {
  const { name = parse(source).name, seeds, ...given } = validate(experimentSchema, value, source);
  const defenders = given.defenders.map((entry) => {
    const defender = typeof entry === 'string' ? defenderSchema.parse({ method: entry }) : entry;
    return { name: defender.method === 'module' ? parse(defender.path).name : defender.method, ...defender };
  });
  const attackers = given.attackers.map((entry) => {
    const attacker = typeof entry === 'string' ? attackerSchema.parse({ kind: entry }) : entry;
    return { name: attackerName(attacker), ...attacker };
  });
  const run = ({ from, count }: { from: number; count: number }): number[] =>
    Array.from({ length: count }, (_, n) => from + n);
  const listed = Array.isArray(seeds) ? seeds : run(typeof seeds === 'number' ? { from: 1, count: seeds } : seeds);
  return { name, ...given, defenders, attackers, seeds: listed };
}

function check(settings: ExperimentSettings, source: string): void {
  const refuse = (key: string, why: string, code: 'bad-input' | 'too-large' = 'bad-input'): never => {
    throw new IrsdError(code, `${source}: ${key}: ${why}`);
  };
  const refuseRepeats = (key: string, values: unknown[], advice = ''): void => {
    const seen = new Set<string>();
    for (const text of values.map((value) => JSON.stringify(value))) {
      if (seen.has(text)) refuse(key, `found ${text} twice, expected each once${advice}`);
      seen.add(text);
    }
  };
  const { bench, attackers, seeds, sweep } = settings;
  const [points, trials] = [pointCount(sweep), trialCount(settings)];
  if (points > MAX_POINTS) refuse('sweep', `found ${points} combinations, expected at most ${MAX_POINTS}`, 'too-large');
  if (trials > MAX_TRIALS) refuse('seeds', `found ${trials} trials, expected at most ${MAX_TRIALS}`, 'too-large');
  for (const side of ['defenders', 'attackers'] as const) {
    const names = settings[side].map(({ name }) => name);
    refuseRepeats(side, names, '. Give one a "name"');
  }
  refuseRepeats('seeds', seeds);
  for (const [key, values] of Object.entries(sweep)) refuseRepeats(`sweep.${key}`, values);
  if (!bench.receivers)
    refuse('bench.receivers', 'found nothing, expected bob and any eavesdroppers, to measure each round');
  if (!bench.surfaces.eve && attackers.some(({ kind }) => !NEED_NO_SURFACE.includes(kind))) {
    refuse('bench.surfaces.eve', 'found nothing, expected a surface for the attackers, or "attackers: [absent]"');
  }
  if (bench.channel.source === 'mqtt' || (bench.channel.source === 'file' && bench.channel.watch)) {
    refuse(
      'bench.channel',
      'a trial cannot wait for channels to arrive. Use sounding, simulation or an unwatched file',
    );
  }
}

/** How many eavesdroppers the solver will be told of. A file says so itself, and is given the benefit of the doubt. */
function listenersOf(config: Config): number {
  const { solver, receivers, channel, simulation } = config;
  const isZone = solver.outage !== undefined;
  if (channel.source === 'file' || !receivers) return isZone ? MAX_EAVESDROPPERS : 1;
  const isSampled = isZone && channel.source === 'simulation' && truthPath(config) === undefined;
  return isSampled ? (simulation.zone?.samples ?? MAX_EAVESDROPPERS) : eavesdroppersOf(receivers).length;
}

function checkPlayers({ config, label }: Trial, source: string): void {
  const { solver, attacker } = config;
  try {
    requireWithinScope(solver, listenersOf(config), config.frequenciesHz?.length);
  } catch (cause) {
    throw new IrsdError('bad-input', `${source}: defender ${label.defender}: ${messageOf(cause)}`, { cause });
  }
  if (attacker.kind !== 'walker' || (hasSimulatedRoom(config) && truthPath(config) === undefined)) return;
  const why = 'she walks only among simulated receivers, in a room that comes from no channel file';
  throw new IrsdError('bad-input', `${source}: attacker ${label.attacker}: ${why}`);
}

/** A bad swept value must be refused now, and not hours into the run. */
function checkSweep(experiment: Experiment): void {
  const { settings, source } = experiment;
  const { defenders, attackers, sweep, bench } = settings;
  const playersDiffer = Object.keys(sweep).some((key) => /^(attacker\.|defender\.|eavesdroppers$)/.test(key));
  const trials = trialCount(settings);
  for (let first = 0; first < trials; first += trials / pointCount(sweep)) {
    const players = playersDiffer || first === 0 ? Math.max(defenders.length, attackers.length) : 1;
    for (let n = 0; n < players; n++) {
      const trial = planTrial(experiment, first + (n % defenders.length) * attackers.length + (n % attackers.length));
      checkPlayers(trial, source);
      if (isInMemory(trial.config) === isInMemory(bench)) continue;
      throw new IrsdError('bad-input', `${source}: sweep: found both simulated and real equipment, expected one kind`);
    }
  }
}

/** Fills in the defaults, and checks every swept value. `source` names it in messages; paths are relative to `folder`. */
export function parseExperiment(value: unknown, source = 'experiment', folder = '.'): Experiment {
  const settings = withDefaults(value, source);
  check(settings, source);
  const { bench, defenders, attackers } = settings;
  const located = { ...settings, ...resolvePaths({ bench, defenders, attackers }, folder) };
  const experiment = { settings: located, source, folder: resolve(folder) };
  checkSweep(experiment);
  return experiment;
}

async function loadBench(given: string | BenchConfig): Promise<Partial<BenchConfig>> {
  const config = typeof given === 'string' ? await loadConfig(given) : given;
  return Object.fromEntries(Object.entries(config).filter(([key]) => key in benchShape));
}

/** `bench` is a daemon's config or its path. Its equipment replaces the experiment's `bench` section. */
export async function loadExperiment(path: string, bench?: string | BenchConfig): Promise<Experiment> {
  const value = await readStructured(path);
  const replaces = bench !== undefined && typeof value === 'object' && !Array.isArray(value);
  return parseExperiment(replaces ? { ...value, bench: await loadBench(bench) } : value, path, dirname(path));
}
