import * as fs from 'node:fs';
import { join, relative, resolve } from 'node:path';
import { IrsdError } from '../core/errors.js';
import { parseJson } from '../formats/json.js';
import { lockFolder } from './folder-lock.js';
import { shardOf } from './plan.js';
import { isExperimentFolder, readManifest, readStoredTrials, trialsPath } from './results.js';
import type { Manifest, Shard, TrialResult } from './results.js';
import { checkBelongs, readSpan, replaceFile, storing, writeManifest, type Span } from './store.js';

const SHARD_FOLDER = /^shard-\d+-of-\d+$/;

interface Part {
  folder: string;
  manifest: Manifest;
  shard: Shard;
}

type Place = Span & { folder: string };

export const shardFolder = (out: string, { index, count }: Shard): string => join(out, `shard-${index}-of-${count}`);

/** As Slurm's --array takes them: 1-3,7. */
function ranges(numbers: number[]): string {
  const starts = numbers.flatMap((number, at) => (numbers[at - 1] === number - 1 ? [] : [at]));
  const runs = starts.map((at, n) => new Set([numbers[at], numbers[(starts[n + 1] ?? numbers.length) - 1]]));
  return runs.map((ends) => [...ends].join('-')).join(',');
}

/** Each folder is a shard, or holds shards. */
async function findParts(folders: string[]): Promise<Part[]> {
  const parts: Part[] = [];
  for (const given of folders) {
    const names = fs.statSync(given, { throwIfNoEntry: false })?.isDirectory() ? fs.readdirSync(given).sort() : [];
    const inside = names.filter((name) => SHARD_FOLDER.test(name)).map((name) => join(given, name));
    // A shard that died before its manifest was written counts as missing.
    const started = inside.filter(isExperimentFolder);
    for (const folder of started.length > 0 ? started : [given]) {
      const manifest = await readManifest(folder);
      if (!manifest.shard) throw new IrsdError('bad-input', `${folder}: found a whole experiment, expected a shard`);
      parts.push({ folder, manifest, shard: manifest.shard });
    }
  }
  return parts;
}

function mismatches([first, ...others]: Part[]): string[] {
  return others.flatMap(({ folder, manifest, shard }, n) => {
    if (manifest.fingerprint !== first.manifest.fingerprint) {
      return `${folder}: its settings, files or irsd version differ from those of ${first.folder}`;
    }
    if (shard.count !== first.shard.count) {
      return `${folder}: it is one of ${shard.count} shards, and ${first.folder} is one of ${first.shard.count}`;
    }
    const twin = [first, ...others.slice(0, n)].find((earlier) => earlier.shard.index === shard.index);
    return twin ? `shard ${shard.index} is repeated: ${twin.folder} and ${folder}` : [];
  });
}

/** Where each trial lies, in order of index. Refuses unless every one is there exactly once. */
async function locateTrials(parts: Part[]): Promise<Place[]> {
  const [{ manifest, shard }] = parts;
  const owner = (index: number): number => shardOf(index, manifest.attackers.length, shard.count);
  const places = Array.from<Place | undefined>({ length: manifest.trials });
  for (const part of parts) {
    for await (const { trial, ...span } of readStoredTrials(part.folder)) {
      const { index } = trial;
      if (places[index] || index >= places.length || owner(index) !== part.shard.index) {
        const why = places[index] ? 'twice' : 'which belongs to another shard';
        throw new IrsdError('bad-input', `${trialsPath(part.folder)}: found trial ${index} ${why}`);
      }
      places[index] = { ...span, folder: part.folder };
    }
  }
  const lacking = [...new Set(places.flatMap((place, index) => (place ? [] : owner(index))))].sort((a, b) => a - b);
  if (lacking.length === 0) return places as Place[];
  const present = new Set(parts.map((part) => part.shard.index));
  const faults = Object.entries({ missing: false, unfinished: true }).flatMap(([fault, started]) => {
    const which = lacking.filter((index) => present.has(index) === started);
    return which.length > 0 ? `${fault}: shard ${ranges(which)} of ${shard.count}` : [];
  });
  throw new IrsdError('bad-input', [...faults, `Nothing was merged. Run again: ${ranges(lacking)}`].join('\n'));
}

function* mergedLines(places: Place[], out: string): Generator<string> {
  for (const place of places) {
    // A thousand shards would be too many files to keep open.
    const file = fs.openSync(trialsPath(place.folder), 'r');
    const trial = parseJson(readSpan(file, place), trialsPath(place.folder)) as TrialResult;
    fs.closeSync(file);
    yield `${JSON.stringify({ ...trial, log: trial.log && relative(out, resolve(place.folder, trial.log)) })}\n`;
  }
}

/** Joins shards into the folder that one whole run would have left. Run logs stay in the shards, and are referred to. */
export async function mergeShards(folders: string[], out: string): Promise<{ shards: number; trials: number }> {
  const parts = await findParts(folders);
  const faults = parts.length > 0 ? mismatches(parts) : ['expected at least one folder of shards'];
  if (faults.length > 0) throw new IrsdError('bad-input', faults.join('\n'));
  const places = await locateTrials(parts);
  const startedMs = Math.min(...parts.map((part) => part.manifest.startedMs));
  const manifest = { ...parts[0].manifest, startedMs, shard: undefined };
  await checkBelongs(out, manifest);
  storing(out, () => {
    fs.mkdirSync(out, { recursive: true });
    const unlock = lockFolder(out);
    try {
      writeManifest(out, manifest);
      replaceFile(trialsPath(out), mergedLines(places, out));
    } finally {
      unlock();
    }
  });
  return { shards: parts.length, trials: places.length };
}
