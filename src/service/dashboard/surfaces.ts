import type { PublishedDesign } from '../../control/permit/transmitter.js';
import type { ServiceStatus, SurfaceView } from '../status.js';
import { colourOf, create, element, setChildren, setText } from './page.js';

type Owner = 'bob' | 'eve';

const CANVAS_PIXELS = 512;
const MAX_KEY_ENTRIES = 8;
/** From light to dark, so that the order of the states survives colour blindness and printing. */
const HUES = { bob: 216, eve: 24 };

const stateColour = (owner: Owner, state: number, levels: number): string =>
  `hsl(${HUES[owner]} 72% ${88 - (60 * state) / (levels - 1)}%)`;

function draw(canvas: HTMLCanvasElement, owner: Owner, surface: SurfaceView, pattern?: readonly number[]): void {
  const { rows, columns, levels } = surface;
  const pitch = Math.max(1, Math.floor(CANVAS_PIXELS / Math.max(rows, columns)));
  const side = pitch - Math.floor(pitch / 12);
  Object.assign(canvas, { width: columns * pitch, height: rows * pitch });
  const pen = canvas.getContext('2d');
  const blank = colourOf('rule');
  for (let cell = 0; pen && cell < rows * columns; cell++) {
    pen.fillStyle = pattern ? stateColour(owner, pattern[cell], levels) : blank;
    pen.fillRect((cell % columns) * pitch, Math.floor(cell / columns) * pitch, side, side);
  }
}

function showKey(owner: Owner, levels: number): void {
  const entries = Math.min(levels, MAX_KEY_ENTRIES);
  const states = Array.from({ length: entries }, (_, at) => Math.round((at * (levels - 1)) / (entries - 1)));
  setChildren(`#${owner}-surface .states`, states, (state) => {
    const swatch = create('i', '');
    swatch.style.background = stateColour(owner, state, levels);
    return create('span', '', swatch, String(state));
  });
}

/** In place of a secret draw stands what is public: the likeliest pattern of the mix, and Eve's best reply to it. */
function standIn(owner: Owner, design?: PublishedDesign): { pattern?: readonly number[]; note: string } {
  if (!design?.mix) return { note: 'Hidden while hopping.' };
  if (owner === 'bob' && design.mix.length === 1) {
    return { pattern: design.mix[0].states, note: 'The mix has one pattern: no hop was found to help.' };
  }
  if (owner === 'eve') return { pattern: design.eveStates, note: 'Hidden while hopping. Shown: her best reply.' };
  const { states, probability } = design.mix.reduce((best, each) =>
    each.probability > best.probability ? each : best,
  );
  const share = `${Math.round(100 * probability)}%`;
  return { pattern: states, note: `Draws need a token. Shown: the likeliest of ${design.mix.length} (${share}).` };
}

/** Draws both surfaces. While a command is in flight, the last acknowledged pattern stays. */
export class Surfaces {
  private readonly drawn: Partial<Record<Owner, string>> = {};

  show({ surfaces }: ServiceStatus, design?: PublishedDesign): void {
    for (const owner of ['bob', 'eve'] as const) {
      const [figure, surface] = [`#${owner}-surface`, surfaces?.[owner]];
      const canvas = element<HTMLCanvasElement>(`${figure} canvas`);
      if (surfaces) element(figure).hidden = !surface;
      canvas.classList.toggle('faded', surface?.state !== 'ready');
      if (!surface) {
        setText(`${figure} figcaption`, 'The control loop does not hold this board at present.');
        continue;
      }
      const { pattern, note } = surface.hidden ? standIn(owner, design) : { pattern: surface.pattern, note: '' };
      const key = String([surface.rows, surface.columns, surface.levels, pattern]);
      const keepsLast = !pattern && !surface.hidden && this.drawn[owner] !== undefined;
      if (key !== this.drawn[owner] && !keepsLast) {
        draw(canvas, owner, surface, pattern);
        this.drawn[owner] = key;
      }
      showKey(owner, surface.levels);
      const size = `${surface.rows} × ${surface.columns} cells, ${surface.levels} states.`;
      setText(`${figure} figcaption`, surface.state === 'ready' ? note || size : 'Its state is unknown.');
    }
  }
}
