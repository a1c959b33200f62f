import type UPlot from 'uplot';
import type { RunRecord } from '../../runlog/records.js';
import { clockTime, colourOf, element, setText } from './page.js';
import { describeEvent, formatRate } from './wording.js';

/** Loaded by a script tag: a browser cannot import a package by name. */
declare const uPlot: typeof UPlot;

export type Result = Extract<RunRecord, { type: 'result' }>;

const FIGURES = {
  secrecy: ({ measured }: Result) => measured?.secrecy,
  certified: ({ rate }: Result) => rate.certified,
  bob: ({ measured }: Result) => measured?.bob,
  eve: ({ measured }: Result) => measured?.eve,
};

type Figure = keyof typeof FIGURES;

const CHARTS: { selector: string; figures: Figure[] }[] = [
  { selector: '#secrecy-chart', figures: ['secrecy', 'certified'] },
  { selector: '#receiver-chart', figures: ['bob', 'eve'] },
];

const MARKED_REQUESTS = ['solver', 'attacker', 'pause', 'pattern', 'reload', 'lend'];
const LEAST_SPAN_S = 10;
const LABEL_PX = 11;
const LABEL_ROWS = 3;

const sizeOf = (selector: string): { width: number; height: number } => {
  const { clientWidth, clientHeight } = element(selector);
  return { width: clientWidth, height: clientHeight };
};

/** Always with zero, below which there is no secrecy, and with room for the labels above. */
function rateRange(_: UPlot, least: number | null, most: number | null): [number, number] {
  const [low, high] = [Math.min(0, least ?? 0), Math.max(1, most ?? 1)];
  return [low * 1.15, high + 0.25 * (high - low)];
}

/** The four figures, and their charts. Pointing at a chart shows that cycle's figures. */
export class Rates {
  private readonly plots: UPlot[];
  private results: Result[] = [];
  private marks: RunRecord[] = [];

  constructor() {
    this.plots = CHARTS.map(({ selector, figures }, at) => {
      const plot = new uPlot(this.options(selector, figures, at === 0), [[], [], []], element(selector));
      new ResizeObserver(() => plot.setSize(sizeOf(selector))).observe(element(selector));
      return plot;
    });
    matchMedia('(prefers-color-scheme: dark)').onchange = () => this.plots.forEach((plot) => plot.redraw());
  }

  show(results: readonly Result[], incidents: readonly RunRecord[]): void {
    const fromMs = (results.at(-1)?.wallMs ?? 0) - 1000 * Number(element<HTMLSelectElement>('#window').value);
    this.results = results.filter(({ wallMs }) => wallMs >= fromMs);
    this.marks = incidents.filter((record) => record.type === 'control' && MARKED_REQUESTS.includes(record.request));
    const times = this.results.map((result) => this.timeOf(result));
    CHARTS.forEach(({ figures }, at) => {
      const columns = figures.map((figure) => this.results.map((result) => FIGURES[figure](result) ?? null));
      this.plots[at].setData([times, ...columns]);
    });
    this.showFigures(this.plots[0].cursor.idx);
  }

  /** In seconds. Counted back on the monotonic clock, since the wall clock may have jumped. */
  private timeOf({ monotonicMs }: RunRecord): number {
    const last = this.results.at(-1);
    return (monotonicMs + (last ? last.wallMs - last.monotonicMs : 0)) / 1000;
  }

  private showFigures(index: number | null | undefined): void {
    const result = this.results.at(index ?? -1);
    for (const [figure, read] of Object.entries(FIGURES)) setText(`#${figure}`, formatRate(result && read(result)));
    const remark = result?.measured ? '' : ' There are no receivers to measure with.';
    const shown = result && `Cycle ${result.cycle} at ${clockTime(result.wallMs)}, by ${result.method}.${remark}`;
    setText('#shown-cycle', shown ?? 'No cycle has ended yet.');
  }

  private options(selector: string, figures: Figure[], isUpper: boolean): UPlot.Options {
    const axis = { stroke: () => colourOf('muted'), grid: { stroke: () => colourOf('rule'), width: 1 } };
    const times = (_: UPlot, splits: number[]): string[] => splits.map((at) => (isUpper ? '' : clockTime(1000 * at)));
    const series = figures.map((figure) => ({
      stroke: () => colourOf(figure),
      width: 2,
      // A figure stands until the next cycle ends; a slope would invent values across a pause.
      paths: uPlot.paths.stepped?.({ align: 1 }),
      dash: figure === 'certified' ? [4, 4].map((length) => length * devicePixelRatio) : undefined,
      fill: figure === 'certified' ? () => `${colourOf(figure)}1a` : undefined,
      points: { size: 4, space: 14, fill: () => colourOf(figure) },
    }));
    return {
      ...sizeOf(selector),
      padding: [8, 24, isUpper ? 8 : 0, 0],
      legend: { show: false },
      cursor: { y: false, drag: { x: false }, sync: { key: 'rates' } },
      scales: {
        x: { range: (_, first, last) => [first, Math.max(last, first + LEAST_SPAN_S)] },
        y: { range: rateRange },
      },
      axes: [
        { ...axis, ticks: { show: false }, size: isUpper ? 1 : 24, space: 85, values: times },
        { ...axis, ticks: { show: false }, size: 36, space: 22 },
      ],
      series: [{}, ...series],
      hooks: {
        draw: [(plot) => this.drawMarks(plot, isUpper)],
        setCursor: [({ cursor }) => this.showFigures(cursor.idx)],
      },
    };
  }

  /** A line where an operator changed something. The newest labels go first, and one that has no room is left out. */
  private drawMarks(plot: UPlot, hasLabels: boolean): void {
    const { ctx: pen, bbox } = plot;
    const [rowHeight, right] = [1.25 * LABEL_PX * devicePixelRatio, bbox.left + bbox.width];
    const marks = this.marks
      .map((mark) => ({
        label: ` ${describeEvent(mark)} `,
        x: Math.round(plot.valToPos(this.timeOf(mark), 'x', true)),
      }))
      .filter(({ x }) => x >= bbox.left && x <= right);
    pen.save();
    Object.assign(pen, { font: `${LABEL_PX * devicePixelRatio}px system-ui`, textAlign: 'left', textBaseline: 'top' });
    pen.fillStyle = `${colourOf('muted')}80`;
    for (const { x } of marks) pen.fillRect(x, bbox.top, 1, bbox.height);
    const freeUpTo = new Array<number>(hasLabels ? LABEL_ROWS : 0).fill(Infinity);
    for (const { label, x } of marks.reverse()) {
      const { width } = pen.measureText(label);
      const start = x + width > right ? x - width : x + 1;
      const row = freeUpTo.findIndex((limit) => start + width < limit);
      if (row < 0) continue;
      freeUpTo[row] = start;
      pen.fillStyle = colourOf('card');
      pen.fillRect(start, bbox.top + row * rowHeight, width, rowHeight);
      pen.fillStyle = colourOf('ink');
      pen.fillText(label, start, bbox.top + row * rowHeight + 1);
    }
    pen.restore();
  }
}
