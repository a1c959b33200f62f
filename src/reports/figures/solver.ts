// What a solver did on the way to its design.
import * as Plot from '@observablehq/plot';
import { patternToText } from '../../formats/pattern-text.js';
import type { Design } from '../../model/design.js';
import type { Figure } from '../page.js';
import {
  chart,
  COLOURS,
  DASHED,
  extent,
  figureSvg,
  labelWidth,
  panelSize,
  stroke,
  WIDTH,
  wholeTicks,
} from './chart.js';
import type { Key, Panel } from './chart.js';

const BARS_SHOWN = 24;
const LONGEST_PATTERN = 16;

export interface NamedDesign {
  label: string;
  design: Omit<Design, 'solveMs'>;
}

const TRACE_KEYS = {
  bob: { label: "Bob's rate", colour: COLOURS.bob },
  eve: { label: "Eve's rate", colour: COLOURS.eve },
  secrecy: { label: 'Secrecy rate', colour: COLOURS.secrecy },
};
const UNANSWERED_KEY: Key = { label: "Secrecy before Eve's step", colour: COLOURS.secrecy, dash: '2 3' };
const WORST_KEY: Key = { label: 'Worst case of its design', colour: COLOURS.bound, dash: DASHED };

export function convergenceFigure(designs: NamedDesign[], whose: string): Figure[] {
  const traced = designs.flatMap(({ label, design: { trace, rate } }) =>
    trace?.length ? [{ label, trace, rate }] : [],
  );
  if (traced.length === 0) return [];
  const values = traced.flatMap(({ trace, rate }) => [
    rate.worstCase,
    ...trace.flatMap((at) => [at.bob, at.eve, at.secrecy]),
  ]);
  const panels = traced.map(({ label, trace, rate }) => {
    const ends = trace.filter(({ iteration }, step) => iteration !== trace[step + 1]?.iteration);
    const unanswered = trace.filter((_, step) => trace[step + 1]?.step === 'eve');
    const lines = [
      ...Object.entries(TRACE_KEYS).map(([y, key]) => Plot.line(ends, { x: 'iteration', y, ...stroke(key) })),
      Plot.line(unanswered, { x: 'iteration', y: 'secrecy', ...stroke(UNANSWERED_KEY) }),
    ];
    const options = {
      ...panelSize(traced.length),
      x: { label: 'Iteration', tickFormat: wholeTicks },
      y: { label: 'bit/s/Hz', domain: extent([0, ...values]), nice: true, grid: true },
      marks: [...lines, Plot.ruleY([rate.worstCase], stroke(WORST_KEY))],
    };
    return chart(options, label);
  });
  const caption = `${whose}. The solid lines are the rates after Eve's step, which ends each iteration.`;
  const svg = figureSvg(panels, [...Object.values(TRACE_KEYS), UNANSWERED_KEY, WORST_KEY]);
  return [{ name: 'convergence', title: 'Convergence', caption, svg }];
}

function mixPanel(heading: string, mix: NonNullable<Design['bobMix']>, fill: string): Panel {
  const levels = 1 + Math.max(1, ...mix.map(({ states }) => Math.max(...states)));
  const bars = mix
    .toSorted((a, b) => b.probability - a.probability)
    .slice(0, BARS_SHOWN)
    .map(({ states, probability }, rank) => {
      const text =
        states.length <= LONGEST_PATTERN ? states.join(levels > 10 ? ',' : '') : patternToText(states, levels);
      return { rank, probability, text: text.length > LONGEST_PATTERN ? `${text.slice(0, LONGEST_PATTERN)}…` : text };
    });
  const options = {
    width: WIDTH / 2,
    height: 50 + 18 * bars.length,
    marginTop: 2,
    marginLeft: labelWidth(bars.map(({ text }) => text)),
    x: { label: 'Probability', grid: true },
    y: { label: null, tickFormat: (rank: number) => bars[rank].text },
    marks: [Plot.barX(bars, { x: 'probability', y: 'rank', fill })],
  };
  return chart(options, `${heading} (${mix.length})`);
}

export function supportFigure(designs: NamedDesign[], whose: string): Figure[] {
  const panels = designs.flatMap(({ label, design: { mix, bobMix = mix, eveMix } }) => [
    ...(bobMix?.length ? [mixPanel(`${label}: Bob's patterns`, bobMix, COLOURS.bob)] : []),
    ...(eveMix?.length ? [mixPanel(`${label}: Eve's patterns`, eveMix, COLOURS.eve)] : []),
  ]);
  const caption = `${whose}. Each bar is a pattern that is played, named by its states; at most the ${BARS_SHOWN} likeliest are drawn.`;
  return panels.length > 0
    ? [{ name: 'support', title: 'Support of the mixed strategies', caption, svg: figureSvg(panels) }]
    : [];
}
