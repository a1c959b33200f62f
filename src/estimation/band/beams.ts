import { zeroVector, type ComplexVector } from '../../math/complex.js';
import { mean, median } from '../../math/statistics.js';
import { significantlyLarger } from '../errors/significance.js';
import { shrink } from '../fits/coherent-fit.js';
import type { Layout, SurfaceLayout } from '../fits/paths.js';
import { fourier, rootsOfUnity } from './fourier.js';
import { blocksOf } from './vectors.js';

/** A smaller surface has too few directions for a beam to stand out among them. */
const LEAST_ELEMENTS = 64;
/** Beams count as such where they hold this share of the surface's power. */
const LEAST_SHARE = 0.5;

/** Where each element stands in the order of the cells, so that a few held cells leave the rows in step. */
function placesOf({ grouping: { elements, elementOf } }: SurfaceLayout): number[] {
  const places = Array.from({ length: elements }, (_, element) => element);
  if (elementOf.length > 1.25 * elements) return places;
  for (let cell = elementOf.length - 1; cell >= 0; cell--) if (elementOf[cell] >= 0) places[elementOf[cell]] = cell;
  return places;
}

const powersOf = ({ re, im }: ComplexVector): number[] => Array.from(re, (part, at) => part * part + im[at] * im[at]);

/**
 * A wave from one direction gives the cells a steady turn of phase, which is one bin of their Fourier transform. Where a
 * few such bins stand out on all taps, the others are mostly noise, and are shrunk apart from them. Returns whether so.
 */
function keepBeams(surface: SurfaceLayout, gains: ComplexVector[], errors: ComplexVector[]): boolean {
  if (surface.grouping.elements < LEAST_ELEMENTS) return false;
  const [places, first] = [placesOf(surface), surface.firstPath];
  const size = 2 ** Math.ceil(Math.log2(Math.max(...places) + 1));
  const roots = rootsOfUnity(size);
  const transformed = ({ re, im }: ComplexVector): ComplexVector => {
    const bins = zeroVector(size);
    places.forEach((place, element) => ([bins.re[place], bins.im[place]] = [re[first + element], im[first + element]]));
    fourier(bins, roots);
    return bins;
  };
  const spectra = gains.map(transformed);
  const powers = spectra.map(powersOf);
  const usual = powers.map((own) => median(own) / Math.LN2);
  const isBeam = powers[0].map((_, bin) => {
    const found = { variance: mean(powers.map((own, at) => own[bin] / usual[at])), freedom: 2 * powers.length };
    return significantlyLarger(found, { variance: 1, freedom: size });
  });
  const others = isBeam.filter((beam) => !beam).length;
  const noises = errors.map((error) => mean(powersOf(transformed(error))));
  const sumOver = (beams: boolean, at: number): number =>
    powers[at].reduce((sum, power, bin) => sum + (isBeam[bin] === beams ? power - noises[at] : 0), 0);
  const [inBeams, inOthers] = [true, false].map((beams) => powers.map((_, at) => sumOver(beams, at)));
  if (others === size || !(mean(inBeams) > LEAST_SHARE * (mean(inBeams) + mean(inOthers)))) return false;
  spectra.forEach((bins, at) => {
    const [beam, other] = [inBeams[at] / (size - others), inOthers[at] / others].map((power) => {
      const signal = Math.max(power, noises[at] / Math.sqrt(size));
      return signal / (signal + noises[at]) / size;
    });
    // The transform of the conjugate is the conjugate of the inverse.
    const back = {
      re: bins.re.map((re, bin) => re * (isBeam[bin] ? beam : other)),
      im: bins.im.map((im, bin) => -im * (isBeam[bin] ? beam : other)),
    };
    fourier(back, roots);
    places.forEach((place, element) => {
      [gains[at].re[first + element], gains[at].im[first + element]] = [back.re[place], -back.im[place]];
    });
  });
  return true;
}

/**
 * Shrinks each tap by its own strength. With beams the errors stay whole, since a design points along the beams, where
 * nothing was taken away.
 */
export function shrinkTaps(layout: Layout, taps: number, gains: Float64Array, errors: Float64Array[]): void {
  const [blocks, errorBlocks] = [gains, errors[0]].map((values) => blocksOf(values, layout.paths));
  const surfaces = layout.surfaces.filter((surface) => !keepBeams(surface, blocks, errorBlocks));
  for (let tap = 0, size = gains.length / taps; tap < taps; tap++) {
    const own = (all: Float64Array): Float64Array => all.subarray(tap * size, (tap + 1) * size);
    shrink({ ...layout, surfaces, antennas: layout.antennas / taps }, own(gains), errors.map(own));
  }
}
