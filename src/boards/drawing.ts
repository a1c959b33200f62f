import type { Pattern } from '../model/grouping.js';
import type { Shape } from './driver.js';

/** The surface as seen from the front: blocks for one-bit cells, numbers otherwise, and x for a dead cell. */
export function drawPattern(pattern: Pattern, shape: Shape, deadCells: readonly number[] = []): string {
  const { rows, columns, levels } = shape;
  const dead = new Set(deadCells);
  const width = String(levels - 1).length + 1;
  const glyphs = pattern.map((state, cell) => {
    if (dead.has(cell)) return 'x'.padStart(width);
    return levels === 2 ? [' ·', '██'][state] : String(state).padStart(width);
  });
  const lines = Array.from({ length: rows }, (_, row) => glyphs.slice(row * columns, (row + 1) * columns).join(''));
  const rule = '─'.repeat(columns * width);
  return [`┌${rule}┐`, ...lines.map((line) => `│${line}│`), `└${rule}┘`].join('\n');
}
