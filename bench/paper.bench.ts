// The figures of docs/paper.md: runs the paper's two experiments, and measures each of its claims on their results.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { formatTable } from '../dist/cli/printing/output.js';
import { loadExperiment } from '../dist/experiments/load.js';
import { planTrial } from '../dist/experiments/plan.js';
import { readTrials, type TrialResult } from '../dist/experiments/results.js';
import { runExperiment } from '../dist/experiments/run.js';
import { mean, median } from '../dist/math/statistics.js';
import { isOnlyEquilibrium } from './paper/equilibrium.js';

/** A step that goes the wrong way by less than this is rounding. */
const SLACK = 1e-3;

type Design = NonNullable<TrialResult['design']>;

async function run(name: string) {
  const experiment = await loadExperiment(
    fileURLToPath(new URL(`../configs/experiments/${name}.yaml`, import.meta.url)),
  );
  const out = mkdtempSync(join(tmpdir(), 'irsd-paper-'));
  try {
    await runExperiment(experiment, { out });
    const trials: TrialResult[] = [];
    for await (const trial of readTrials(out)) trials.push(trial);
    return { experiment, trials };
  } finally {
    rmSync(out, { recursive: true });
  }
}

const count = <T>(items: T[], holds: (item: T, at: number) => unknown) =>
  `${items.filter(holds).length} of ${items.length}`;
const spread = (values: number[]) => `${median(values)} (${Math.min(...values)} to ${Math.max(...values)})`;
const fixed = (value: number) => value.toFixed(2);

/** The rate at the end of each iteration, after Eve's step. */
const ends = ({ trace }: Design) =>
  trace!.filter(({ step }) => ['start', 'eve'].includes(step)).map((at) => at.secrecy);

function swing(design: Design): number {
  const rates = ends(design);
  return mean(rates.slice(1).map((rate, at) => Math.abs(rate - rates[at])));
}

/** What each step of that name did to the three rates. */
function changes({ trace = [] }: Design, name: string) {
  return trace.flatMap(({ step, bob, eve, secrecy }, at) => {
    const before = trace[at - 1];
    return step === name ? { bob: bob - before.bob, eve: eve - before.eve, secrecy: secrecy - before.secrecy } : [];
  });
}

function printIterations(groups: [string, Design[]][]): void {
  const rows = groups.map(([name, designs]) => {
    const settled = designs.filter(({ converged }) => converged);
    return [
      name,
      count(designs, ({ converged }) => converged),
      settled.length > 0 ? String(median(settled.map((design) => ends(design).length - 1))) : '-',
      fixed(mean(designs.map(swing))),
      fixed(mean(designs.map(({ claim }) => claim!.rate))),
      fixed(mean(designs.map(({ rate }) => rate.worstCase))),
    ];
  });
  console.log(`${formatTable(['', 'stopped', 'median iterations', 'swing', 'own figure', 'worst case'], rows)}\n`);
}

function printSteps(groups: [string, Design[]][]): void {
  const rows = groups.flatMap(([name, designs]) =>
    Object.entries({ bob: 1, beamformer: 1, eve: -1 }).map(([step, direction]) => {
      const steps = designs.flatMap((design) => changes(design, step));
      const means = (['bob', 'eve'] as const).map((party) => fixed(mean(steps.map((change) => change[party]))));
      return [name, step, count(steps, ({ secrecy }) => direction * secrecy < -SLACK), ...means];
    }),
  );
  console.log(`${formatTable(['', 'step', 'wrong way', "Bob's rate", "Eve's rate"], rows)}\n`);
}

const paper = await run('paper');
const trialsOf = (defender: string) => paper.trials.filter((trial) => trial.defender === defender);
const of = (defender: string) => trialsOf(defender).map(({ design }) => design!);
const groups = (...defenders: string[]) => defenders.map((name): [string, Design[]] => [name, of(name)]);
const positions = await run('paper-positions');
const places = positions.experiment.settings.sweep['positions.eveSurface'].map((place): [string, Design[]] => [
  `Eve's surface at ${String(place)}`,
  positions.trials
    .filter(({ swept }) => String(swept['positions.eveSurface']) === String(place))
    .map(({ design }) => design!),
]);

printIterations([...groups('ao continuous', 'gda continuous', 'gda short steps', 'ao', 'gda'), ...places]);
printSteps([...groups('ao continuous', 'ao'), ...places]);

const [ao, gda, aoLevels, gdaLevels] = ['ao continuous', 'gda continuous', 'ao', 'gda'].map(of);
const [nash, robust] = [of('nash'), of('robust')];
const leads = (design: Design, n: number) =>
  ends(design).some((rate, at) => at > 0 && rate > (ends(gda[n])[at] ?? ends(gda[n]).at(-1)!));
const bestOfPaper = (n: number, figure: (design: Design) => number) =>
  Math.max(...[ao, gda, aoLevels, gdaLevels, of('gda short steps')].map((all) => figure(all[n])));
const isOnly = ({ index, design }: TrialResult) =>
  isOnlyEquilibrium(planTrial(paper.experiment, index).config, design!.bobMix!, design!.eveMix!, design!.gameValue!);
const worstCase = ({ rate }: Design) => rate.worstCase;
const findings = {
  'AO is ahead of GDA in some iteration': count(ao, leads),
  'AO ends with the better worst case': count(ao, (design, n) => worstCase(design) > worstCase(gda[n])),
  'GDA swings less than AO': count(gda, (design, n) => swing(design) < swing(ao[n])),
  'GDA with short steps swings less than AO': count(of('gda short steps'), (design, n) => swing(design) < swing(ao[n])),
  'AO swings less with levels': count(aoLevels, (design, n) => swing(design) < swing(ao[n])),
  'GDA swings less with levels': count(gdaLevels, (design, n) => swing(design) < swing(gda[n])),
  'The equilibrium is proven to be the only one': count(trialsOf('nash'), isOnly),
  'The equilibrium is mixed': count(nash, ({ bobMix }) => bobMix!.length > 1),
  "Patterns in Bob's support, median and range": spread(nash.map(({ bobMix }) => bobMix!.length)),
  "Patterns in Eve's support, median and range": spread(nash.map(({ eveMix }) => eveMix!.length)),
  'Both supports have at most five': count(nash, ({ bobMix, eveMix }) => Math.max(bobMix!.length, eveMix!.length) <= 5),
  "Mean of the game's value": fixed(mean(nash.map(({ gameValue }) => gameValue!))),
  "The value is above AO's and GDA's own figures": count(
    nash,
    ({ gameValue }, n) => gameValue! > bestOfPaper(n, ({ claim }) => claim!.rate),
  ),
  "Mean worst case of the game's design": fixed(mean(nash.map(worstCase))),
  "Mean worst case of robust's design": fixed(mean(robust.map(worstCase))),
  "robust's worst case is above all the others": count(
    robust,
    (design, n) => worstCase(design) > Math.max(bestOfPaper(n, worstCase), worstCase(nash[n])),
  ),
};
console.log(formatTable(['finding', 'figure'], Object.entries(findings)));
