import { hasCode } from '../../core/errors.js';
import { addScaledRow, type ComplexMatrix } from '../../math/complex.js';
import type { Owner } from '../../model/channel.js';
import { levelsOf } from '../../model/codebook.js';
import { groupingByKey, joinGroupings, toPattern, withCellStates, type Grouping } from '../../model/grouping.js';
import { receiverTitle, type ReceiverName } from '../../model/receivers.js';
import { mergeRows, mergersOf } from '../../model/regrouping.js';
import type { Observations } from '../fits/observations.js';
import { layoutOf, type Layout } from '../fits/paths.js';
import { leastReadingsPerPath, refuse } from '../setup.js';

/** What one receiver's soundings showed of the surfaces. */
export interface Shown {
  receiver: ReceiverName;
  layout: Layout;
  /** The distinct patterns, as path states. */
  patterns: readonly Uint8Array[];
  /** Paths of Bob's surface that moved, but not so as to tell their gains. */
  doubtful: readonly number[];
}

/** The paths of Bob's surface that left their commonest state in fewer settings than one gain needs. */
export function rarelyMoved({ kind, survey, settingOf }: Observations): number[] {
  const { layout, patterns, patternOf, exhaustive } = survey;
  const needed = leastReadingsPerPath(kind, layout.antennas);
  if (exhaustive || needed <= 1) return [];
  const sounded = [...new Map(settingOf.map((setting, row) => [setting, patterns[patternOf[row]]])).values()];
  const { firstPath, grouping, codebook } = layout.surfaces[0];
  return Array.from({ length: grouping.elements }, (_, element) => firstPath + element).filter((path) => {
    const counts = new Int32Array(levelsOf(codebook));
    for (const states of sounded) counts[states[path]]++;
    return sounded.length - Math.max(...counts) < needed;
  });
}

/** The groupings that hold the doubtful paths as some sounded pattern had them, the commonest first. */
function* waysToHold({ layout, patterns, doubtful }: Shown): Generator<Grouping> {
  const { grouping, firstPath } = layout.surfaces[0];
  if (doubtful.length === 0) return void (yield grouping);
  const ways = new Map<string, { states: Uint8Array; count: number }>();
  for (const states of patterns) {
    const key = doubtful.map((path) => states[path]).join();
    ways.set(key, { states, count: 1 + (ways.get(key)?.count ?? 0) });
  }
  const held = new Set(doubtful.map((path) => path - firstPath));
  const keys = grouping.elementOf.map((element, cell) => (held.has(element) ? undefined : cell));
  for (const { states } of [...ways.values()].sort((a, b) => b.count - a.count)) {
    const pattern = toPattern(grouping, states.subarray(firstPath));
    const holding = withCellStates(groupingByKey(keys), (cell) => (keys[cell] === undefined ? [pattern[cell]] : []));
    yield joinGroupings(grouping, holding);
  }
}

function joinFirst(
  common: Grouping | undefined,
  ways: Iterable<Grouping>,
  receiver: ReceiverName,
  owner: Owner,
): Grouping {
  let cause = '';
  for (const way of ways) {
    try {
      return common ? joinGroupings(common, way) : way;
    } catch (error) {
      if (!hasCode(error, 'bad-input')) throw error;
      cause ||= error.message;
    }
  }
  return refuse(
    `${receiverTitle(receiver)} saw other patterns of ${receiverTitle(owner)}'s surface than the receivers before: ` +
      `${cause}. Sound every receiver with the same patterns.`,
  );
}

/** Each receiver may have seen its own patterns. Only what all of them know stays free to move. */
export function commonLayout(all: readonly Shown[]): Layout {
  const [{ layout }] = all;
  const surfaces = layout.surfaces.map(({ owner, codebook }, index) => {
    let grouping: Grouping | undefined;
    for (const shown of all) {
      const ways = owner === 'bob' ? waysToHold(shown) : [shown.layout.surfaces[index].grouping];
      grouping = joinFirst(grouping, ways, shown.receiver, owner);
    }
    return { owner, codebook, grouping: grouping as Grouping };
  });
  return layoutOf(surfaces, layout.antennas);
}

/** Takes gains, or their errors, from a receiver's own layout to the common one. */
export function carrier(own: Layout, common: Layout): (gains: Float64Array) => Float64Array {
  const mergers = own.surfaces.map(({ grouping, features }, index) =>
    mergersOf(grouping, common.surfaces[index].grouping, features),
  );
  return (gains) => {
    const out = new Float64Array(2 * common.paths * common.antennas);
    for (let m = 0; m < own.antennas; m++) {
      const part = (values: Float64Array, { paths }: Layout, first: number, rows: number): ComplexMatrix => {
        const [re, im] = [2 * m * paths + first, (2 * m + 1) * paths + first];
        return { rows, columns: 1, re: values.subarray(re, re + rows), im: values.subarray(im, im + rows) };
      };
      const direct = part(out, common, 0, 1);
      addScaledRow(direct, part(gains, own, 0, 1), 0, 1, 0);
      own.surfaces.forEach(({ firstPath, grouping }, index) => {
        const {
          firstPath: first,
          grouping: { elements },
        } = common.surfaces[index];
        const merged = mergeRows(part(gains, own, firstPath, grouping.elements), mergers[index], elements, direct);
        out.set(merged.re, 2 * m * common.paths + first);
        out.set(merged.im, (2 * m + 1) * common.paths + first);
      });
    }
    return out;
  };
}
