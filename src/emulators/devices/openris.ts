import type { Device, EmulatorWiring } from './device.js';

const SIDE = 16;
const CELLS = SIDE * SIDE;
const REQUEST_BYTES = 1025;
const MAX_PANELS = 3;

export interface OpenRisOptions {
  /** How many are plugged in, 1 by default. Their cells are shown one panel below the other. */
  panels?: number;
  /** Which of a cell's two bits must be set for state 1; both by default. */
  polarisation?: 'both' | 'first' | 'second';
}

/** The Python server on the board's Raspberry Pi. Each call of `receive` is what one read of its socket finds. */
export function createOpenRisDevice({ panels = 1, polarisation }: OpenRisOptions, wiring: EmulatorWiring): Device {
  let cells: number[] = [];

  const stateAt = (bits: number[], cell: number): number => {
    const k = 32 * (cell % SIDE) + 2 * (SIDE - 1 - Math.floor(cell / SIDE));
    return Number((polarisation === 'second' || bits[k] !== 0) && (polarisation === 'first' || bits[k + 1] !== 0));
  };

  /** False once the connection is over. */
  const run = (request: string): boolean => {
    const words = [
      request.slice(0, 2),
      ...request
        .slice(2)
        .split(/[\s;]+/)
        .filter(Boolean),
    ];
    const [panel, ...bits] = words.map((word) => (/^\d+$/.test(word) ? Number(word) : NaN));
    if (!(panel <= MAX_PANELS) || bits.includes(NaN)) {
      wiring.crash('a request held a tile above 03 or something other than digits');
      return false;
    }
    if (bits.length < 2 * CELLS) {
      wiring.send(Buffer.from('b'));
      wiring.hangUp();
      return false;
    }
    if (panel >= 1 && panel <= panels) {
      cells = cells.map((state, at) => (Math.floor(at / CELLS) === panel - 1 ? stateAt(bits, at % CELLS) : state));
      wiring.latched(cells);
    }
    wiring.send(Buffer.from('a'));
    return true;
  };

  return {
    rows: SIDE * panels,
    columns: SIDE,
    levels: 2,
    powerOn() {
      wiring.latched((cells = new Array<number>(CELLS * panels).fill(0)));
    },
    receive(bytes) {
      const text = Buffer.from(bytes).toString('latin1');
      for (let at = 0; at + REQUEST_BYTES <= text.length; at += REQUEST_BYTES) {
        if (!run(text.slice(at, at + REQUEST_BYTES))) return;
      }
    },
  };
}
