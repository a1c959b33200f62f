import { IrsdError } from '../../core/errors.js';
import { mean } from '../../math/statistics.js';
import type { Owner, SurfaceModel } from '../../model/channel.js';
import { levelsOf, type Codebook } from '../../model/codebook.js';
import { groupingByKey, withCellStates, type Grouping, type Pattern } from '../../model/grouping.js';
import type { Sounding } from '../../model/reading.js';
import { receiverTitle } from '../../model/receivers.js';
import { linearRelation } from '../../model/regrouping.js';

/** Beyond this many levels, only cells with equal histories are merged. The others are found to depend on one another. */
const MOST_LEVELS_TURNED = 16;

/** The permutations of the states that turn the codebook about its centre, the identity first. Two states always swap. */
function turnsOf(codebook: Codebook): number[][] {
  const states = [...codebook.re.keys()];
  if (states.length > MOST_LEVELS_TURNED) return [states];
  const [x, y] = [mean([...codebook.re]), mean([...codebook.im])];
  const angleOf = (state: number): number => Math.atan2(codebook.im[state] - y, codebook.re[state] - x);
  const around = states.toSorted((a, b) => angleOf(a) - angleOf(b));
  return states
    .map((step) => states.map((state) => around[(around.indexOf(state) + step) % states.length]))
    .filter((turn) => linearRelation(codebook, turn));
}

/** Refuses a pattern that the surface cannot take. */
export function checkPatterns({ grouping, codebook }: SurfaceModel, owner: Owner, patterns: readonly Pattern[]): void {
  const [cells, levels] = [grouping.elementOf.length, levelsOf(codebook)];
  patterns.forEach((pattern, row) => {
    const refuse = (cause: string): never => {
      throw new IrsdError('bad-input', `sounding ${row + 1}, ${receiverTitle(owner)}'s surface: ${cause}`);
    };
    if (pattern.length !== cells) refuse(`found ${pattern.length} states, expected ${cells}`);
    for (const state of pattern) {
      if (state >>> 0 !== state || state >= levels) refuse(`found state ${state}, expected 0 to ${levels - 1}`);
    }
  });
}

/** A surface with no pattern given rests in state 0. */
export function patternsOf({ grouping }: SurfaceModel, owner: Owner, soundings: readonly Sounding[]): Pattern[] {
  const resting = grouping.elementOf.map(() => 0);
  return soundings.map(({ patterns }) => patterns[owner] ?? resting);
}

/**
 * Cells that never moved are fixed where they stood. Those that moved together, in opposition or a constant turn apart
 * form one element, whose state is that of its first cell.
 */
export function observedGrouping(codebook: Codebook, patterns: readonly Pattern[]): Grouping {
  const [start] = patterns;
  const turns = turnsOf(codebook);
  const lowering = turns[0].map((state) => turns.reduce((best, turn) => (turn[state] < best[state] ? turn : best)));
  // Each history is turned to start as low as it can, and two 32-bit hashes stand for it.
  const turnOf = start.map((state) => lowering[state]);
  const cells = start.length;
  const [low, high, moved] = [new Int32Array(cells), new Int32Array(cells), new Uint8Array(cells)];
  for (const pattern of patterns) {
    for (let cell = 0; cell < cells; cell++) {
      const state = turnOf[cell][pattern[cell]];
      low[cell] = Math.imul((low[cell] ^ (low[cell] >>> 15)) + state + 1, 0x85ebca6b);
      high[cell] = Math.imul((high[cell] ^ (high[cell] >>> 13)) + state + 1, 0xc2b2ae35);
      moved[cell] |= pattern[cell] ^ start[cell];
    }
  }
  const grouping = groupingByKey(start.map((_, cell) => (moved[cell] ? `${low[cell]},${high[cell]}` : undefined)));
  const leaders: number[][] = [];
  return withCellStates(grouping, (cell) => {
    if (!moved[cell]) return [start[cell]];
    const leader = (leaders[grouping.elementOf[cell]] ??= turnOf[cell]);
    return leader === turnOf[cell] ? [] : leader.map((state) => turnOf[cell].indexOf(state));
  });
}
