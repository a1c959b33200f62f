import { EigenvalueDecomposition, Matrix } from 'ml-matrix';
import { rangeDot, realDot } from '../../math/real-vector.js';
import { mean } from '../../math/statistics.js';
import type { Codebook } from '../../model/codebook.js';
import { JointSnr } from './joint-snr.js';
import { mapSums, pickSums, turnSums, type PatternSums } from './pattern-sums.js';
import type { ReplyTable } from './reply-table.js';

/** A vector of which only the norm matters, turned to its principal axes. */
export interface Norm {
  sums: PatternSums;
  /** No pattern moves it farther than this from its base. */
  reach: number;
  margin: number;
}

/** Covers the rounding of an eigenvalue, and of axes that are orthogonal only to within it. */
const PADDING = 1e-10;
/** Past this many entries, finding the axes costs more than it gains. */
const MAX_AXES = 128;

/** The greatest share that one state can have of the sum over states of (x . step)^2. */
function leverageOf({ re, im }: Codebook): number {
  if (re.length === 2) return 1 / 2;
  const [xs, ys] = [re, im].map((part) => {
    const centre = mean([...part]);
    return part.map((x) => x - centre);
  });
  const [xx, xy, yy] = [realDot(xs, xs), realDot(xs, ys), realDot(ys, ys)];
  const determinant = xx * yy - xy * xy;
  if (!(determinant > 1e-4 * (xx + yy) ** 2)) return 1;
  return Math.max(...xs.map((x, k) => (yy * x * x - 2 * xy * x * ys[k] + xx * ys[k] ** 2) / determinant));
}

/**
 * Element n moves the vector along a unit x by at most sqrt(x' C_n x), with C_n the leverage times the sum of
 * step step'. For any weights w, the sum of those is at most sqrt(sum w_n * x' (sum C_n / w_n) x): an eigenvalue.
 */
function normOf(sums: PatternSums, codebook: Codebook, margin: number): Norm {
  const { elements, levels, base, steps } = sums;
  const size = base.length;
  const hasAxes = size > 0 && size <= MAX_AXES;
  const scatter = new Float64Array(hasAxes ? size * size : 0);
  let total = 0;
  for (let n = 0; n < elements; n++) {
    const from = n * levels * size;
    const weight = Math.sqrt(rangeDot(steps, from, steps, from, levels * size));
    total += weight;
    for (let at = from; hasAxes && weight > 0 && at < from + levels * size; at += size)
      for (let i = 0; i < size; i++)
        for (let j = 0; j < size; j++) scatter[i * size + j] += (steps[at + i] * steps[at + j]) / weight;
  }
  const leverage = leverageOf(codebook) * (1 + PADDING);
  if (!hasAxes || total === 0) return { sums, reach: total * Math.sqrt(leverage), margin };
  const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(Matrix.from1DArray(size, size, scatter), {
    assumeSymmetric: true,
  });
  const axes = realEigenvalues.map((_, k) => Float64Array.from(eigenvectorMatrix.getColumn(k)));
  const reach = Math.sqrt(leverage * total * Math.max(...realEigenvalues));
  const turned = turnSums(sums, axes);
  return { sums: turned, reach, margin: margin + (PADDING / 100) * (reach + Math.sqrt(realDot(base, base))) };
}

export const lengthOf = ({ sums: { base } }: Norm): number => Math.sqrt(realDot(base, base));

/**
 * Colluding eavesdroppers under noise, as one norm. With A the whitening of the noise at the mean pattern, a change D
 * in the noise leaves sqrt(SNR) <= |A e| / (1 - |A D|). Where that is no better than |e|, the noise counts for nothing.
 */
function whitened(table: ReplyTable, codebook: Codebook, at: number, plain: Norm, noiseMargin: number): Norm {
  const { listeners, streams } = table.rate.shape;
  const joint = new JointSnr(listeners, streams, table.rate.stride);
  joint.factorise(table.base, at);
  let trace = 0;
  for (let k = 0; k < listeners; k++) trace += joint.whitenUnit(k);
  const gain = Math.sqrt(Math.min(1, trace));
  const through = (first: number, count: number, factor: number): PatternSums =>
    mapSums(table, 2 * listeners * count, (from, to) => {
      for (let k = 0; k < count; k++) {
        joint.load(from, at + 2 * (first + k));
        joint.whiten();
        joint.vector.forEach((x, i) => (to[2 * listeners * k + i] = factor * x));
      }
    });
  const left = 1 - normOf(through(1, streams - 1, 1), codebook, 0).reach - noiseMargin * gain;
  if (!(left > 1e-3)) return plain;
  const masked = normOf(through(0, 1, 1 / left), codebook, (plain.margin * gain) / left);
  const greatest = (norm: Norm): number => lengthOf(norm) + norm.reach + norm.margin;
  return greatest(masked) < greatest(plain) ? masked : plain;
}

/** For each subcarrier, the four norms that bound its rate: Bob's signal and noise, then Eve's. */
export function normsOf(table: ReplyTable): Norm[] {
  const { shape, stride, margins } = table.rate;
  const { subcarriers, listeners, streams } = shape;
  const span = (from: number, length: number): number[] => Array.from({ length }, (_, i) => from + i);
  return span(0, subcarriers).flatMap((f) => {
    const [at, codebook] = [2 * streams * f, table.codebooks[f % table.codebooks.length]];
    const norms = [
      span(at, 2),
      span(at + 2, 2 * streams - 2),
      span(1, listeners).flatMap((k) => span(at + k * stride, 2)),
      span(at + stride + 2, listeners === 1 ? 2 * streams - 2 : 0),
    ].map((entries, k) => normOf(pickSums(table, entries), codebook, margins[4 * f + k]));
    if (listeners > 1 && streams > 1) norms[2] = whitened(table, codebook, at + stride, norms[2], norms[3].margin);
    return norms;
  });
}
