import { IrsdError } from '../core/errors.js';
import type { Codebook } from '../model/codebook.js';
import type { Grid, Pattern } from '../model/grouping.js';
import type { SurfaceConfig } from './config.js';
import { tilesOf } from './declared.js';
import { isSideways } from './tiling.js';
import { DRIVERS } from './registry.js';

const LIGHT_MM_PER_S = 299_792_458_000;
/** Common phases to try. With few states, the choice is worth up to several dB. */
const OFFSETS = 72;

/** From the surface's normal. Positive is to the right and up, for someone who faces the front. */
export interface Direction {
  azimuthDeg: number;
  elevationDeg: number;
}

/** Between neighbouring cells, in wavelengths. */
export interface Spacing {
  across: number;
  down: number;
}

export interface Beam {
  towards: Direction;
  /** Where the transmitter is. */
  from: Direction;
}

/** Half a wavelength, unless the config or the driver knows better. */
export function spacingOf(config: SurfaceConfig): Spacing {
  const { pitchMm: upright, band } = DRIVERS[config.driver];
  const turned = upright && { across: upright.down, down: upright.across };
  const pitchMm = config.pitchMm ?? (isSideways(tilesOf(config)[0][0]) ? turned : upright);
  if (!pitchMm) return { across: 0.5, down: 0.5 };
  const frequencyHz = config.frequencyHz ?? band?.usualHz;
  if (!frequencyHz) throw new IrsdError('bad-input', 'steering with a cell pitch needs the frequency too');
  const wavelengthMm = LIGHT_MM_PER_S / frequencyHz;
  return { across: pitchMm.across / wavelengthMm, down: pitchMm.down / wavelengthMm };
}

function cosines({ azimuthDeg, elevationDeg }: Direction): { right: number; up: number } {
  const [azimuth, elevation] = [azimuthDeg, elevationDeg].map((degrees) => (degrees * Math.PI) / 180);
  return { right: Math.sin(azimuth) * Math.cos(elevation), up: Math.sin(elevation) };
}

/** Each cell's state with the most to give along the offset, and the length of their sum in that direction. */
function align(leads: number[], codebook: Codebook, offset: number): { states: number[]; amplitude: number } {
  let amplitude = 0;
  const states = leads.map((lead) => {
    const [cos, sin] = [Math.cos(lead - offset), Math.sin(lead - offset)];
    let [best, most] = [0, -Infinity];
    for (let state = 0; state < codebook.re.length; state++) {
      const along = codebook.re[state] * cos - codebook.im[state] * sin;
      if (along > most) [best, most] = [state, along];
    }
    amplitude += most;
    return best;
  });
  return { states, amplitude };
}

/** The pattern that reflects the most power into one far-field direction. A shorter path is a phase lead. */
export function steer({ rows, columns }: Grid, codebook: Codebook, spacing: Spacing, beam: Beam): Pattern {
  const [out, source] = [cosines(beam.towards), cosines(beam.from)];
  const perColumn = 2 * Math.PI * spacing.across * (out.right + source.right);
  const perRow = -2 * Math.PI * spacing.down * (out.up + source.up);
  const leads = Array.from(
    { length: rows * columns },
    (_, cell) => perRow * Math.floor(cell / columns) + perColumn * (cell % columns),
  );
  let best = align(leads, codebook, 0);
  for (let step = 1; step < OFFSETS; step++) {
    const candidate = align(leads, codebook, (2 * Math.PI * step) / OFFSETS);
    if (candidate.amplitude > best.amplitude + 1e-9) best = candidate;
  }
  return best.states;
}
