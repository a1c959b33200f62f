import { rangeDot } from '../../../math/real-vector.js';
import type { Metric } from './metric.js';
import { toUnitNorm, type Beams, type Candidate, type PackedProblem } from './packed-problem.js';
import type { SoftWorst } from './soft-worst.js';

/** Of a subcarrier's equal share of the power: with less for the secret, it counts as off. */
const OFF = 1e-6;

/**
 * The beams with every subcarrier on where Bob would hear better than Eve, and off elsewhere. Undefined if they are so
 * already. No gradient does either: the rate is level at silence, and again once both are far above the noise.
 */
export function reloaded(
  packed: PackedProblem,
  worst: SoftWorst,
  metric: Metric,
  { gains, beams }: Candidate,
): Beams | undefined {
  const { subcarriers, streams } = packed.shape;
  const span = 2 * packed.antennas;
  const powerAt = (all: Beams, f: number): number => rangeDot(all, f * streams * span, all, f * streams * span, span);
  const wasOn = Array.from({ length: subcarriers }, (_, f) => subcarriers * powerAt(beams, f) > OFF);
  const trial = beams.slice();
  if (wasOn.includes(false)) {
    const aimed = new Float64Array(beams.length);
    for (let i = 0; i < packed.width; i++)
      aimed[Math.floor(i / span) * streams * span + (i % span)] = i % 2 ? -gains[i] : gains[i];
    metric.fit(gains, beams, 0);
    metric.divide(aimed);
    wasOn.forEach((isOn, f) => {
      const norm = Math.sqrt(subcarriers * powerAt(aimed, f));
      for (let i = f * streams * span, end = i + span; i < end && !isOn && norm > 0; i++) trial[i] = aimed[i] / norm;
    });
    toUnitNorm(trial, 1);
  }
  const rates = new Float64Array(subcarriers);
  worst.differentiate(worst.value(gains, trial), undefined, (weight) =>
    worst.rate.ratios.forEach((ratio, f) => (rates[f] += weight * Math.log(ratio))),
  );
  if (rates.every((rate) => rate <= 0) || wasOn.every((isOn, f) => isOn === rates[f] > 0)) return undefined;
  rates.forEach((rate, f) => rate > 0 || trial.fill(0, f * streams * span, (f + 1) * streams * span));
  toUnitNorm(trial, 1);
  return trial;
}
