/** Returns the value at `x`, and writes the gradient. */
export type Objective = (x: Float64Array, gradient: Float64Array) => number;

export interface BfgsLimits {
  iterations: number;
  /** Stops when a full step promises less than this. */
  tolerance: number;
  /** The longest step. */
  reach: number;
}

const MAX_BACKTRACKS = 12;
const SUFFICIENT_RISE = 1e-4;

function inner(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}

/** Quasi-Newton ascent in a few dimensions. It owns its workspace, since solvers call it thousands of times. */
export class Bfgs {
  /** The negated inverse Hessian, row-major. Set it to a positive definite guess; `maximise` refines it. */
  readonly inverse: Float64Array;
  private readonly gradient: Float64Array;
  private readonly step: Float64Array;
  private readonly trial: Float64Array;
  private readonly trialGradient: Float64Array;
  private readonly change: Float64Array;
  private readonly image: Float64Array;

  constructor(private readonly size: number) {
    this.inverse = new Float64Array(size * size);
    for (let i = 0; i < size; i++) this.inverse[i * size + i] = 1;
    this.gradient = new Float64Array(size);
    this.step = new Float64Array(size);
    this.trial = new Float64Array(size);
    this.trialGradient = new Float64Array(size);
    this.change = new Float64Array(size);
    this.image = new Float64Array(size);
  }

  /** Moves `x` uphill, and returns the value there. */
  maximise(objective: Objective, x: Float64Array, { iterations, tolerance, reach }: BfgsLimits): number {
    const { size, gradient, step, trial, trialGradient, change } = this;
    let value = objective(x, gradient);
    for (let iteration = 0; iteration < iterations; iteration++) {
      this.applyInverse(gradient, step);
      const slope = inner(gradient, step);
      if (!(slope > tolerance)) break;
      let length = Math.min(1, reach / Math.sqrt(inner(step, step)));
      let reached: number;
      for (let tries = 0; ; tries++) {
        for (let i = 0; i < size; i++) trial[i] = x[i] + length * step[i];
        reached = objective(trial, trialGradient);
        if (reached >= value + SUFFICIENT_RISE * length * slope) break;
        if (tries === MAX_BACKTRACKS) return value;
        // To the top of the parabola through what is known.
        const shrink = (length * slope) / (2 * (value + length * slope - reached));
        length *= shrink > 0.1 ? shrink : 0.1;
      }
      for (let i = 0; i < size; i++) {
        step[i] *= length;
        change[i] = gradient[i] - trialGradient[i];
        gradient[i] = trialGradient[i];
        x[i] = trial[i];
      }
      value = reached;
      this.learnCurvature();
    }
    return value;
  }

  private applyInverse(vector: Float64Array, out: Float64Array): void {
    const { size, inverse } = this;
    for (let i = 0, at = 0; i < size; i++) {
      let sum = 0;
      for (let j = 0; j < size; j++) sum += inverse[at++] * vector[j];
      out[i] = sum;
    }
  }

  private learnCurvature(): void {
    const { size, inverse, step, change, image } = this;
    const curvature = inner(step, change);
    if (!(curvature > 1e-10 * Math.sqrt(inner(step, step) * inner(change, change)))) return;
    this.applyInverse(change, image);
    const weight = 1 + inner(change, image) / curvature;
    for (let i = 0, at = 0; i < size; i++) {
      const alongStep = (weight * step[i] - image[i]) / curvature;
      const alongImage = step[i] / curvature;
      for (let j = 0; j < size; j++) inverse[at++] += alongStep * step[j] - alongImage * image[j];
    }
  }
}
