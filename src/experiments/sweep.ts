// Turns one value of each swept key into changed settings.
import { benchShape } from '../config/schema.js';
import { IrsdError } from '../core/errors.js';
import { didYouMean } from '../core/suggest.js';
import { OWNERS, type Owner } from '../model/channel.js';
import { MAX_CELLS, MAX_EAVESDROPPERS } from '../model/limits.js';
import { byReceiver, receiverNames, receiversOf, type SomeReceivers } from '../model/receivers.js';
import { attackerSchema, defenderSchema, type Experiment, type ExperimentSettings } from './schema.js';

const SHORTHANDS = ['elements', 'levels', 'positions', 'channelError', 'eavesdroppers'];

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
function shapeChanges(owner: Owner, elements: number): Change[] {
  let rows = Math.floor(Math.sqrt(elements));
  while (elements % rows !== 0) rows--;
  return Object.entries({ rows, columns: elements / rows }).map(([key, size]) => [['surfaces', owner, key], size]);
}

const isAnySimulated = ({ receivers }: Sweepable['bench']): boolean =>
  receivers !== undefined && receiversOf(receivers).some((name) => receivers[name].kind === 'simulated');

/** Leaves out the last eavesdroppers, or adds simulated ones that are like Eve. */
function withEavesdroppers(bench: Sweepable['bench'], count: unknown, refuse: (why: string) => never): object {
  if (typeof count !== 'number' || !Number.isInteger(count) || count < 0 || count > MAX_EAVESDROPPERS) {
    refuse(`found ${JSON.stringify(count)}, expected a whole number from 0 to ${MAX_EAVESDROPPERS}`);
  }
  const given: SomeReceivers<{ kind: string }> = bench.receivers ?? {};
  const model = given.eve ?? given.bob;
  const added = (name: string): object | undefined =>
    model?.kind === 'simulated'
      ? model
      : refuse(`found ${count}, but bench.receivers has no ${name}, and is not simulated`);
  return { ...bench, receivers: byReceiver(receiverNames(count), (name) => given[name] ?? added(name)) };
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
    const owners = OWNERS.filter((owner) => bench.surfaces[owner] && [owner, ''].includes(rest.join('.')));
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
  if (full[0] === 'simulation' && !isAnySimulated(bench)) {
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
  const refusing =
    (key: string) =>
    (why: string): never => {
      throw new IrsdError('bad-input', `${source}: sweep.${key}: ${why}`);
    };
  const { eavesdroppers, ...others } = point;
  for (const [key, value] of Object.entries(others)) {
    const refuse = refusing(key);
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
  // Last, so that the added ones share whatever was swept of Eve's.
  const { bench } = swept as Sweepable;
  if (eavesdroppers === undefined) return swept as Sweepable;
  return { ...swept, bench: withEavesdroppers(bench, eavesdroppers, refusing('eavesdroppers')) } as Sweepable;
}
