import fc from 'fast-check';
import { expect, test } from 'vitest';
import { tapped, virtualRig } from '../../../test-support/boards.js';
import type { Connector } from '../../transports/link.js';

const driver = 'openris';

test.for([
  ['both', [0, 1]],
  ['first', [0]],
  ['second', [1]],
] as const)(
  'with %s polarisation, row 2 and column 3 are at bit 32 c + 2 (15 - r)',
  async ([polarisation, offsets]) => {
    let sent = '';
    const through = (connector: Connector) =>
      tapped(connector, { toBoard: (bytes, pass) => ((sent = String(bytes)), pass(bytes)) });
    const { emulator, apply } = await virtualRig({ driver, polarisation }, { through, config: { polarisation } });
    const pattern = Array.from({ length: 256 }, (_, cell) => Number(cell === 2 * 16 + 3));
    await apply(pattern);
    expect(sent).toHaveLength(1025);
    expect(sent).toMatch(/^01(?:[01](?: [01]){31};){15}[01](?: [01]){31}$/);
    const bits = sent.slice(2).split(/[ ;]/);
    expect(bits.flatMap((bit, k) => (bit === '1' ? k : []))).toEqual(offsets.map((offset) => 122 + offset));
    expect(emulator.cells()).toEqual(pattern);
  },
);

test('panels share the one connection that the server allows', async () => {
  const config = { tiles: [[{ panel: 3 }], [{ panel: 1 }], [{ panel: 2 }]] };
  const { emulator, events, apply, next } = await virtualRig({ driver, panels: 3 }, { config });
  const pattern = next();
  await apply(pattern);
  expect([emulator.cells(), events]).toEqual([[...pattern.slice(256), ...pattern.slice(0, 256)], []]);
});

test('sends nothing until it has a pattern', async () => {
  const { clock, board, emulator } = await virtualRig({ driver });
  await clock.pass(5000);
  expect([emulator.traffic.commands, await board.read()]).toEqual([0, undefined]);
});

test('no answer but a lone "a" counts', () =>
  fc.assert(
    fc.asyncProperty(fc.oneof(fc.constant(Buffer.from('b')), fc.uint8Array({ minLength: 1 })), async (answer) => {
      fc.pre(String(Buffer.from(answer)) !== 'a');
      const through = (connector: Connector) => tapped(connector, { toHost: (_, pass) => pass(answer) });
      const { apply, next } = await virtualRig({ driver }, { through, config: { recoveryTimeoutMs: 100 } });
      await expect(apply(next())).rejects.toThrow(/did not accept/);
    }),
    { numRuns: 30 },
  ));
