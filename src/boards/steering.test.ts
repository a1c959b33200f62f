import { expect, test } from 'vitest';
import { surfaceConfig } from '../../test-support/boards.js';
import { idealCodebook } from '../model/codebook.js';
import type { Pattern } from '../model/grouping.js';
import { spacingOf, steer, type Direction } from './steering.js';

const grid = { rows: 8, columns: 12 };
const spacing = { across: 0.4, down: 0.25 };
const at = (azimuthDeg: number, elevationDeg = 0): Direction => ({ azimuthDeg, elevationDeg });

/** Adds up the waves over true distances, in wavelengths, as a share of the most that there could be. */
function amplitude(pattern: Pattern, levels: number, ends: Direction[]): number {
  const points = ends.map(({ azimuthDeg, elevationDeg }) => {
    const [az, el] = [azimuthDeg, elevationDeg].map((degrees) => (degrees * Math.PI) / 180);
    return [Math.sin(az) * Math.cos(el), Math.sin(el), Math.cos(az) * Math.cos(el)].map((part) => 1e5 * part);
  });
  let [re, im] = [0, 0];
  pattern.forEach((state, cell) => {
    const [x, y] = [(cell % grid.columns) * spacing.across, -Math.floor(cell / grid.columns) * spacing.down];
    const path = points.reduce((sum, point) => sum + Math.hypot(point[0] - x, point[1] - y, point[2]), 0);
    re += Math.cos(2 * Math.PI * (state / levels - path));
    im += Math.sin(2 * Math.PI * (state / levels - path));
  });
  return Math.hypot(re, im) / pattern.length;
}

test.for([
  [at(30), at(0)],
  [at(0, 40), at(0)],
  [at(-45, 20), at(10, -35)],
])('the waves add up towards %o from %o', ([towards, from]) => {
  const beam = (levels: number) => steer(grid, idealCodebook(levels), spacing, { towards, from });
  expect(amplitude(beam(16), 16, [towards, from])).toBeGreaterThan(0.99);
  expect(amplitude(beam(2), 2, [towards, from])).toBeGreaterThan(2 / Math.PI);
});

test('the spacing follows the board, its frequency and its mounting', () => {
  const board = { driver: 'opensourceris', url: 'serial://COM3', frequencyHz: 5.8e9 } as const;
  expect(spacingOf(surfaceConfig(board)).across).toBeCloseTo(20 / 51.69, 3);
  expect(spacingOf(surfaceConfig({ ...board, rotate: 90 })).across).toBeCloseTo(13 / 51.69, 3);
  expect(() => spacingOf(surfaceConfig({ driver: 'simulated', pitchMm: { across: 9, down: 9 } }))).toThrow(/frequency/);
});
