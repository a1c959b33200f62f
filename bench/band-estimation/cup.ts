import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { writeMat } from '../../dist/formats/array-file.js';
import { readDesign } from '../../dist/formats/design-file.js';
import { toVector, type ComplexList } from '../../dist/math/complex.js';
import { seededRandom } from '../../dist/math/random.js';
import { mean } from '../../dist/math/statistics.js';
import { promisedRate, type Design } from '../../dist/model/design.js';
import { ratesFromGains } from '../../dist/model/rates.js';
import type { Sounding } from '../../dist/model/reading.js';
import { byReceiver } from '../../dist/model/receivers.js';
import {
  columnCounts,
  CUP_LEVELS,
  cupGains,
  cupPilots,
  cupScene,
  type CupScene,
} from '../../test-support/cup-scene.js';
import { flags, inTurn, percent, report, seeds } from '../estimation/support.js';
import { bestPilot, localSearch, organisers, trueRate } from './cup-peers.js';

const MAIN = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));
/** Makes a command print what it used, as its last line. */
const METER = 'data:text/javascript,process.on("exit",()=>console.log(JSON.stringify(process.resourceUsage())))';

function irsd(...words: string[]): { cpuS: number; megabytes: number } {
  const lines = execFileSync(process.execPath, ['--import', METER, MAIN, ...words], {
    encoding: 'utf8',
    stdio: 'pipe',
  });
  const usage = JSON.parse(lines.trimEnd().split('\n').at(-1) ?? '') as NodeJS.ResourceUsage;
  return { cpuS: (usage.userCPUTime + usage.systemCPUTime) / 1e6, megabytes: usage.maxRSS / 1024 };
}

async function save(path: string, { frequenciesHz }: CupScene, pilots: readonly Sounding[]): Promise<void> {
  const table = (rowOf: (pilot: Sounding) => readonly number[]): Float64Array => {
    const values = new Float64Array(pilots.length * rowOf(pilots[0]).length);
    pilots.forEach((pilot, row) => values.set(rowOf(pilot), (row * values.length) / pilots.length));
    return values;
  };
  const [re, im] = (['re', 'im'] as const).map((part) => table(({ readings }) => (readings.bob as ComplexList)[part]));
  await writeMat(path, {
    frequenciesHz,
    pattern: { shape: [pilots.length, pilots.length], re: table(({ patterns }) => patterns.bob) },
    bob: { shape: [pilots.length, frequenciesHz.length], re, im },
  });
}

/** With the design's own powers, which come from the estimate. */
function rateOf(scene: CupScene, { states, beamformer }: Pick<Design, 'states' | 'beamformer'>): number {
  const gains = byReceiver(['bob'], () => cupGains(scene, columnCounts(scene.side, states)));
  const noiseDbm = byReceiver(['bob'], () => CUP_LEVELS.noiseDbm);
  return ratesFromGains(gains, noiseDbm, toVector(beamformer), { frequenciesHz: scene.frequenciesHz }).bob;
}

/** The commands themselves, from a MAT file of pilots to a design. */
export async function cup(): Promise<void> {
  const folder = mkdtempSync(join(tmpdir(), 'irsd-cup-'));
  const [table, csi, out] = ['pilots.mat', 'csi.mat', 'design.json'].map((name) => join(folder, name));
  const levels = ['--power-dbm', String(CUP_LEVELS.powerDbm), '--noise-dbm', String(CUP_LEVELS.noiseDbm)];
  const users = await inTurn(seeds(4), async (seed) => {
    const [scene, random] = [cupScene(seed, Number(flags.side)), seededRandom(seed, 'pilots')];
    const pilots = cupPilots(scene, random);
    await save(table, scene, pilots);
    const costs = [irsd('estimate', table, ...levels, '--out', csi), irsd('solve', csi, '--out', out)];
    const design = await readDesign(out);
    const peers = [bestPilot(scene, pilots), organisers(scene, pilots)];
    const best = localSearch(scene, peers, random);
    const rates = [...peers.map((counts) => trueRate(scene, counts)), rateOf(scene, design)];
    return { seed, scene, costs, best, rates, promised: design.rate ? promisedRate(design.rate) : NaN };
  }).finally(() => rmSync(folder, { recursive: true }));
  const rows = users.map(({ seed, scene, costs, best, rates, promised }) => [
    `${seed}: ${scene.snrDb.toFixed(0)} dB, surface ${scene.surfaceDb.toFixed(0)} dB`,
    best.toFixed(2),
    ...rates.map((rate) => percent(rate / best)),
    `${promised.toFixed(2)} of ${rates[2].toFixed(2)}`,
    ...costs.map(({ cpuS, megabytes }) => `${cpuS.toFixed(1)} s, ${megabytes.toFixed(0)} MB`),
  ]);
  const bests = mean(users.map(({ best }) => best));
  const shares = [0, 1, 2].map((at) => percent(mean(users.map(({ rates }) => rates[at])) / bests));
  report(
    'The Signal Processing Cup: true rates beside a local search on the true channel, and CPU time',
    ['User', 'Local search', 'Best pilot', "Organisers'", 'irsd', 'Promised', 'estimate', 'solve'],
    [...rows, ['Mean', bests.toFixed(2), ...shares, '', '', '']],
  );
}
