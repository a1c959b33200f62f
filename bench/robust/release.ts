import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { solve } from '../../dist/solvers/solve.js';
import { referenceChannel, references } from '../../test-support/reference.js';
import { inTurn, show, timed } from '../support/measure.js';

const SEEDS = [1, 2, 3];

/** The paper's model, by turns with the built copy of an earlier release in the folder IRSD_EARLIER. */
export async function release(): Promise<void> {
  const folder = process.env.IRSD_EARLIER;
  if (!folder) return console.log('Set IRSD_EARLIER to the folder of a built earlier release, to compare with it.\n');
  const earlier: { solve: typeof solve } = await import(pathToFileURL(resolve(folder, 'dist/index.js')).href);
  const solvers = [earlier.solve, solve];
  for (const entry of references) await inTurn(solvers, (each) => each(referenceChannel(entry), { effort: 'low' }));
  const runs = await inTurn(
    references.flatMap((entry) => SEEDS.map((seed) => ({ entry, seed }))),
    async ({ entry, seed }) => {
      const channel = referenceChannel(entry);
      const turns = await inTurn(seed % 2 ? solvers : solvers.toReversed(), (each) =>
        timed(() => each(channel, { seed })),
      );
      const [before, after] = seed % 2 ? turns : turns.toReversed();
      return { size: entry.name.split('-')[0], before, after };
    },
  );
  const rows = [...new Set(runs.map(({ size }) => size)), 'all'].map((size) => {
    const some = runs.filter((run) => size === 'all' || run.size === size);
    const leads = some.map(({ before, after }) => after.rate.certified - before.rate.certified);
    const ratios = some.map(({ before, after }) => after.cpuMs / before.cpuMs).sort((a, b) => a - b);
    return [size, Math.min(...leads).toFixed(6), ratios[ratios.length >> 1].toFixed(2)];
  });
  show('Beside the earlier release', ['Size', 'Least lead in certified rate', 'Median ratio of time'], rows);
}
