import { describe, expect, it } from 'vitest';
import { innerProduct, squaredNorm, type ComplexVector } from '../math/complex.js';
import { mean } from '../math/statistics.js';
import { eavesdroppersOf } from '../model/receivers.js';
import { evaluate } from '../solvers/evaluate.js';
import { solve } from '../solvers/solve.js';
import { tracedLinks } from './geometry.js';
import { secrecyMap } from './map.js';
import type { Point } from './positions.js';
import { RadioScene, simulationSchema } from './radio-scene.js';
import { generateChannel, zonePoints } from './scene.js';
import { simulateChannel } from './simulate-channel.js';

const LIGHT = 299_792_458;
/** A wavelength of 0.1 m. */
const carrierHz = LIGHT / 0.1;
const positions = { alice: [0, 0], bob: [7, 2], bobSurface: [6, 3.5], eve: [7, -2], eveSurface: [6, -3.5] };
const surfaces = { bob: { cells: 6, columns: 3, codebook: 4 }, eve: { cells: 2, codebook: 2 } };
const equipment = { antennas: 3, powerDbm: 20, surfaces };
const room = (geometry: object = {}, changes: object = {}) =>
  simulationSchema.parse({ positions, geometry: { carrierHz, ...geometry }, ...changes });

function linksIn(scene: ReturnType<typeof room>, antennas = 1, frequencyHz?: number) {
  const links = tracedLinks(scene, scene.geometry!, { ...equipment, antennas }, frequencyHz);
  return (from: 'alice' | 'bobSurface', point: Point) => links(from, { name: 'any', point });
}

const turns = ({ re, im }: ComplexVector, n: number, m: number) =>
  Math.atan2(im[n] * re[m] - re[n] * im[m], re[n] * re[m] + im[n] * im[m]) / (2 * Math.PI);
function change(a: ComplexVector, b: ComplexVector): number {
  return Math.sqrt((squaredNorm(a) + squaredNorm(b) - 2 * innerProduct(a, b).re) / squaredNorm(a));
}

describe('the geometric room', () => {
  it('gives a line of sight its loss and its phase', () => {
    const { re, im } = linksIn(room({ scatterers: 0 }))('alice', [10.025, 0, 0]);
    const amplitude = Math.sqrt(1e-3 / 10.025 ** 4);
    expect([re[0] / amplitude, im[0] / amplitude]).toEqual([expect.closeTo(0, 6), expect.closeTo(-1, 6)]);
  });

  it("keeps each path's delay", () => {
    // By way of [4, 3], the path to [8, 0] is 10 m long.
    const scene = room({ scatterers: [[4, 3]], lineOfSight: { direct: 0 } });
    const [low, high] = [0, 1e6].map((offset) => linksIn(scene, 1, carrierHz + offset)('alice', [8, 0, 0]));
    const both = { re: Float64Array.of(low.re[0], high.re[0]), im: Float64Array.of(low.im[0], high.im[0]) };
    expect(turns(both, 1, 0)).toBeCloseTo((-1e6 * 10) / LIGHT, 9);
  });

  it('lays out cells row by row as seen from the front, and reflects nothing backwards', () => {
    const geometry = { scatterers: 0, bobSurface: { facingDeg: -90, spacingM: [0.02, 0.03] } };
    const link = linksIn(room(geometry));
    // Whoever looks at it has x on the right. These are far off, 30 degrees to the right and 30 degrees up.
    const [right, above] = [link('bobSurface', [5006, -8656.754, 0]), link('bobSurface', [6, -8656.754, 5000])];
    expect([turns(right, 1, 0), turns(right, 3, 0)]).toEqual([expect.closeTo(0.1, 4), expect.closeTo(0, 4)]);
    expect([turns(above, 1, 0), turns(above, 3, 0)]).toEqual([expect.closeTo(0, 4), expect.closeTo(-0.15, 4)]);
    expect(squaredNorm(right) / 6 / (1e-3 / 1e8)).toBeCloseTo(Math.cos(Math.PI / 6), 4);
    expect(squaredNorm(link('bobSurface', [6, 5, 0]))).toBe(0);
    const tilted = linksIn(room({ ...geometry, bobSurface: { facingDeg: -90, tiltDeg: 30 } }));
    expect(turns(tilted('bobSurface', [6, -8656.754, 5000]), 3, 0)).toBeCloseTo(0, 4);
  });

  it('keeps the mean power of the path loss law', () => {
    const powers = Array.from({ length: 300 }, (_, seed) =>
      squaredNorm(linksIn(room({}, { seed }))('alice', [5, 0, 0])),
    );
    expect(mean(powers) / (1e-3 / 5 ** 4)).toBeCloseTo(1, 0.6);
  });

  it('changes a little for a receiver who moves a little, and for nobody else', () => {
    const at = (step: number) =>
      generateChannel(room({}, { positions: { ...positions, eve: [7, -2 + step] } }), equipment);
    const [start, near, far] = [at(0), at(0.001), at(0.5)];
    expect(change(start.direct.eve, near.direct.eve)).toBeLessThan(0.1);
    expect(change(start.surfaces.bob.cascade.eve, near.surfaces.bob.cascade.eve)).toBeLessThan(0.1);
    expect(change(start.direct.eve, far.direct.eve)).toBeGreaterThan(0.4);
    expect([far.direct.bob, far.surfaces.bob.cascade.bob]).toEqual([start.direct.bob, start.surfaces.bob.cascade.bob]);
  });

  it.each([
    [{ geometry: { carrierHz: 5.3 } }, /geometry\.carrierHz: found 5\.3, expected a frequency in Hz/],
    [{ eavesdroppers: 4096, surfaces: { bob: { cells: 9000, levels: 2 } } }, /4097 receivers x 9000 cells/],
    [{ geometry: {}, ricianK: 3 }, /ricianK: found 3.*lineOfSight/],
    [{ surfaces: { bob: { cells: 6, columns: 4, levels: 2 } } }, /surfaces\.bob\.columns: found 4/],
  ])('refuses %j', (changes, message) => {
    const scene = { antennas: 1, powerDbm: 0, surfaces: { bob: { cells: 6, levels: 2 } } };
    expect(() => simulateChannel({ ...scene, ...changes })).toThrow(message);
  });
});

describe('a zone', () => {
  const zone = { from: [8, -1], to: [5, -3], samples: 200 };

  it('is sampled evenly, and a sample is what Eve would hear there', () => {
    const points = zonePoints(room({}, { zone }));
    expect(points.every(([x, y, z]) => x >= 5 && x <= 8 && y >= -3 && y <= -1 && z === 0)).toBe(true);
    expect(mean(points.map(([x]) => x))).toBeCloseTo(6.5, 0.7);
    const scene = { antennas: 2, powerDbm: 0, geometry: {}, surfaces: { bob: { cells: 4, levels: 2 } } };
    const sampled = simulateChannel({ ...scene, positions, zone });
    const there = simulateChannel({ ...scene, positions: { ...positions, eve: [...points[4]] } });
    expect(eavesdroppersOf(sampled.direct)).toHaveLength(200);
    expect([sampled.direct.eve5, sampled.surfaces.bob.cascade.eve5]).toEqual([
      there.direct.eve,
      there.surfaces.bob.cascade.eve,
    ]);
  });

  it('drifts with the room, and Eve hears at a spot what she was shown of it', () => {
    const settings = room({}, { drift: 0.3 });
    const scene = new RadioScene(generateChannel(settings, equipment), settings, equipment);
    const before = scene.withEveAt([6, -1, 0]);
    scene.advance();
    const shown = scene.withEveAt([6, -1, 0]);
    expect(change(before.surfaces.bob.cascade.eve, shown.surfaces.bob.cascade.eve)).toBeCloseTo(0.3, 0.7);
    scene.moveEve([6, -1, 0]);
    expect(scene.channel).toEqual(shown);
  });
});

describe.each([
  ['with geometry', room()],
  ['without', simulationSchema.parse({ positions })],
])('a map of a room %s', (_, scene) => {
  it("gives the design's own rate where Eve stands, and less beside Alice", async () => {
    const channel = generateChannel(scene, equipment);
    const design = await solve(channel, { effort: 'low' });
    const region = { from: [0.5, -2.5], to: [7.5, 0.5] };
    const { xs, ys, rates, places } = secrecyMap({ scene, equipment, channel, design, region, positions: 21 });
    expect([xs, ys, places.eve]).toEqual([[1, 2, 3, 4, 5, 6, 7], [-2, -1, 0], positions.eve]);
    expect(rates[0][6]).toBeCloseTo(evaluate(channel, design).rate.certified, 3);
    expect(rates[2][0]).toBeLessThan(rates[0][6] - 5);
  });
});
