import { rangeDot } from '../../../math/real-vector.js';
import { addOuter, applyBlocks, invertBlock } from './blocks.js';
import { addTurned, type Beams, type Gains, type PackedProblem } from './packed-problem.js';
import type { SoftWorst } from './soft-worst.js';

/** Of a subcarrier's equal share of the power. A fainter beam is given the steps of one this strong. */
const FAINT = 0.01;

/**
 * Roughly the curvature of a SoftWorst in each beam of each subcarrier: steep where the secret would leak to Eve, or
 * the noise to Bob. Each subcarrier has nulls of its own, far more than the few steps that L-BFGS keeps could learn.
 */
export class Metric {
  /** For the secret and for the noise, by subcarrier: antennas x antennas, inverted once fitted. */
  private readonly blocks: Float64Array[];
  private readonly row: Float64Array;
  private readonly given: Beams;

  constructor(
    private readonly packed: PackedProblem,
    private readonly worst: SoftWorst,
  ) {
    const { width, antennas, shape } = packed;
    this.blocks = Array.from({ length: Math.min(2, shape.streams) }, () => new Float64Array(width * antennas));
    this.row = new Float64Array(width);
    this.given = new Float64Array(width * shape.streams);
  }

  fit(gains: Gains, beams: Beams, stiffness: number): void {
    const { worst, blocks, row } = this;
    const { antennas, width, shape } = this.packed;
    const { subcarriers, listeners, streams } = shape;
    const span = 2 * antennas;
    for (const block of blocks) block.fill(0);
    worst.differentiate(worst.value(gains, beams), undefined, (weight, group, threat) => {
      for (let k = streams > 1 ? 0 : 1; k <= listeners; k++) {
        const [from, kind] = k > 0 ? [(k + group * listeners) * width, 0] : [0, 1];
        row.set(gains.subarray(from, from + width));
        if (threat.gains) addTurned(row, threat.gains, 1, 0, 0, k * width, width);
        for (let f = 0; f < subcarriers; f++)
          addOuter(blocks[kind], f * span * antennas, row, f * span, antennas, weight * worst.rate.harms[2 * f + kind]);
      }
    });
    blocks.forEach((block, kind) => {
      worst.margins.addCurvature(block, kind);
      for (let f = 0; f < subcarriers; f++) {
        const from = (f * streams + kind) * span;
        const power = rangeDot(beams, from, beams, from, kind ? span * (streams - 1) : span);
        invertBlock(block, f * span * antennas, antennas, stiffness + 1 / (subcarriers * power + FAINT));
      }
    });
  }

  /** Turns a gradient in the beams into a step, in place. */
  readonly divide = (vector: Beams): void => {
    this.given.set(vector);
    applyBlocks(this.blocks, this.given, vector, this.packed.antennas, this.packed.shape.streams);
  };
}
