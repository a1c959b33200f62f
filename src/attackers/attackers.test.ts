import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { scratchFolder } from '../../test-support/files.js';
import { toVector } from '../math/complex.js';
import { mean } from '../math/statistics.js';
import { wattsToDbm } from '../math/units.js';
import type { Channel } from '../model/channel.js';
import { mapReceivers } from '../model/receivers.js';
import { ratesOf, receivedWatts, type Rates } from '../model/rates.js';
import type { Action, Design } from '../model/design.js';
import type { Pattern } from '../model/grouping.js';
import { generateChannel, sceneSchema } from '../room/scene.js';
import { evaluate } from '../solvers/evaluate.js';
import { solve } from '../solvers/solve.js';
import type { AttackerView } from './attacker.js';
import { attackerConfigSchema, builtInAttackerSchema } from './config.js';
import { createAttacker } from './create.js';

const REST = [0, 0, 0, 0];
const EVERY_PATTERN = Array.from({ length: 81 }, (_, code) => REST.map((_, n) => Math.floor(code / 3 ** n) % 3));

/** Eve's surface stands between the receivers, so that helping her and harming Bob call for different patterns. */
function room(seed: number): Channel {
  const scene = sceneSchema.parse({ seed, positions: { bob: [50, 3], eve: [50, -3], eveSurface: [48, 0] } });
  const surface = { cells: 4, codebook: 3 };
  return generateChannel(scene, { antennas: 2, powerDbm: 46, surfaces: { bob: surface, eve: surface } });
}

const channel = room(3);
const [design, other] = await Promise.all([1, 4].map((seed) => solve(channel, { method: 'random', seed })));

const ratesUnder = (eve: Pattern, action: Action = design): Rates =>
  ratesOf(channel, { bob: action.states, eve }, toVector(action.beamformer));
const least = (score: (rates: Rates) => number, action?: Action): number[] =>
  EVERY_PATTERN.reduce((a, b) => (score(ratesUnder(b, action)) < score(ratesUnder(a, action)) ? b : a));
const worstFor = (action: Action) => least(({ secrecy }) => secrecy, action);

function viewOf(played: Design, changes: Partial<AttackerView> = {}): AttackerView {
  return {
    round: 0,
    surface: channel.surfaces.eve!,
    channel,
    design: played,
    action: played,
    solve,
    bestReply: async (believed, against) => evaluate(believed, against).eveStates,
    async probe(eve) {
      const watts = receivedWatts(channel, { bob: played.states, eve }, toVector(played.beamformer));
      return mapReceivers(watts, wattsToDbm);
    },
    ...changes,
  };
}

async function movesOf(config: object, views: AttackerView[]): Promise<Pattern[]> {
  const attacker = await createAttacker(attackerConfigSchema.parse(config));
  const moves = [];
  for (const view of views) moves.push(await attacker.move(view));
  return moves;
}

const rounds = (count: number, view = viewOf(design)) => Array.from({ length: count }, () => view);
const distinct = (moves: Pattern[]) => new Set(moves.map(String)).size;

describe('the attackers', () => {
  it('each find the optimum of their own aim', async () => {
    const optima = {
      'best-reply': worstFor(design),
      'boost-eve': least(({ eve }) => -eve),
      'suppress-bob': least(({ bob }) => bob),
    };
    expect(optima['boost-eve']).not.toEqual(optima['suppress-bob']);
    for (const [kind, optimum] of Object.entries(optima)) expect(await movesOf({ kind }, rounds(1))).toEqual([optimum]);
  });

  it('rest, hold or hop as their kind says, by their seed', async () => {
    expect(await movesOf({ kind: 'absent' }, rounds(2))).toEqual([REST, REST]);
    expect(await movesOf({ kind: 'fixed', states: [2, 1, 0, 1] }, rounds(1))).toEqual([[2, 1, 0, 1]]);
    expect(distinct(await movesOf({ kind: 'fixed' }, rounds(5)))).toBe(1);
    const hops = await movesOf({ kind: 'random' }, rounds(1000));
    expect(distinct(hops)).toBe(EVERY_PATTERN.length);
    expect(await movesOf({ kind: 'random' }, rounds(5))).toEqual(hops.slice(0, 5));
    expect(await movesOf({ kind: 'random', seed: 2 }, rounds(5))).not.toEqual(hops.slice(0, 5));
  });

  it("draw from Eve's side of the equilibrium, which is solved once", async () => {
    const game = await solve(channel, { method: 'nash' });
    let solves = 0;
    const view = viewOf(design, { solve: async () => (solves++, game) });
    const moves = await movesOf({ kind: 'equilibrium' }, rounds(2000, view));
    expect([solves, game.eveMix!.length > 1]).toEqual([1, true]);
    for (const { states, probability } of game.eveMix!) {
      expect(mean(moves.map((move) => Number(String(move) === String(states))))).toBeCloseTo(probability, 1);
    }
  });
});

describe('the learner', () => {
  it('reaches the best reply from readings alone, within its budget, and follows Alice', async () => {
    let readings = 0;
    const blind = (played: Design): AttackerView => {
      const { probe } = viewOf(played);
      return viewOf(played, { channel: undefined, bestReply: undefined, probe: (eve) => (readings++, probe(eve)) });
    };
    const moves = await movesOf({ kind: 'learner', budget: 40 }, [
      ...rounds(20, blind(design)),
      ...rounds(20, blind(other)),
    ]);
    expect([moves[19], moves[39], readings]).toEqual([worstFor(design), worstFor(other), 1600]);
  });

  it('keeps trying single changes until none helps', async () => {
    // An element pays only once all before it are right, so one pass over the changes is not enough.
    const lead = (pattern: Pattern) => -[...pattern, 0].findIndex((state) => state !== 1);
    const grouping = { elements: 12, elementOf: Array.from({ length: 12 }, (_, n) => n) };
    const surface = { ...channel.surfaces.eve!, grouping };
    const view = viewOf(design, { surface, probe: async (pattern) => ({ bob: lead(pattern), eve: 0 }) });
    for (const seed of [1, 2, 3, 4, 5, 6]) {
      expect(await movesOf({ kind: 'learner', budget: 250, seed }, [view])).toEqual([Array(12).fill(1)]);
    }
  });
});

describe('the sleeper', () => {
  it('hides, waits, and then strikes', async () => {
    expect((await createAttacker(attackerConfigSchema.parse({ kind: 'sleeper' }))).hidesInTraining).toBe(true);
    expect(await movesOf({ kind: 'sleeper', quietRounds: 2 }, rounds(3))).toEqual([REST, REST, worstFor(design)]);
  });

  it('learns when nobody knows her channel', async () => {
    const view = viewOf(design, { channel: { ...channel, surfaces: { bob: channel.surfaces.bob } } });
    expect(await movesOf({ kind: 'sleeper', budget: 800 }, rounds(2, view))).toEqual([REST, worstFor(design)]);
  });
});

describe('what Eve knows', () => {
  it('arrives late by delayRounds', async () => {
    expect(worstFor(other)).not.toEqual(worstFor(design));
    const views = [design, other, design, design].map((played) => viewOf(played));
    const moves = await movesOf({ kind: 'best-reply', delayRounds: 2 }, views);
    expect(moves).toEqual([REST, REST, worstFor(design), worstFor(other)]);
  });

  it('is blurred by channelError', async () => {
    const leftBy = async (channelError: number) => {
      const seeds = Array.from({ length: 30 }, (_, seed) => seed);
      const moves = await Promise.all(
        seeds.map((seed) => movesOf({ kind: 'best-reply', channelError, seed }, rounds(1))),
      );
      return mean(moves.map(([move]) => ratesUnder(move).secrecy));
    };
    const [exact, rough, lost] = [await leftBy(0), await leftBy(0.3), await leftBy(3)];
    expect(exact).toBeCloseTo(design.rate.worstCase, 9);
    expect([exact < rough, rough < lost]).toEqual([true, true]);
  });

  it("includes the design, hop's draw, or neither", async () => {
    const view = viewOf(design, { action: other });
    expect(await movesOf({ kind: 'best-reply' }, [view])).toEqual([worstFor(design)]);
    expect(await movesOf({ kind: 'best-reply', readsControl: 'draws' }, [view])).toEqual([worstFor(other)]);
    const guessing = viewOf(design, { solve: async () => other });
    expect(await movesOf({ kind: 'best-reply', readsControl: 'none' }, [guessing])).toEqual([worstFor(other)]);
  });
});

describe("a user's attacker", () => {
  const moveOf = (code: string, settings = {}) => {
    const path = join(scratchFolder(), 'mine.mjs');
    writeFileSync(path, code);
    return movesOf({ kind: 'module', path, ...settings }, rounds(1));
  };

  it('is given its options', async () => {
    const code = 'export default ({ options }) => ({ move: () => options.states })';
    expect(await moveOf(code, { options: { states: [1, 2, 0, 1] } })).toEqual([[1, 2, 0, 1]]);
  });

  it.each([
    ['export const move = () => []', /mine\.mjs: expected a default export/],
    ['export default () => ({ move() { throw new Error("oops") } })', /mine\.mjs: oops/],
    ['export default () => ({ move: () => [0.5] })', /mine\.mjs: its move: \[0\]: found 0\.5/],
    ['export default () => ({ move: () => new Promise(() => {}) })', /mine\.mjs made no move within 20 ms/],
  ])('is named when it fails: %s', async (code, message) => {
    await expect(moveOf(code, { timeoutMs: 20 })).rejects.toThrow(message);
  });

  it('cannot be asked for over the network', () => {
    expect(builtInAttackerSchema.safeParse({ kind: 'module', path: 'mine.mjs' }).success).toBe(false);
  });
});
