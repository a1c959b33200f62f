import { SecrecyRate } from '../../certificate/secrecy-rate.js';
import { Margins } from './margins.js';
import type { Beams, Gains, PackedProblem } from './packed-problem.js';

/** One group of eavesdroppers under one pattern of the hostile surface. */
export interface Threat {
  /** What the pattern adds to the gains of Bob and the group. Absent with the surface at its centre. */
  gains?: Gains;
  /** What it adds to their amplitudes, and the rate in nats, at the last evaluation. */
  amplitudes: Float64Array;
  value: number;
}

/** A threat whose weight is below exp(-this) is left out. */
const NEGLIGIBLE = 12;

/** A soft minimum of the rate over threats, -log(sum exp(-sharpness * rate)) / sharpness, in nats. */
export class SoftWorst {
  readonly rate: SecrecyRate;
  readonly margins: Margins;
  /** For each group, one at least. */
  readonly threats: Threat[][];
  sharpness = 8;
  /** Of the last evaluation: every receiver's amplitudes before the hostile surface, and the gradient in them. */
  readonly shared: Float64Array;
  readonly slopes: Float64Array;
  /** Of the last evaluation: each group's least rate, and its soft minimum. */
  readonly least: Float64Array;
  private readonly soft: Float64Array;
  private readonly point: Float64Array;
  private readonly gradient: Float64Array;

  /** Between groups, the sharpness is at most `acrossGroups`. */
  constructor(
    private readonly packed: PackedProblem,
    private readonly acrossGroups = Infinity,
  ) {
    this.rate = new SecrecyRate(packed.shape);
    this.margins = new Margins(packed);
    this.point = new Float64Array(this.rate.size);
    this.gradient = this.point.slice();
    this.threats = packed.groups.map(() => [{ amplitudes: this.point.slice(), value: 0 }]);
    this.shared = new Float64Array(this.rate.stride * packed.receivers.length);
    this.slopes = this.shared.slice();
    this.least = new Float64Array(packed.groups.length);
    this.soft = this.least.slice();
  }

  /** Of the last evaluation, with a hard minimum over each group's threats. */
  get score(): number {
    return softMinimum(this.least, this.acrossGroups);
  }

  /** Adds its gradient in the beams to `gradient`. */
  value(gains: Gains, beams: Beams, gradient?: Beams): number {
    const { packed, margins } = this;
    packed.project(gains, beams, this.shared);
    margins.update(beams);
    for (const threats of this.threats) {
      for (const threat of threats) if (threat.gains) packed.project(threat.gains, beams, threat.amplitudes);
    }
    const value = this.valueAt(this.shared);
    if (!gradient) return value;
    this.differentiate(value, gradient);
    packed.pullBack(gains, this.slopes, gradient);
    margins.pullBack(beams, gradient);
    return value;
  }

  /** With the beams of the last `value`, and other shared amplitudes. Gives up once it is below `wanted`. */
  valueAt(shared: Float64Array, wanted = -Infinity): number {
    const { sharpness, least, soft } = this;
    const isCapped = this.acrossGroups === Infinity;
    for (let group = 0; group < least.length; group++) {
      const threats = this.threats[group];
      this.loadMargins(group);
      let lowest = Infinity;
      for (const threat of threats) {
        threat.value = this.rate.value(this.gather(shared, group, threat));
        if (threat.value < lowest) lowest = threat.value;
        if (isCapped && lowest < wanted) return lowest;
      }
      let total = 0;
      for (let k = 0; threats.length > 1 && k < threats.length; k++) {
        const excess = sharpness * (threats[k].value - lowest);
        if (excess < NEGLIGIBLE) total += Math.exp(-excess);
      }
      least[group] = lowest;
      soft[group] = total > 1 ? lowest - Math.log(total) / sharpness : lowest;
    }
    return softMinimum(soft, Math.min(sharpness, this.acrossGroups));
  }

  /** Sets `slopes`, after an evaluation at `shared` that gave `value`. `rate` holds each threat in turn for `visit`. */
  differentiate(
    value: number,
    beamGradient?: Beams,
    visit?: (weight: number, group: number, threat: Threat) => void,
  ): void {
    const { rate, gradient, slopes, sharpness, margins } = this;
    const { stride, size, marginGradient } = rate;
    const perSide = marginGradient.length / 2;
    slopes.fill(0);
    margins.slopes.fill(0);
    for (let group = 0; group < this.soft.length; group++) {
      const behind = Math.min(sharpness, this.acrossGroups) * (this.soft[group] - value);
      this.loadMargins(group);
      for (const threat of this.threats[group]) {
        const excess = behind + sharpness * (threat.value - this.soft[group]);
        if (!(excess < NEGLIGIBLE)) continue;
        const weight = Math.exp(-excess);
        rate.value(this.gather(this.shared, group, threat), gradient);
        visit?.(weight, group, threat);
        for (let i = 0; i < stride; i++) slopes[i] += gradient[i] *= weight;
        for (let i = stride, offset = group * (size - stride); i < size; i++)
          slopes[offset + i] += gradient[i] *= weight;
        if (beamGradient && threat.gains) this.packed.pullBack(threat.gains, gradient, beamGradient);
        for (let k = 0; margins.isActive && k < perSide; k++) {
          margins.slopes[k] += weight * marginGradient[2 * k - (k & 1)];
          margins.slopes[(1 + group) * perSide + k] += weight * marginGradient[2 * k - (k & 1) + 2];
        }
      }
    }
  }

  private gather(shared: Float64Array, group: number, { amplitudes }: Threat): Float64Array {
    const { point } = this;
    const { stride, size } = this.rate;
    for (let i = 0; i < stride; i++) point[i] = shared[i] + amplitudes[i];
    for (let i = stride, offset = group * (size - stride); i < size; i++) point[i] = shared[offset + i] + amplitudes[i];
    return point;
  }

  private loadMargins(group: number): void {
    const { values, isActive } = this.margins;
    const { margins } = this.rate;
    const perSide = margins.length / 2;
    for (let k = 0; k < perSide; k++) {
      margins[2 * k - (k & 1)] = isActive ? values[k] : 0;
      margins[2 * k - (k & 1) + 2] = isActive ? values[(1 + group) * perSide + k] : 0;
    }
  }
}

function softMinimum(values: Float64Array, sharpness: number): number {
  let least = Infinity;
  for (let k = 0; k < values.length; k++) if (values[k] < least) least = values[k];
  if (values.length === 1 || sharpness === Infinity) return least;
  let total = 0;
  for (let k = 0; k < values.length; k++) {
    const excess = sharpness * (values[k] - least);
    if (excess < NEGLIGIBLE) total += Math.exp(-excess);
  }
  return least - Math.log(total) / sharpness;
}
