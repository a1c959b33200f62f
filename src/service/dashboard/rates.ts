import type UPlot from 'uplot';
import type { EventOf, RunRecord } from '../../runlog/records.js';
import type { ServiceStatus } from '../status.js';
import { axisStyle, createChart, rateRange, steppedPaths } from './chart.js';
import { clockTime, colourOf, element, setText } from './page.js';
import { describeDesign, formatGain, formatRate, offeredRate } from './rate-wording.js';
import { describeEvent } from './wording.js';

export type Result = Extract<RunRecord, { type: 'result' }>;

type Outcome = EventOf<'result'>;

const FIGURES = {
  promised: offeredRate,
  secrecy: ({ measured }: Outcome) => measured?.secrecy,
  certified: ({ rate }: Outcome) => rate.certified,
  bob: ({ measured }: Outcome) => measured?.bob,
  eve: ({ measured, eavesdroppers }: Outcome) => (eavesdroppers === 0 ? undefined : measured?.eve),
};

type Figure = keyof typeof FIGURES;

const CHARTS: { selector: string; figures: Figure[] }[] = [
  { selector: '#secrecy-chart', figures: ['secrecy', 'certified', 'promised'] },
  { selector: '#receiver-chart', figures: ['bob', 'eve'] },
];

const MARKED_REQUESTS = ['solver', 'attacker', 'pause', 'pattern', 'reload', 'lend'];
const LEAST_SPAN_S = 10;
const LABEL_PX = 11;
const LABEL_ROWS = 3;
const LABEL_HEADROOM = 0.25;

/** The figures, and their charts. Pointing at a chart shows that cycle's figures. */
export class Rates {
  private readonly plots: UPlot[];
  private results: Result[] = [];
  private marks: RunRecord[] = [];
  /** Undefined while there is no contact. */
  private status: ServiceStatus | undefined;

  constructor() {
    this.plots = CHARTS.map(({ selector, figures }, at) => createChart(selector, this.options(figures, at === 0)));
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

  showStatus(status: ServiceStatus | undefined): void {
    this.status = status;
    const { design, lastResult, receivers } = status ?? {};
    if (status) {
      const eavesdroppers = design?.eavesdroppers ?? lastResult?.eavesdroppers ?? (receivers && !receivers.eve ? 0 : 1);
      element('#rates').classList.toggle('unheard', eavesdroppers === 0);
      setText('.figures .eve dt', eavesdroppers < 2 ? 'Eve' : design?.colluding ? 'All Eves' : 'Best Eve');
      setText('#design', design ? `Designed for ${describeDesign(design)}.` : '');
    }
    this.showFigures(this.plots[0].cursor.idx);
  }

  /** In seconds. Counted back on the monotonic clock, since the wall clock may have jumped. */
  private timeOf({ monotonicMs }: RunRecord): number {
    const last = this.results.at(-1);
    return (monotonicMs + (last ? last.wallMs - last.monotonicMs : 0)) / 1000;
  }

  private showFigures(index: number | null | undefined): void {
    const { certificate, lastResult, receivers, cycles } = this.status ?? {};
    const pointedAt = typeof index === 'number' ? this.results.at(index) : undefined;
    const result = pointedAt ?? lastResult;
    for (const [figure, read] of Object.entries(FIGURES)) {
      const rate = figure === 'promised' && !pointedAt ? certificate?.promised : result && read(result);
      setText(`#${figure}`, formatRate(rate));
    }
    element('.figures .promised').classList.toggle('good', !pointedAt && certificate?.holds === true);
    setText('#gain', result?.gainDb === undefined ? '–' : formatGain(result.gainDb));
    if (!result) return setText('#shown-cycle', cycles === 0 ? 'No cycle has ended yet.' : 'No rates are known now.');
    const wallMs = this.results.findLast(({ cycle }) => cycle === result.cycle)?.wallMs;
    const when = wallMs === undefined ? '' : ` at ${clockTime(wallMs)}`;
    const silence = result.transmit || !result.reason ? '' : ` Alice was silent: ${result.reason}.`;
    const remark = receivers ? '' : ' There are no receivers to measure with.';
    setText('#shown-cycle', `Cycle ${result.cycle}${when}, by ${result.method}.${silence}${remark}`);
  }

  private options(figures: Figure[], isUpper: boolean): Omit<UPlot.Options, 'width' | 'height'> {
    const times = (_: UPlot, splits: number[]): string[] => splits.map((at) => (isUpper ? '' : clockTime(1000 * at)));
    const series = figures.map((figure) => ({
      stroke: () => colourOf(figure),
      width: 2,
      // A figure stands until the next cycle ends; a slope would invent values across a pause.
      paths: steppedPaths(),
      dash: figure === 'certified' ? [4, 4].map((length) => length * devicePixelRatio) : undefined,
      fill: figure === 'promised' ? () => `${colourOf(figure)}1a` : undefined,
      points: { size: 4, space: 14, fill: () => colourOf(figure) },
    }));
    return {
      padding: [8, 24, isUpper ? 8 : 0, 0],
      cursor: { y: false, drag: { x: false }, sync: { key: 'rates' } },
      scales: {
        // uPlot stretches a lone point to a whole day.
        x: {
          range: ({ data }, first, last) => [first, Math.max(data[0].length > 1 ? last : first, first + LEAST_SPAN_S)],
        },
        y: { range: rateRange(LABEL_HEADROOM) },
      },
      axes: [
        { ...axisStyle, size: isUpper ? 1 : 24, space: 85, values: times },
        { ...axisStyle, size: 36, space: 22 },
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
