import { IrsdError } from '../../core/errors.js';
import type { Pattern } from '../../model/grouping.js';
import type { Driver, Greeting, Protocol, ProtocolSettings } from '../driver.js';
import type { Wire } from '../wire.js';

const SIDE = 16;
const ACCEPTED = 'a'.charCodeAt(0);
const BITS_WHEN_ON = { both: '1 1', first: '1 0', second: '0 1' };

/** Each group of 32 digits is one column, from the bottom row up, with two bits for each cell. */
function request(panel: number, cells: Pattern, bitsWhenOn: string): Uint8Array {
  const column = (at: number): string =>
    Array.from({ length: SIDE }, (_, up) => (cells[SIDE * (SIDE - 1 - up) + at] ? bitsWhenOn : '0 0')).join(' ');
  return Buffer.from(`0${panel}${Array.from({ length: SIDE }, (_, at) => column(at)).join(';')}`);
}

class OpenRis implements Protocol {
  private answer: ((bytes: Uint8Array) => void) | undefined;

  constructor(
    private readonly wire: Wire,
    private readonly settings: ProtocolSettings,
  ) {}

  receive(bytes: Uint8Array): void {
    this.answer?.(bytes);
  }

  /** The server has no greeting, and no request that leaves the cells alone. */
  greet(): Promise<Greeting> {
    return Promise.resolve({ rows: SIDE * this.settings.panels.length, columns: SIDE, levels: 2 });
  }

  async set(pattern: Pattern): Promise<void> {
    const { panels, polarisation = 'both' } = this.settings;
    for (const [at, panel] of panels.entries()) {
      const cells = pattern.slice(at * SIDE * SIDE, (at + 1) * SIDE * SIDE);
      const bytes = request(panel, cells, BITS_WHEN_ON[polarisation]);
      const answer = await this.wire.exchange<Uint8Array>(bytes, (answer) => (this.answer = answer));
      if (answer.length !== 1 || answer[0] !== ACCEPTED) {
        throw new IrsdError('board', `${this.wire.label} did not accept the pattern for panel ${panel}`);
      }
    }
  }

  /** With no read-back, the only way to be sure of the pattern is to write it again. */
  async holds(pattern: Pattern | undefined): Promise<boolean> {
    if (pattern) await this.set(pattern);
    return true;
  }
}

export const openris: Driver = {
  schemes: ['tcp'],
  shape: { rows: SIDE, columns: SIDE, levels: 2 },
  panels: 3,
  hasPolarisations: true,
  pitchMm: { across: 30, down: 30 },
  band: { leastHz: 3.4e9, usualHz: 3.5e9, mostHz: 3.6e9 },
  // Read by eye from a plot in github.com/jimrains/OpenRIS: 3.5 GHz, with biases of 10 V and 2.5 V.
  reflections: () => [
    { magnitudeDb: -0.9, phaseDeg: 240 },
    { magnitudeDb: -2.2, phaseDeg: 41 },
  ],
  // Every answer is the same byte, so only a new connection keeps a late one from vouching for the next request.
  resynchronisations: 0,
  start: (wire, settings) => new OpenRis(wire, settings),
};
