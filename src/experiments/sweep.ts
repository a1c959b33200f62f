// Turns one value of each swept key into changed settings.
import { benchShape } from '../config/schema.js';
import { IrsdError } from '../core/errors.js';
import { didYouMean } from '../core/suggest.js';
import { PARTIES, type Party } from '../model/channel.js';
import { MAX_CELLS } from '../model/limits.js';
import { attackerSchema, defenderSchema, type Experiment, type ExperimentSettings } from './schema.js';

const SHORTHANDS = ['elements', 'levels', 'positions', 'channelError'];

export type SweepPoint = Record<string, ExperimentSettings['sweep'][string][number]>;

/** What one trial is made from, before it is checked. */
export interface Sweepable {
  bench: ExperimentSettings['bench'];
  defender: object;
  attacker: object;
}

type Change = [path: string[], value: unknown];

export function pointCount(sweep: ExperimentSettings['sweep']): number {
  return Object.values(sweep).reduce((count, values) => count * values.length, 1);
}

/** The last key changes fastest. */
export function pointAt(sweep: ExperimentSettings['sweep'], index: number): SweepPoint {
  let stride = pointCount(sweep);
  return Object.fromEntries(
    Object.entries(sweep).map(([key, values]) => {
      stride /= values.length;
      return [key, values[Math.floor(index / stride) % values.length]];
    }),
  );
}

function withValue(root: unknown, [key, ...rest]: string[], value: unknown): object {
  const inner = (root as Record<string, unknown> | undefined)?.[key];
  return { ...(root as object), [key]: rest.length > 0 ? withValue(inner, rest, value) : value };
}

/** The nearest to a square, as a board would be. */
function shapeChanges(owner: Party, elements: number): Change[] {
  let rows = Math.floor(Math.sqrt(elements));
  while (elements % rows !== 0) rows--;
  return Object.entries({ rows, columns: elements / rows }).map(([key, size]) => [['surfaces', owner, key], size]);
}

function benchChanges(
  { bench }: ExperimentSettings,
  key: string,
  value: unknown,
  refuse: (why: string) => never,
): Change[] {
  const path = key.replace(/^bench\./, '').split('.');
  const [head, ...rest] = path;
  if (head === 'elements' || head === 'levels') {
    const owners = PARTIES.filter((owner) => bench.surfaces[owner] && [owner, ''].includes(rest.join('.')));
    if (owners.length === 0) refuse(`expected ${head}, ${head}.bob or ${head}.eve, for a surface that the bench has`);
    if (owners.some((owner) => bench.surfaces[owner]?.driver !== 'simulated')) {
      refuse(`a board's ${head} are fixed. Sweep surfaces.bob.group, or use the simulated driver`);
    }
    if (head === 'levels') return owners.map((owner) => [['surfaces', owner, 'levels'], value]);
    if (typeof value !== 'number' || !Number.isInteger(value) || value < 1 || value > MAX_CELLS) {
      refuse(`found ${JSON.stringify(value)}, expected a whole number from 1 to ${MAX_CELLS}`);
    }
    return owners.flatMap((owner) => shapeChanges(owner, value));
  }
  if (key === 'channelError') {
    if (bench.channel.source !== 'simulation') refuse('this needs bench.channel.source: simulation');
    return [[['channel', 'error'], value]];
  }
  const full = head === 'positions' ? ['simulation', ...path] : path;
  if (full[0] === 'simulation' && PARTIES.every((party) => bench.receivers?.[party].kind !== 'simulated')) {
    refuse('this would change nothing, since no receiver is simulated');
  }
  if (!Object.hasOwn(benchShape, full[0])) {
    const known = [...SHORTHANDS, ...Object.keys(benchShape)];
    refuse(
      `unknown key "${head}". Expected a key of the bench, attacker.KEY or defender.KEY.${didYouMean(head, known)}`,
    );
  }
  if (full.join('.') === 'simulation.seed') refuse('use "seeds" for this');
  return [[full, value]];
}

/** A key under `attacker` or `defender` changes those that have such a setting, and leaves the others as they are. */
function hasSetting(side: 'attacker' | 'defender', player: object, key: string): boolean {
  const probe = { ...player, [key]: null };
  const { error } = (side === 'attacker' ? attackerSchema : defenderSchema).safeParse(probe);
  return !error?.issues.some(({ code }) => code === 'unrecognized_keys');
}

export function applySweep({ settings, source }: Experiment, base: Sweepable, point: SweepPoint): Sweepable {
  let swept: object = base;
  for (const [key, value] of Object.entries(point)) {
    const refuse = (why: string): never => {
      throw new IrsdError('bad-input', `${source}: sweep.${key}: ${why}`);
    };
    const [side, setting = ''] = key.split('.');
    if (side === 'attacker' || side === 'defender') {
      const players: object[] = settings[`${side}s`];
      if (['name', 'kind', 'method'].includes(setting)) refuse(`list each one under "${side}s" instead`);
      if (!players.some((player) => hasSetting(side, player, setting))) refuse(`no ${side} has such a setting`);
      if (hasSetting(side, base[side], setting)) swept = withValue(swept, key.split('.'), value);
      continue;
    }
    for (const [path, changed] of benchChanges(settings, key, value, refuse)) {
      swept = withValue(swept, ['bench', ...path], changed);
    }
  }
  return swept as Sweepable;
}
