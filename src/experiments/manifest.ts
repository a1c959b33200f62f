import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { isAbsolute } from 'node:path';
import { resolvePaths } from '../config/load.js';
import { withoutSecrets } from '../core/secrets.js';
import { VERSION } from '../core/version.js';
import { isInMemory, trialCount } from './plan.js';
import { MANIFEST_FORMAT, type Manifest, type Shard } from './results.js';
import type { Experiment } from './schema.js';

/** A replugged board or a restarted broker is still the same experiment. */
const ADDRESS_KEYS = new Set(['url', 'mqtt']);

/** The first version whose trials may share a folder with this one's: a seed gives both the same rooms. */
const SERIES = '0.1.0';

const digest = (data: string | Buffer): string => createHash('sha256').update(data).digest('hex').slice(0, 32);

/** A file counts by what it holds, since each node of a cluster may find it at another path. */
function contentOf(text: string, key: string): string {
  try {
    return isAbsolute(text) && /^(path|.+File)$/.test(key) ? digest(readFileSync(text)) : text;
  } catch {
    // Whatever needs the file will say what is wrong with it.
    return 'unreadable';
  }
}

function fingerprintOf({ settings, folder }: Experiment): string {
  const { bench, defenders, attackers, seeds, rounds, hop } = settings;
  const sweep = Object.entries(settings.sweep).map(([key, values]) => [
    key,
    values.map((value) => resolvePaths({ [key.replace(/^.*\./, '')]: value }, folder)),
  ]);
  const equipment = JSON.stringify(withoutSecrets(bench), (key, value: unknown) =>
    ADDRESS_KEYS.has(key) ? undefined : value,
  );
  const decisive: unknown[] = [SERIES, JSON.parse(equipment), defenders, attackers, seeds, rounds, hop, sweep];
  return digest(
    JSON.stringify(decisive, (key, value: unknown) => (typeof value === 'string' ? contentOf(value, key) : value)),
  );
}

export function manifestOf(experiment: Experiment, shard?: Shard): Manifest {
  const { settings } = experiment;
  const { name, description, seeds, rounds } = settings;
  return {
    format: MANIFEST_FORMAT,
    name,
    description,
    version: VERSION,
    startedMs: Date.now(),
    fingerprint: fingerprintOf(experiment),
    simulated: isInMemory(settings.bench),
    trials: trialCount(settings),
    shard,
    defenders: settings.defenders.map((defender) => defender.name),
    attackers: settings.attackers.map((attacker) => attacker.name),
    seeds,
    rounds,
    sweep: withoutSecrets(settings.sweep) as Manifest['sweep'],
    experiment: withoutSecrets(settings),
  };
}
