import { summariseExperiment, type ExperimentSummary } from '../experiments/summary.js';
import { experimentText } from './experiment-text.js';
import { sweptLabels } from './experiment-tables.js';
import { layoutFigure, patternsFigure, shownSurfaces } from './figures/bench.js';
import { experimentOutageFigure, roundsFigure, sweepFigures, tournamentFigure } from './figures/experiment.js';
import { convergenceFigure, supportFigure } from './figures/solver.js';
import { spectrumFigure } from './figures/spectrum.js';
import { comparable } from './over-seeds.js';
import type { Figure, Page } from './page.js';
import { experimentMaps } from './room-figures.js';

async function exampleFigures(summary: ExperimentSummary): Promise<Figure[]> {
  const { examples } = summary;
  if (examples.length === 0) return [];
  const [{ seed, attacker, swept, layout }] = examples;
  const point = Object.entries(swept).map(
    ([key, value]) => `, ${key} ${sweptLabels(key, summary.manifest.sweep[key])(value)}`,
  );
  const which = `first trial against ${attacker} (seed ${seed}${point.join('')})`;
  const whose = `Each defender's ${which}`;
  const eavesdroppers = layout.eavesdroppers ?? 1;
  const designs = examples.flatMap(({ defender, design, spectrum }) =>
    design ? [{ label: defender, design, spectrum }] : [],
  );
  const groups = examples.map((trial) => ({
    label: trial.defender,
    surfaces: shownSurfaces(trial.layout.surfaces, trial.patterns),
  }));
  const remark = point.length > 0 ? 'As in the first trial.' : '';
  return [
    ...spectrumFigure(designs, whose),
    ...convergenceFigure(designs, whose),
    ...supportFigure(designs, whose),
    ...patternsFigure(groups, whose),
    ...(layout.positions
      ? [layoutFigure(layout.positions, eavesdroppers, layout.surfaces.eve !== undefined, remark)]
      : []),
    ...(await experimentMaps(summary, `The last design of its ${which}`)),
  ];
}

export async function experimentPage(folder: string): Promise<Page> {
  const summary = await summariseExperiment(folder);
  const text = experimentText(summary);
  if (summary.outcomes.length === 0) return text;
  const pooled = comparable(summary);
  const figures = [
    tournamentFigure(pooled),
    ...sweepFigures(summary),
    ...(summary.manifest.rounds > 1 ? [roundsFigure(pooled)] : []),
    experimentOutageFigure(pooled),
    ...(await exampleFigures(summary)),
  ];
  return { ...text, sections: [...text.sections, ...figures] };
}
