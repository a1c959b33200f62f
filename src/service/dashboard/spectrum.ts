import type UPlot from 'uplot';
import type { ServiceStatus } from '../status.js';
import { axisStyle, createChart, rateRange } from './chart.js';
import { colourOf, element, setText } from './page.js';
import { formatRate } from './rate-wording.js';

type Spectrum = NonNullable<ServiceStatus['spectrum']>;

const FIGURES = ['bob', 'eve', 'secrecy'] as const;
/** A step of this many times the least is a gap in the band, which no line may bridge. */
const GAP = 1.5;

/** The subcarrier at each place along the axis; undefined in a gap. */
function placesOf(frequenciesHz: number[]): { megahertz: number; subcarrier?: number }[] {
  const steps = frequenciesHz.slice(1).map((hz, at) => hz - frequenciesHz[at]);
  const widestHz = GAP * Math.min(...steps);
  return frequenciesHz.flatMap((hz, subcarrier) => [
    { megahertz: hz / 1e6, subcarrier },
    ...(steps[subcarrier] > widestHz ? [{ megahertz: (hz + steps[subcarrier] / 2) / 1e6 }] : []),
  ]);
}

const inMegahertz = (megahertz: number): string => String(Number(megahertz.toFixed(4)));

/** The design's rates against frequency: lines as predicted, and dots as measured. */
export class SpectrumChart {
  private plot: UPlot | undefined;
  private spectrum: Spectrum | undefined;
  private places: ReturnType<typeof placesOf> = [];
  private isHeard = true;
  private shown = '';

  show({ spectrum, design }: ServiceStatus): void {
    element('#band').hidden = !spectrum;
    const shown = JSON.stringify([spectrum, design?.eavesdroppers]);
    if (shown === this.shown) return;
    [this.shown, this.spectrum, this.isHeard] = [shown, spectrum, design?.eavesdroppers !== 0];
    if (!spectrum) return;
    this.places = placesOf(spectrum.frequenciesHz);
    const columns = [spectrum.predicted, spectrum.measured].flatMap((rates) =>
      FIGURES.map((figure) =>
        this.places.map(({ subcarrier }) =>
          rates && subcarrier !== undefined && (this.isHeard || figure === 'bob') ? rates[subcarrier][figure] : null,
        ),
      ),
    );
    element('#band').classList.toggle('alone', !this.isHeard);
    this.plot ??= createChart('#band-chart', this.options());
    this.plot.setData([this.places.map(({ megahertz }) => megahertz), ...columns]);
    this.describe(this.plot.cursor.idx);
  }

  private describe(index: number | null | undefined): void {
    if (!this.spectrum) return;
    const { frequenciesHz, predicted, measured } = this.spectrum;
    const at = typeof index === 'number' ? this.places.at(index)?.subcarrier : undefined;
    if (at === undefined) {
      const dots = measured ? '; dots are the last measurement' : '';
      const lines = `Lines are predicted${this.isHeard ? " under Eve's best reply" : ''}${dots}`;
      return setText(
        '#band-note',
        `${lines}. The promise is for one code across all ${frequenciesHz.length} subcarriers.`,
      );
    }
    const figure = (name: (typeof FIGURES)[number]): string =>
      formatRate(predicted[at][name]) + (measured ? ` (measured ${formatRate(measured[at][name])})` : '');
    const others = this.isHeard ? `, Eve ${figure('eve')}, secrecy ${figure('secrecy')}` : '';
    setText('#band-note', `At ${inMegahertz(frequenciesHz[at] / 1e6)} MHz: Bob ${figure('bob')}${others}.`);
  }

  private options(): Omit<UPlot.Options, 'width' | 'height'> {
    const lines = FIGURES.map((figure) => ({
      stroke: () => colourOf(figure),
      width: 2,
      points: { space: 24, size: 2 },
    }));
    const dots = FIGURES.map((figure) => ({
      stroke: () => colourOf(figure),
      paths: () => null,
      points: { show: true, size: 6, fill: () => colourOf('card') },
    }));
    return {
      padding: [8, 36, 0, 0],
      cursor: { y: false, drag: { x: false } },
      scales: {
        x: { time: false, range: (_, first, last) => (first < last ? [first, last] : [first - 1, last + 1]) },
        y: { range: rateRange(0.05) },
      },
      axes: [
        { ...axisStyle, size: 24, space: 90, values: (_, splits) => splits.map((at) => `${inMegahertz(at)} MHz`) },
        { ...axisStyle, size: 36, space: 22 },
      ],
      series: [{}, ...lines, ...dots],
      hooks: { setCursor: [({ cursor }) => this.describe(cursor.idx)] },
    };
  }
}
