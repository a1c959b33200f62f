import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parsePatternGrid, patternFromHex, patternFromText, patternToHex, patternToText } from './pattern-text.js';

test('the first cell is the top bit, and zeros fill the last digit', () => {
  expect(patternToHex([1, 0, 0, 0, 1, 1])).toBe('0x8c');
  expect(patternFromHex('#0X1E')).toEqual([0, 0, 0, 1, 1, 1, 1, 0]);
  expect(() => patternFromHex('0x23', 6)).toThrow(/bit set after the last of 6 cells/);
  expect(() => patternFromHex('0xff', 16)).toThrow(/found 2 hex digits, expected 4/);
  expect(() => patternToHex([0, 2])).toThrow(/states\[1\]/);
});

test('every pattern survives its text', () => {
  const surface = fc
    .constantFrom(2, 3, 16, 256)
    .chain((levels) => fc.tuple(fc.constant(levels), fc.array(fc.nat(levels - 1), { minLength: 1 })));
  fc.assert(
    fc.property(surface, ([levels, pattern]) => {
      expect(patternFromText(patternToText(pattern, levels), { cells: pattern.length, levels })).toEqual(pattern);
    }),
  );
});

test('bare digits need the number of cells', () => {
  expect(() => patternFromText('01')).toThrow(/may be hex or/);
  expect(patternFromText('01', { cells: 2 })).toEqual([0, 1]);
  expect(patternFromText('01', { cells: 8 })).toEqual([0, 0, 0, 0, 0, 0, 0, 1]);
  expect(() => patternFromText('[0, 4]', { levels: 4 })).toThrow(/found "4", expected a state from 0 to 3/);
});

test('a grid is read row by row, and a gap in it is refused', () => {
  const grid = { rows: 2, columns: 3, states: [0, 1, 2, 3, 0, 1] };
  expect(parsePatternGrid('# front\n0;1;2;\n\n3; 0; 1.0e+00;\n', 'g')).toEqual(grid);
  expect(() => parsePatternGrid('0,1\n0\n', 'g')).toThrow(/g: line 2: found 1 states, expected 2/);
  expect(() => parsePatternGrid('0,,1\n', 'g')).toThrow(/line 1, column 2: found nothing/);
  expect(() => parsePatternGrid('#DIV/0!,1\n0,1\n', 'g')).toThrow(/line 1, column 1/);
});
