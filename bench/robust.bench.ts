// Quality and time of `robust` and its certificate. Name sections to run only those: reference, fresh, warm, scenes,
// growth, release, wider, noise, eavesdroppers, samples, zones, band, hostile, subcarriers.
// Except in `fresh`, times are processor time once the
// code is compiled, which other load changes little.
import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import type { Channel } from '../dist/model/channel.js';
import type { Design } from '../dist/model/design.js';
import { generateChannel, sceneSchema } from '../dist/room/scene.js';
import { evaluate } from '../dist/solvers/evaluate.js';
import { solve } from '../dist/solvers/solve.js';
import { referenceChannel, referencePath, references } from '../test-support/reference.js';
import { drifted, variedChannel } from '../test-support/varied-channels.js';
import { band, hostile, subcarriers } from './robust/band.js';
import { release } from './robust/release.js';
import { eavesdroppers, noise, samples, wider, zones } from './robust/wider.js';
import { inTurn, show, timed, type Timed } from './support/measure.js';

const SEEDS = [1, 2, 3];
const SCENES = 60;
const WARM_STEPS = 30;
const GROWTH = [256, 410, 1024, 4096];

const mean = (values: number[]) => values.reduce((sum, value) => sum + value, 0) / values.length;
const quantile = (values: number[], share: number) =>
  values.toSorted((a, b) => a - b)[Math.floor(share * (values.length - 1))];
const msAt = (designs: Timed[], share = 0.5) =>
  quantile(
    designs.map(({ cpuMs }) => cpuMs),
    share,
  );
const gapOf = ({ rate }: Design) => rate.worstCase - rate.certified;
const largestGap = (designs: Design[]) => Math.max(...designs.map(gapOf)).toFixed(4);
const meanAndLeast = (values: number[]) => [mean(values).toFixed(4), Math.min(...values).toFixed(4)];
const sized = (size: string) => references.filter(({ name }) => name.startsWith(size));

async function reference(): Promise<void> {
  const runs = await inTurn(references, async (entry) => {
    const channel = referenceChannel(entry);
    const usual = await inTurn(SEEDS, (seed) => timed(() => solve(channel, { seed })));
    const high = await timed(() => solve(channel, { effort: 'high' }));
    const lead = ({ rate }: Design) => rate.worstCase - entry.bestKnown;
    const certifying = await timed(() => evaluate(channel, usual[0]));
    return { name: entry.name, usual, high, certifying, usualLead: usual.map(lead), highLead: lead(high) };
  });
  const sizes = [...new Set(references.map(({ name }) => name.split('-')[0]))];
  const rows = [...sizes, ''].map((size) => {
    const some = runs.filter(({ name }) => name.startsWith(size));
    const [usual, high] = [some.flatMap((run) => run.usual), some.map((run) => run.high)];
    const times = [msAt(usual), msAt(high), msAt(some.map((run) => run.certifying))];
    return [
      size || 'all',
      ...meanAndLeast(some.flatMap((run) => run.usualLead)),
      ...meanAndLeast(some.map((run) => run.highLead)),
      largestGap([...usual, ...high]),
      ...times.map((ms) => (size ? ms.toFixed(1) : '-')),
    ];
  });
  const header = ['Size', 'Mean', 'Least', 'High: mean', 'High: least', 'Gap', 'ms', 'High: ms', 'evaluate: ms'];
  show('Worst case less the best known, in bit/s/Hz; the largest gap to the certificate; median times', header, rows);
}

function fresh(): void {
  const irsd = fileURLToPath(new URL('../dist/cli/main.js', import.meta.url));
  const rows = sized('board').map(({ name }) => {
    const printed = execFileSync(process.execPath, [irsd, 'solve', referencePath(name), '--json'], { stdio: 'pipe' });
    return [name, JSON.parse(printed.toString()).solveMs.toFixed(0)];
  });
  show('The first solve of a process, while the code is still being compiled: wall time', ['Channel', 'ms'], rows);
}

async function warm(): Promise<void> {
  const rows = await inTurn(sized('board'), async (entry) => {
    let channel = referenceChannel(entry);
    let last = await solve(channel);
    const steps = await inTurn([...Array(WARM_STEPS).keys()], async (step) => {
      channel = drifted(channel, 0.01, step);
      const design = await timed(() => solve(channel, {}, { warmStart: last }));
      last = design;
      return { design, lead: design.rate.certified - (await solve(channel)).rate.certified };
    });
    const designs = steps.map(({ design }) => design);
    const times = [0.5, 0.9].map((share) => msAt(designs, share).toFixed(1));
    return [entry.name, ...meanAndLeast(steps.map(({ lead }) => lead)), ...times];
  });
  const header = ['Channel', 'Mean', 'Least', 'Median ms', '90th percentile ms'];
  show(
    `A chain of ${WARM_STEPS} warm starts, each after a 1% change: certified rate less a cold solve's`,
    header,
    rows,
  );
}

async function scenes(): Promise<void> {
  const runs = await inTurn([...Array(SCENES).keys()], async (seed) => {
    const channel = variedChannel(seed);
    const [low, usual, high] = await inTurn(['low', 'default', 'high'] as const, (effort) =>
      timed(() => solve(channel, { effort })),
    );
    return { low, default: usual, high, best: Math.max(...[low, usual, high].map(({ rate }) => rate.worstCase)) };
  });
  const rows = (['low', 'default', 'high'] as const).map((effort) => {
    const designs = runs.map((run) => run[effort]);
    const leads = runs.map((run) => run[effort].rate.worstCase - run.best);
    const times = [0.5, 1].map((share) => msAt(designs, share).toFixed(0));
    return [effort, ...meanAndLeast(leads), largestGap(designs), ...times];
  });
  const header = ['Effort', 'Mean', 'Least', 'Gap', 'Median ms', 'Longest ms'];
  show(`${SCENES} scenes of random shape: worst case less the best of the three efforts`, header, rows);
}

const boardOf = (cells: number): Channel =>
  generateChannel(sceneSchema.parse({}), {
    antennas: 4,
    powerDbm: 46,
    surfaces: { bob: { cells, codebook: 2 }, eve: { cells: Math.round(cells / 4), codebook: 2 } },
  });

/** Each size has a process of its own, so that its peak memory is its own. */
function growth(): void {
  const rows = GROWTH.map((cells) => {
    const args = [...process.execArgv, fileURLToPath(import.meta.url), `--cells=${cells}`];
    return JSON.parse(execFileSync(process.execPath, args, { encoding: 'utf8' }));
  });
  show("Four antennas, one-bit surfaces, Eve's a quarter of Bob's", ['Elements', 'ms', 'Gap', 'Peak MB'], rows);
}

const cells = Number(process.argv[2]?.match(/^--cells=(\d+)$/)?.[1]);
await inTurn(SEEDS, (seed) => solve(boardOf(256), { seed }));
if (cells) {
  const designs = await inTurn(SEEDS, (seed) => timed(() => solve(boardOf(cells), { seed })));
  const megabytes = process.resourceUsage().maxRSS / 1024;
  console.log(JSON.stringify([String(cells), msAt(designs).toFixed(0), largestGap(designs), megabytes.toFixed(0)]));
} else {
  const chosen = process.argv.slice(2);
  for (const section of [
    reference,
    fresh,
    warm,
    scenes,
    growth,
    release,
    wider,
    noise,
    eavesdroppers,
    samples,
    zones,
    band,
    hostile,
    subcarriers,
  ]) {
    if (chosen.length === 0 || chosen.includes(section.name)) await section();
  }
}
