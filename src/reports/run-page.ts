import { z } from 'zod';
import { byParty } from '../model/channel.js';
import { layoutFigure, patternsFigure } from './figures/bench.js';
import { runOutageFigure, timelineFigure } from './figures/rates.js';
import { convergenceFigure, supportFigure } from './figures/solver.js';
import type { Figure, Page } from './page.js';
import { runText } from './run-text.js';
import { summariseRun, type RunSummary } from './run-summary.js';

/** Positions mean something only where the scene was generated from them. */
const generatedScene = z.object({
  receivers: z.object({ bob: z.object({ kind: z.literal('simulated') }) }),
  channel: z.object({ source: z.literal('sounding') }),
  simulation: z.object({ channelFile: z.never().optional(), positions: z.record(z.string(), z.array(z.number())) }),
});

function layout({ start, bench }: RunSummary): Figure[] {
  const { data } = generatedScene.safeParse(start?.config);
  return data ? [layoutFigure(data.simulation.positions, bench?.surfaces.eve !== undefined)] : [];
}

function patterns({ bench, patterns: held }: RunSummary): Figure[] {
  const surfaces = byParty((owner) => {
    const [surface, pattern] = [bench?.surfaces[owner], held[owner]];
    return surface && pattern && { ...surface, pattern };
  });
  return patternsFigure([{ surfaces }], 'What each board last acknowledged');
}

export async function runPage(folder: string): Promise<Page> {
  const summary = await summariseRun(folder);
  const { rates, design } = summary;
  const text = runText(summary);
  const designs = design ? [{ label: design.method, design }] : [];
  const figures = [
    ...(rates.timeS.length > 0 ? [timelineFigure(rates)] : []),
    ...(rates.timeS.length > 1 ? [runOutageFigure(rates)] : []),
    ...convergenceFigure(designs, 'The last solve'),
    ...supportFigure(designs, 'The last design'),
    ...patterns(summary),
    ...layout(summary),
  ];
  return { ...text, sections: [...figures, ...text.sections] };
}
