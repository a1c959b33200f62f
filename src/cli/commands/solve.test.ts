import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { runIrsd } from '../../../test-support/cli.js';
import { scratchFolder } from '../../../test-support/files.js';
import { referencePath, references } from '../../../test-support/reference.js';
import { variedChannel } from '../../../test-support/varied-channels.js';
import { writeChannel } from '../../formats/channel-file.js';

const CHANNEL = [referencePath('uneven-apart'), '--levels-bob', '3', '--levels-eve', '8'];

function saved(design: object): string {
  const path = join(scratchFolder(), 'design.json');
  writeFileSync(path, JSON.stringify(design));
  return path;
}

it.each([['robust'], ['hop', '--rounds', '3']])(
  'evaluate repeats the rate that solve saved, for %s',
  async (...method) => {
    const path = join(scratchFolder(), 'design.json');
    const solved = await runIrsd(['solve', ...CHANNEL, '--method', ...method, '--out', path, '--json']);
    const scored = await runIrsd(['evaluate', ...CHANNEL, '--design', path, '--json']);
    const [design, again] = [solved, scored].map(({ stdout }) => JSON.parse(stdout));
    expect(design).toMatchObject({ method: method[0], transmit: true });
    expect(again.rate.worstCase).toBeCloseTo(design.rate.worstCase, 9);
    expect(again.mix?.length).toBe(design.mix?.length);
  },
);

it('evaluate tells people the rate, rounds the certificate down, and says what it covers', async () => {
  const { states, beamformer, bestKnown } = references.find(({ name }) => name === 'uneven-apart')!;
  const { stdout } = await runIrsd(['evaluate', ...CHANNEL, '--design', saved({ states, beamformer })]);
  expect(stdout).toContain(`${bestKnown.toFixed(3)} bit/s/Hz (Bob`);
  expect(Number(/Certified +([\d.]+)/.exec(stdout)?.[1])).toBe(Math.floor(1000 * bestKnown) / 1000);
  expect(stdout).toContain("every pattern of Eve's surface as modelled: 3 cells, 8 levels");
});

it('evaluate names both files and the cause when a design does not fit', async () => {
  const path = saved({ states: [0, 1], beamformer: { re: [1, 0], im: [0, 0] } });
  const { status, stdout, stderr } = await runIrsd(['evaluate', ...CHANNEL, '--design', path]);
  expect([status, stdout]).toEqual([2, '']);
  expect(stderr).toContain(`${path} does not fit ${CHANNEL[0]}: states: found 2 states`);
});

it('solve and evaluate take the threat from their flags, and evaluate remarks on a lesser one', async () => {
  const [channel, path] = ['three.json', 'design.json'].map((name) => join(scratchFolder(), name));
  await writeChannel(channel, variedChannel(2, { antennas: [2], bobCells: [4], eveCells: [2], codebooks: [2] }, 3));
  const solved = await runIrsd(['solve', channel, '--colluding', '--bound', '--out', path, '--json']);
  const [same, lesser] = await Promise.all(
    [['--colluding'], []].map((flags) => runIrsd(['evaluate', channel, '--design', path, '--json', ...flags])),
  );
  const { rate, colluding } = JSON.parse(solved.stdout);
  expect([colluding, rate.upperBound >= rate.promised]).toEqual([true, true]);
  expect(JSON.parse(same.stdout).rate.promised).toBeCloseTo(rate.promised, 9);
  expect(lesser.stderr).toContain('was made for colluding eavesdroppers');
});
