import { expect, it } from 'vitest';
import { DRIVER_NAMES } from '../boards/registry.js';
import { parseConfig } from '../config/load.js';
import { parseStructured } from '../formats/structured.js';
import { starterConfig } from './starter-config.js';

const load = async (text: string) => parseConfig(await parseStructured(text, 'lab.yaml'));

it.each(DRIVER_NAMES)('loads for a %s board, also with the commented keys switched on', async (board) => {
  for (const receivers of ['mqtt', 'scpi', 'command', 'simulated'] as const) {
    const text = starterConfig({ board, receivers });
    expect(await load(text)).toMatchObject({
      surfaces: { bob: { driver: board } },
      receivers: { eve: { kind: receivers } },
    });
    const whole = await load(text.replace(/^( *)# (eve|group|mqtt|http):/gm, '$1$2:'));
    expect([whole.surfaces.eve?.driver, whole.mqtt?.prefix, whole.http.host]).toEqual([board, 'irsd/lab', '0.0.0.0']);
  }
});

it("points editors at the package's schema, and keeps an odd url whole", async () => {
  const url = `serial:///dev/it's "mine" # 2: a\\b`;
  const text = starterConfig({ board: 'native', url, receivers: 'mqtt' });
  expect(text.split('\n')[0].split('$schema=')[1]).toBe(
    new URL('../../schemas/config.schema.json', import.meta.url).href,
  );
  expect((await load(text)).surfaces.bob.url).toBe(url);
});

it.each([0, 3])('loads with %d eavesdroppers', async (eavesdroppers) => {
  for (const board of ['simulated', 'native'] as const) {
    const text = starterConfig({ board, receivers: board === 'native' ? 'scpi' : board, eavesdroppers });
    expect(Object.keys((await load(text)).receivers!)).toEqual(
      ['bob', 'eve', 'eve2', 'eve3'].slice(0, eavesdroppers + 1),
    );
    expect(/secre/.test(text)).toBe(eavesdroppers > 0);
  }
});

it('loads over a band with a gap, and sweeps an analyser across it', async () => {
  const frequenciesHz = Array.from({ length: 21 }, (_, at) => 5.52e9 + at * 1e6).filter((hz) => hz !== 5.53e9);
  for (const receivers of ['mqtt', 'command', 'simulated'] as const) {
    expect(await load(starterConfig({ board: 'opensourceris', receivers, frequenciesHz }))).toMatchObject({
      frequenciesHz,
    });
  }
  const { receivers } = await load(starterConfig({ board: 'native', receivers: 'scpi', frequenciesHz }));
  const setup = expect.arrayContaining(['SENS:SWE:POIN 21', "CALC:PAR:SDEF 'eve', 'S31'"]) as string[];
  expect(receivers).toMatchObject({ bob: { commands: { setup } }, eve: { commands: { setup } } });
  expect(() => starterConfig({ board: 'native', receivers: 'scpi', frequenciesHz: [1e9, 1.1e9, 1.25e9] })).toThrow(
    /even grid/,
  );
});
