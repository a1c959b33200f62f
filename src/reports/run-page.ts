import { patternsFigure, shownSurfaces } from './figures/bench.js';
import { runOutageFigure, timelineFigure } from './figures/rates.js';
import { convergenceFigure, supportFigure } from './figures/solver.js';
import { spectrumFigure } from './figures/spectrum.js';
import type { Page } from './page.js';
import { runRoomFigures } from './room-figures.js';
import { runText } from './run-text.js';
import { summariseRun } from './run-summary.js';

export async function runPage(folder: string): Promise<Page> {
  const summary = await summariseRun(folder);
  const { rates, design, secret, bench, patterns, spectrum } = summary;
  const text = runText(summary);
  const designs = design ? [{ label: design.method, design, spectrum }] : [];
  const figures = [
    ...(rates.timeS.length > 0 ? [timelineFigure(rates, secret)] : []),
    ...(rates.timeS.length > 1 ? [runOutageFigure(rates, secret)] : []),
    ...spectrumFigure(designs, 'The last design'),
    ...convergenceFigure(designs, 'The last solve'),
    ...supportFigure(designs, 'The last design'),
    ...patternsFigure(
      [{ surfaces: shownSurfaces(bench?.surfaces ?? {}, patterns) }],
      'What each board last acknowledged',
    ),
    ...runRoomFigures(summary),
  ];
  return { ...text, sections: [...text.sections, ...figures] };
}
