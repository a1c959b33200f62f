import { expect, it } from 'vitest';
import { parseConfig } from './load.js';

const board = (port: string) => ({ driver: 'opensourceris', url: `serial:///dev/${port}` });
const lab = { surfaces: { bob: board('a'), eve: board('b') }, channel: { source: 'file', path: 'csi.json' } };

it.each([
  [{ onStop: [1, 0] }, 'onStop: found [1,0], expected one state for each of 256 cells'],
  [{ onStop: [0, 2, ...Array(254).fill(0)] }, 'onStop[1]: found 2, expected 0 to 1'],
  [{ attacker: { kind: 'fixed', states: [1] } }, 'attacker.states: found [1], expected one state for each of 256'],
  [{ surfaces: { bob: board('a'), eve: board('a') } }, 'surfaces.eve.url: found "serial:///dev/a", expected a board'],
])('refuses what does not fit the boards, with none opened: %#', (changes, message) => {
  expect(() => parseConfig({ ...lab, ...changes })).toThrow(message);
});

it('takes patterns that fit', () => {
  const states = Array(256).fill(1);
  expect(parseConfig({ ...lab, onStop: states, attacker: { kind: 'fixed', states } }).onStop).toEqual(states);
});
