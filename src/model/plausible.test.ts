import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { referencePath, references } from '../../test-support/reference.js';
import { examplePath, samplePath } from '../../test-support/saved-file.js';
import { parseChannel, readChannel } from '../formats/channel-file.js';
import { measuredCodebook } from './codebook.js';
import { codebookDoubts, readingDoubts } from './plausible.js';

const example = () => JSON.parse(readFileSync(samplePath('links-1.json'), 'utf8'));
type Json = ReturnType<typeof example>;

function warningsAfter(change: (json: Json) => unknown): string[] {
  const [json, warnings] = [example(), [] as string[]];
  change(json);
  parseChannel(json, 'f', { onWarning: (warning) => warnings.push(warning) });
  return warnings;
}

const codebook = (...re: number[]) => ({ bob: { codebook: { re, im: re.map(() => 0) } } });

function scaleLinks({ links }: Json, rms: number): void {
  for (const link of Object.values<{ re: number[]; im: number[] }>(links)) {
    const values = [link.re, link.im].flat(2);
    const factor = (rms * Math.sqrt(values.length / 2)) / Math.hypot(...values);
    Object.assign(
      link,
      JSON.parse(JSON.stringify(link), (_, value) => (typeof value === 'number' ? value * factor : value)),
    );
  }
}

test.each<[(json: Json) => unknown, RegExp]>([
  [(json) => (json.surfaces = codebook(0, 180)), /f: surfaces.bob.codebook .*magnitude 180.*not degrees/],
  [(json) => (json.surfaces = codebook(-90, 90)), /not degrees/],
  [(json) => (json.surfaces = codebook(0, Math.PI)), /radians/],
  [(json) => (json.links.aliceEve = { re: [-71, -68], im: [0, 0] }), /f: links.aliceEve: .*look like dB/],
])('what nobody could mean is refused: %#', (change, message) => {
  expect(() => warningsAfter(change)).toThrow(message);
});

test.each<[(json: Json) => unknown, RegExp]>([
  [(json) => (json.noiseDbm = 1e-12), /noiseDbm: found 1e-12, which looks like watts.* -90 dBm/],
  [(json) => Object.assign(json, { powerDbm: 1, noiseDbm: 1e-12 }), /powerDbm: found 1, .* 1 W is 30 dBm/],
  [(json) => (json.powerDbm = 100), /powerDbm: .*milliwatts/],
  [(json) => (json.noiseDbm = -174), /noiseDbm: .*not in 1 Hz/],
  [(json) => (json.noiseDbm = { bob: -90, eve: 90 }), /noiseDbm.eve: .*minus sign/],
  [(json) => (json.noiseDbm = { bob: -120, eve: -60 }), /noiseDbm.eve: .*60 dB above Bob's/],
  [(json) => (json.surfaces = codebook(2, -2)), /codebook.*magnitude 2/],
  [(json) => (json.links.aliceBob = { re: [800, -300], im: [70, 900] }), /links.aliceBob: .*raw counts/],
  [(json) => scaleLinks(json, 500), /links.aliceIrsB with links.irsB/],
  [
    (json) =>
      (json.links.irsBBob = {
        re: json.links.irsBBob.re.map((re: number, at: number) => re * at),
        im: new Array(16).fill(0),
      }),
    /irsBBob: .*phases/,
  ],
])('what is only unlikely gets a warning: %#', (change, message) => {
  expect(warningsAfter(change)).toContainEqual(expect.stringMatching(message));
});

test('normalised channels, on-off cells, the samples and the reference channels raise no doubt', async () => {
  for (const noiseDbm of [0, 30]) {
    expect(warningsAfter((json) => scaleLinks(Object.assign(json, { powerDbm: 40, noiseDbm }), 1))).toEqual([]);
  }
  expect(warningsAfter((json) => (json.surfaces = codebook(0, 1)))).toEqual([]);
  const samples = readdirSync(samplePath('')).filter((name) => /^(channel|links)-/.test(name));
  const paths = [...samples.map(samplePath), ...references.map(({ name }) => referencePath(name))];
  for (const path of [...paths, examplePath('channel.json')])
    await readChannel(path, { onWarning: expect.unreachable });
});

test("a board's phases in radians, and live readings in other units", () => {
  const radians = measuredCodebook([0, Math.PI].map((phaseDeg) => ({ magnitudeDb: 0, phaseDeg })));
  expect(codebookDoubts(radians, 'codebook')).toMatchObject([{ message: expect.stringMatching(/radians/) }]);
  const bench = { powerDbm: 10, noiseDbm: -90 };
  const readings = [
    { powerDbm: -50 },
    { re: [1e-3], im: [0] },
    { powerDbm: 1e-9 },
    { powerDbm: 50 },
    { re: [800], im: [3] },
  ];
  expect(readings.map((reading) => readingDoubts(reading, 'bob', bench).length)).toEqual([0, 0, 1, 1, 1]);
});
