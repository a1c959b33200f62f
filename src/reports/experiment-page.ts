import { byParty } from '../model/channel.js';
import { experimentText } from './experiment-text.js';
import { summariseExperiment, type ExperimentSummary } from './experiment-summary.js';
import { sweptValue } from './experiment-tables.js';
import { layoutFigure, patternsFigure } from './figures/bench.js';
import { experimentOutageFigure, roundsFigure, sweepFigures, tournamentFigure } from './figures/experiment.js';
import { convergenceFigure, supportFigure } from './figures/solver.js';
import type { Figure, Page } from './page.js';

function exampleFigures({ examples }: ExperimentSummary): Figure[] {
  if (examples.length === 0) return [];
  const [{ seed, attacker, swept, layout }] = examples;
  const point = Object.entries(swept).map(([key, value]) => `, ${key} ${sweptValue(value)}`);
  const whose = `Each defender's first trial against ${attacker} (seed ${seed}${point.join('')})`;
  const designs = examples.flatMap(({ defender, design }) => (design ? [{ label: defender, design }] : []));
  const groups = examples.map((trial) => ({
    label: trial.defender,
    surfaces: byParty((owner) => {
      const [shape, pattern] = [trial.layout.surfaces[owner], trial.patterns[owner]];
      return shape && pattern && { ...shape, pattern };
    }),
  }));
  const remark = point.length > 0 ? 'As in the first trial.' : '';
  return [
    ...convergenceFigure(designs, whose),
    ...supportFigure(designs, whose),
    ...patternsFigure(groups, whose),
    ...(layout.positions ? [layoutFigure(layout.positions, layout.surfaces.eve !== undefined, remark)] : []),
  ];
}

export async function experimentPage(folder: string): Promise<Page> {
  const summary = await summariseExperiment(folder);
  const text = experimentText(summary);
  if (summary.outcomes.length === 0) return text;
  const figures = [
    tournamentFigure(summary),
    ...sweepFigures(summary),
    ...(summary.manifest.rounds > 1 ? [roundsFigure(summary)] : []),
    experimentOutageFigure(summary),
    ...exampleFigures(summary),
  ];
  return { ...text, sections: [...text.sections, ...figures] };
}
