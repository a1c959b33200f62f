import { scaled, squaredNorm, type ComplexVector } from '../../math/complex.js';
import { levelsOf, quantise, reflectionsOf, type Codebook } from '../../model/codebook.js';

/** The reflections that a surface may take. */
export interface PhaseSet {
  codebook: Codebook;
  /** Of the circle that stands for the codebook in a relaxation: its RMS magnitude, which is 1 for ideal levels. */
  radius: number;
  /** Whether every point of that circle is allowed, or only the codebook. */
  continuous: boolean;
}

export function phaseSet(codebook: Codebook, continuous: boolean): PhaseSet {
  return { codebook, continuous, radius: Math.sqrt(squaredNorm(codebook) / levelsOf(codebook)) || 1 };
}

/** The allowed reflections nearest to these unit-modulus values. */
export function allowedReflections({ codebook, radius, continuous }: PhaseSet, units: ComplexVector): ComplexVector {
  const onCircle = scaled(units, radius);
  return continuous ? onCircle : reflectionsOf(codebook, quantise(codebook, onCircle));
}

/** A lifted row, to be applied to unit-modulus values instead of reflections. */
export function forUnitModulus(row: ComplexVector, { radius }: PhaseSet): ComplexVector {
  const scale = (x: number, n: number): number => (n < row.re.length - 1 ? radius * x : x);
  return { re: row.re.map(scale), im: row.im.map(scale) };
}

/** Keeps each entry's phase. Zero becomes 1. */
export function toUnitModulus({ re, im }: ComplexVector): ComplexVector {
  const phases = re.map((x, n) => Math.atan2(im[n], x));
  return { re: phases.map(Math.cos), im: phases.map(Math.sin) };
}
