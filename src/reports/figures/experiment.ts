// Defenders against attackers.
import * as Plot from '@observablehq/plot';
import type { Interval } from '../../math/confidence.js';
import { mean } from '../../math/statistics.js';
import type { ExperimentSummary, Outcome } from '../../experiments/summary.js';
import { comparable, grouped, hasSecrets, matching, overSeeds, worstTrials } from '../over-seeds.js';
import { sweptLabels } from '../experiment-tables.js';
import type { Figure } from '../page.js';
import {
  chart,
  COLOURS,
  DASHED,
  extent,
  figureSvg,
  keysOf,
  labelWidth,
  panelSize,
  rateLabel,
  shortened,
  stroke,
  wholeTicks,
} from './chart.js';
import type { Key, Panel } from './chart.js';
import { outagePanel, thinned } from './rates.js';

const PROMISED_KEY: Key = { label: 'Promised', colour: COLOURS.faint, dash: DASHED };

const bounds = ({ mean: rate, halfWidth = 0 }: Interval): { rate: number; low: number; high: number } => ({
  rate,
  low: rate - halfWidth,
  high: rate + halfWidth,
});

const promisedOf = (outcomes: Outcome[]): number => overSeeds(outcomes, ({ promised }) => promised).mean;

export function tournamentFigure(summary: ExperimentSummary): Figure {
  const { attackers, defenders } = summary.manifest;
  const keys = keysOf(defenders);
  const spacing = 0.7 / defenders.length;
  const marks = keys.flatMap((key, place) => {
    const points = attackers.flatMap((attacker, row) => {
      const outcomes = matching(summary, key.label, attacker);
      const y = row + (place - (defenders.length - 1) / 2) * spacing;
      return outcomes.length > 0 ? [{ y, ...bounds(overSeeds(outcomes)), promised: promisedOf(outcomes) }] : [];
    });
    return [
      Plot.ruleY(points, { y: 'y', x1: 'low', x2: 'high', stroke: key.colour, strokeWidth: 1.5 }),
      Plot.dot(points, { y: 'y', x: 'rate', fill: key.colour, r: 3.5 }),
      Plot.dot(points, { y: 'y', x: 'promised', stroke: key.colour, symbol: 'diamond2', r: 4, strokeWidth: 1 }),
    ];
  });
  const rows = attackers.map((_, row) => row);
  const panel = chart({
    height: 60 + attackers.length * Math.max(30, 12 + 9 * defenders.length),
    marginTop: 10,
    marginLeft: labelWidth(attackers),
    x: { label: rateLabel(hasSecrets(summary)), grid: true, nice: true, zero: true },
    y: {
      domain: [attackers.length - 0.5, -0.5],
      ticks: rows,
      tickSize: 0,
      tickFormat: (row: number) => shortened(attackers[row]),
      label: null,
    },
    marks: [
      Plot.ruleY(
        rows.map((row) => row + 0.5),
        { stroke: '#dde1e6' },
      ),
      ...marks,
    ],
  });
  const caption =
    'A dot is the mean rate reached, with its 95% confidence interval. A hollow diamond is the mean promised rate.';
  return { name: 'tournament', title: "Each attacker's effect", caption, svg: figureSvg([panel], keys) };
}

interface Curve {
  points: { x: number | string; rate: number; low?: number; high?: number }[];
  promised: { x: number | string; rate: number }[];
}

/** A panel for each attacker, with a curve for each defender, all on one scale. */
function curvesByAttacker(
  summary: ExperimentSummary,
  x: Plot.ScaleOptions,
  curveOf: (outcomes: Outcome[]) => Curve,
): string {
  const { attackers, defenders } = summary.manifest;
  const keys = keysOf(defenders);
  const curves = attackers.map((attacker) =>
    defenders.map((defender) => curveOf(matching(summary, defender, attacker))),
  );
  const shown = curves.flat().flatMap(({ points, promised }) => [...points, ...promised] as Curve['points']);
  const domain = extent(shown.flatMap(({ rate, low = rate, high = rate }) => [low, high]));
  const panels = attackers.map((attacker, row): Panel => {
    const marks = curves[row].flatMap(({ points, promised }, place) => [
      Plot.line(promised, { x: 'x', y: 'rate', ...stroke({ ...keys[place], dash: DASHED }), strokeWidth: 1 }),
      Plot.line(points, { x: 'x', y: 'rate', ...stroke(keys[place]) }),
      ...(points[0]?.low === undefined
        ? []
        : [
            Plot.ruleX(points, { x: 'x', y1: 'low', y2: 'high', stroke: keys[place].colour }),
            Plot.dot(points, { x: 'x', y: 'rate', fill: keys[place].colour, r: 2.5 }),
          ]),
    ]);
    const y = { label: rateLabel(hasSecrets(summary)), domain, nice: true, grid: true };
    return chart({ ...panelSize(attackers.length), x: { inset: 8, ...x }, y, marks }, `Against ${attacker}`);
  });
  return figureSvg(panels, [...keys, PROMISED_KEY]);
}

export function roundsFigure(summary: ExperimentSummary): Figure {
  const svg = curvesByAttacker(summary, { label: 'Round', tickFormat: wholeTicks }, (outcomes) => {
    const rounds = Array.from({ length: outcomes.length > 0 ? summary.manifest.rounds : 0 }, (_, round) => round);
    const means = rounds.map((round) => mean(outcomes.flatMap(({ rates }) => rates[round] ?? [])));
    const promised = [...rounds.slice(0, 1), ...rounds.slice(-1)].map((x) => ({ x, rate: promisedOf(outcomes) }));
    return { points: thinned(rounds, means).map(([x, rate]) => ({ x, rate })), promised };
  });
  const caption = 'The mean over all trials in each round, against the mean promised rate, which is dashed.';
  return { name: 'rounds', title: 'Rates over the rounds', caption, svg };
}

function sweepAxis(key: string, values: (string | number)[]): Plot.ScaleOptions {
  if (!values.every((value) => typeof value === 'number'))
    return { label: key, type: 'point', domain: values.map(String) };
  const [low, high] = extent(values);
  const ticks = values.length <= 8 ? values : undefined;
  return { label: key, type: ticks && low > 0 && high >= 8 * low ? 'log' : 'linear', ticks, tickFormat: String };
}

export function sweepFigures(summary: ExperimentSummary): Figure[] {
  const swept = Object.entries(summary.manifest.sweep).filter(([, values]) => values.length > 1);
  return swept.map(([key, given], place) => {
    const labelOf = sweptLabels(key, given);
    const values = given.map(labelOf);
    const axis = sweepAxis(key, values);
    const order = axis.type === 'point' ? values : values.toSorted((a, b) => Number(a) - Number(b));
    const showsAll = key === 'eavesdroppers';
    const svg = curvesByAttacker(showsAll ? summary : comparable(summary), axis, (outcomes) => {
      const byValue = grouped(outcomes, (outcome) => labelOf(outcome.swept[key]));
      const points = order.flatMap((value) => {
        const trials = byValue.get(value);
        const x = axis.type === 'point' ? String(value) : value;
        return trials ? [{ x, ...bounds(overSeeds(trials)), promised: promisedOf(trials) }] : [];
      });
      return { points, promised: points.map(({ x, promised }) => ({ x, rate: promised })) };
    });
    const others = swept.length > 1 ? ' The other swept keys are averaged over.' : '';
    const alone = showsAll && values.includes(0) ? " With no eavesdropper, the rate is Bob's own." : '';
    const caption = `Means over seeds with 95% confidence intervals, and the promised rate dashed.${others}${alone}`;
    return {
      name: `sweep-${place + 1}-${key.replace(/\W+/g, '-').slice(0, 60)}`,
      title: `Sweep of ${key}`,
      caption,
      svg,
    };
  });
}

export function experimentOutageFigure(summary: ExperimentSummary): Figure {
  const series = keysOf(summary.manifest.defenders).map((key) => ({
    ...key,
    values: worstTrials(summary, key.label).map(({ rate }) => rate),
  }));
  const caption =
    'The distribution over channels, each under the attacker who did most harm on it. ' +
    "At a target rate, a curve's height is the share of channels that did not exceed it; further right is better.";
  return {
    name: 'outage',
    title: 'Distribution and outage',
    caption,
    svg: figureSvg([outagePanel(series, hasSecrets(summary))], series),
  };
}
