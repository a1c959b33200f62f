import fc from 'fast-check';
import { expect, test } from 'vitest';
import { z } from 'zod';
import { surfaceConfig } from '../../test-support/boards.js';
import { declaredShape, surfaceConfigSchema, type SurfaceConfigInput } from './config.js';

const [a, b] = ['serial:///dev/ttyUSB0', 'serial:///dev/ttyUSB1'];
const tcp = 'tcp://127.0.0.1:13591';

test.for<[SurfaceConfigInput, object]>([
  [{ driver: 'simulated' }, { rows: 8, columns: 8, levels: 4 }],
  [
    { driver: 'simulated', rows: 1, codebook: [{ phaseDeg: 0 }, { phaseDeg: 150 }] },
    { rows: 1, columns: 8, levels: 2 },
  ],
  [{ driver: 'native', url: a }, {}],
  [
    { driver: 'opensourceris', tiles: [[{ url: a }, { url: b, rotate: 180 }]] },
    { rows: 16, columns: 32, levels: 2 },
  ],
  [
    { driver: 'openris', url: tcp, tiles: [[{ panel: 1 }], [{ panel: 2 }]] },
    { rows: 32, columns: 16, levels: 2 },
  ],
])('the shape of %j is known without the board', ([input, shape]) => {
  expect(declaredShape(surfaceConfig(input))).toEqual(shape);
});

test.for<[object, string]>([
  [{ driver: 'native' }, 'url: found nothing, expected where the board is'],
  [{ driver: 'native', url: '/dev/ttyUSB0' }, 'url: found "/dev/ttyUSB0", expected serial:///dev/ttyUSB0'],
  [{ driver: 'native', url: 'mqtt://lab:secret@127.0.0.1' }, `found "mqtt://127.0.0.1", expected the board's topic`],
  [{ driver: 'simulated', url: a }, 'expected no url for a simulated surface'],
  [{ driver: 'simulated', rows: 200, columns: 200 }, 'at most 16384 cells'],
  [{ driver: 'simulated', levels: 3, codebook: [{ phaseDeg: 0 }, { phaseDeg: 9 }] }, 'one reflection for each of 3'],
  [{ driver: 'openris', url: a }, 'expected a tcp URL'],
  [{ driver: 'openris', url: tcp, panel: 4 }, 'panel: found 4, expected at most 3'],
  [{ driver: 'opensourceris', url: a, levels: 4 }, 'levels: found 4, expected 2'],
  [{ driver: 'opensourceris', url: a, frequencyHz: 2.4e9 }, 'expected 5.1e9 to 5.9e9'],
  [{ driver: 'opensourceris', url: a, polarisation: 'first' }, 'expected no polarisation'],
  [
    { driver: 'opensourceris', url: a, deadCells: [[0, 16]] },
    'deadCells[0]: found [0,16], expected a cell of the 16 x 16',
  ],
  [{ driver: 'opensourceris', url: a, group: { rows: 17 } }, 'group.rows: found 17'],
  [{ driver: 'opensourceris', url: a, tiles: [[{}, {}]] }, 'tiles[0][1]: found {}, expected a url that no other'],
  [{ driver: 'opensourceris', tiles: [[{ url: a }, { url: b }], [{ url: tcp }]] }, 'rows of equal length'],
  [{ driver: 'opensourceris', tiles: [[{ url: a }]], rotate: 90 }, 'give each tile its own'],
])('%j is refused', ([input, message]) => {
  expect(() => surfaceConfig(input as SurfaceConfigInput)).toThrow(message);
});

test('no mixture of keys makes the schema throw', () => {
  const url = fc.oneof(fc.constantFrom(a, b, tcp, 'mqtt://h/%', 'serial://%'), fc.string());
  const tile = fc.record({ url, panel: fc.nat(4) }, { requiredKeys: [] });
  const driver = fc.constantFrom('simulated', 'native', 'opensourceris', 'openris', 'other');
  const tiles = fc.array(fc.array(tile, { maxLength: 2 }), { maxLength: 2 });
  const input = fc.record(
    { driver, url, tiles, rows: fc.nat(40), deadCells: fc.array(fc.nat(300)) },
    { requiredKeys: ['driver'] },
  );
  fc.assert(
    fc.property(input, (value) => typeof surfaceConfigSchema.safeParse(value).success === 'boolean'),
    { numRuns: 300 },
  );
});

test('it can be published as JSON Schema', () => {
  expect(z.toJSONSchema(surfaceConfigSchema, { io: 'input' }).required).toEqual(['driver']);
});
