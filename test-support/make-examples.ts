// `npx tsx test-support/make-examples.ts` writes examples/channel.json and examples/soundings.csv from one simulated room.
import { join } from 'node:path';
import { csvLine } from '../src/formats/csv-output.js';
import { patternToHex } from '../src/formats/pattern-text.js';
import { writeFileAtomically } from '../src/formats/text.js';
import { toList, type ComplexList } from '../src/math/complex.js';
import { seededRandom } from '../src/math/random.js';
import { wattsToDbm } from '../src/math/units.js';
import { uniformBeamformer, type SurfaceChannel } from '../src/model/channel.js';
import { receiversOf } from '../src/model/receivers.js';
import { receivedWatts } from '../src/model/rates.js';
import { generateChannel, sceneSchema } from '../src/room/scene.js';

const [POWER_DBM, NOISE_DBM, CELLS, READINGS, READING_NOISE_DB] = [0, -90, 16, 160, 0.2];
const GAIN_TO_BOB = 0.01;

const scene = sceneSchema.parse({
  positions: { bob: [4, 1], bobSurface: [3, 3], eve: [4, -1], eveSurface: [3, -4] },
  directExponent: 6,
});
const surface = (cells: number) => ({ cells, codebook: 2 });
const save = (name: string, text: string) => writeFileAtomically(join(import.meta.dirname, '../examples', name), text);

/** A scene gives cascades. Any split into links is the same channel, so the link to Bob is made a constant. */
function linksOf({ cascade: { bob, eve } }: SurfaceChannel, letter: string) {
  const starts = Array.from({ length: bob.rows }, (_, cell) => cell * bob.columns);
  const rows = (part: Float64Array) =>
    starts.map((at) => Array.from(part.subarray(at, at + bob.columns), (value) => value / GAIN_TO_BOB));
  const scale = (at: number) => GAIN_TO_BOB / (bob.re[at] ** 2 + bob.im[at] ** 2);
  const toEve: ComplexList = {
    re: starts.map((at) => (eve.re[at] * bob.re[at] + eve.im[at] * bob.im[at]) * scale(at)),
    im: starts.map((at) => (eve.im[at] * bob.re[at] - eve.re[at] * bob.im[at]) * scale(at)),
  };
  return {
    [`aliceIrs${letter}`]: { re: rows(bob.re), im: rows(bob.im) },
    [`irs${letter}Bob`]: { re: starts.map(() => GAIN_TO_BOB), im: starts.map(() => 0) },
    [`irs${letter}Eve`]: toEve,
  };
}

const { direct, surfaces } = generateChannel(scene, {
  antennas: 2,
  powerDbm: POWER_DBM,
  surfaces: { bob: surface(CELLS), eve: surface(CELLS / 2) },
});
const links = {
  aliceBob: toList(direct.bob),
  aliceEve: toList(direct.eve),
  ...linksOf(surfaces.bob, 'B'),
  ...linksOf(surfaces.eve as SurfaceChannel, 'E'),
};
const file = { format: 'irsd-csi/1', powerDbm: POWER_DBM, noiseDbm: { bob: NOISE_DBM, eve: NOISE_DBM }, links };
const rounded = (_: string, value: unknown) => (typeof value === 'number' ? Number(value.toPrecision(4)) : value);
await save('channel.json', `${JSON.stringify(file, rounded)}\n`);

const channel = generateChannel(scene, { antennas: 1, powerDbm: POWER_DBM, surfaces: { bob: surface(CELLS) } });
const random = seededRandom(1, 'examples');
const lines = Array.from({ length: READINGS }, () => {
  const pattern = random.pattern(CELLS, 2);
  const watts = receivedWatts(channel, { bob: pattern }, uniformBeamformer(1, POWER_DBM));
  const powers = receiversOf(watts).map((name) =>
    (wattsToDbm(watts[name]) + READING_NOISE_DB * random.gaussian()).toFixed(2),
  );
  return csvLine([patternToHex(pattern), ...powers]);
});
await save('soundings.csv', `pattern,bob_dbm,eve_dbm\n${lines.join('\n')}\n`);
