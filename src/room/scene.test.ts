import { createHash } from 'node:crypto';
import { describe, expect, it } from 'vitest';
import { seededRandom } from '../math/random.js';
import type { Channel } from '../model/channel.js';
import { receiversOf } from '../model/receivers.js';
import { uncertaintyOf, withError } from './channel-error.js';
import { distanceBetween, positionOf } from './positions.js';
import { RadioScene, simulationSchema } from './radio-scene.js';
import { generateChannel } from './scene.js';
import { simulateChannel } from './simulate-channel.js';

const settings = simulationSchema.parse({ seed: 7, ricianK: 2, drift: 0.1 });
const surfaces = { bob: { cells: 6, codebook: 4 }, eve: { cells: 5, codebook: 2 } };
const room = (eavesdroppers?: number) =>
  generateChannel(settings, { antennas: 3, powerDbm: 30, eavesdroppers, surfaces });

describe('a seed', () => {
  const digest = (value: unknown) => createHash('sha256').update(JSON.stringify(value)).digest('hex').slice(0, 16);
  const gains = ({ direct, surfaces }: Channel) => digest([direct, surfaces.bob.cascade, surfaces.eve?.cascade]);

  it('draws the channel, readings, drift and errors of version 0.1.0, bit for bit', () => {
    const scene = new RadioScene(room(), settings);
    const kinds = ['power', 'complex', 'incoherent'] as const;
    const readings = kinds.flatMap((kind) => [scene.read('bob', kind), scene.read('eve', kind)]);
    scene.advance();
    scene.advance();
    expect({
      channel: gains(room()),
      readings: digest(readings),
      drifted: gains(scene.channel),
      believed: gains(withError(room(), 0.1, seededRandom(3))),
      uncertainty: digest(uncertaintyOf(room(), 0.1)),
    }).toEqual({
      channel: '1e95a23559c3d17c',
      readings: 'af9d0a7e3aa5b10e',
      drifted: '415709de1e9aeb70',
      believed: '2b064af4b5d68864',
      uncertainty: '4942704e929da4ff',
    });
  });

  it('gives each receiver the same gains, whoever else listens', () => {
    const [none, one, three] = [room(0), room(1), room(3)];
    expect([receiversOf(none.direct), receiversOf(three.noiseDbm)]).toEqual([['bob'], ['bob', 'eve', 'eve2', 'eve3']]);
    expect(three.direct).toMatchObject(one.direct);
    expect(three.surfaces.eve!.cascade).toMatchObject(none.surfaces.eve!.cascade);
    expect(three.direct.eve2).not.toEqual(three.direct.eve3);
  });
});

describe('further eavesdroppers', () => {
  it('stand apart near Eve, or where they are put', () => {
    const { positions } = simulationSchema.parse({ positions: { eve3: [1, 2] } });
    expect(positionOf(positions, 'eve3')).toEqual([1, 2, 0]);
    const places = [2, 4, 5, 4096].map((number) => positionOf(positions, `eve${number}`));
    expect(new Set(places.map(String)).size).toBe(4);
    for (const place of places) expect(distanceBetween(place, [50, -10, 0])).toBeLessThan(5);
  });

  it('are named with care', () => {
    const scene = { antennas: 1, powerDbm: 0, surfaces: { bob: { cells: 1, levels: 2 } } };
    expect(() => simulateChannel({ ...scene, positions: { eve1: [0, 1] } })).toThrow(/positions\.eve1.*eve2, eve3/);
  });

  it('drift, widen the error bounds, and hear more together', () => {
    const scene = new RadioScene(room(3), settings);
    scene.advance();
    expect(scene.channel.direct.eve3).not.toEqual(room(3).direct.eve3);
    expect(uncertaintyOf(room(3), 0.1).bob.radius).toBeGreaterThan(uncertaintyOf(room(1), 0.1).bob.radius);
    const beamformer = { re: [1, 0, 0], im: [0, 0, 0] };
    expect(scene.trueRates(beamformer, { colluding: true }).eve).toBeGreaterThan(scene.trueRates(beamformer).eve);
    expect(new RadioScene(room(0), settings).trueRates(beamformer).eve).toBe(0);
  });
});
