import { JointSnr } from './joint-snr.js';

/** Amplitudes lie as [re, im] by receiver (Bob, then each listener), then subcarrier, then stream (the secret first). */
export interface Shape {
  subcarriers: number;
  /** The eavesdroppers of one group. */
  listeners: number;
  /** The secret, and each stream of noise. */
  streams: number;
}

/** The four norms that set a subcarrier's rate, in the order of its margins. */
export const [BOB_SIGNAL, BOB_NOISE, EVE_SIGNAL, EVE_NOISE] = [0, 1, 2, 3];

/** Margins this small are not worth whitening. */
const SLIGHT = 1e-5;
const TINY = 1e-100;

/**
 * The secrecy rate in nats, from the amplitudes at Bob and at one group of eavesdroppers: the mean over subcarriers of
 * log(1 + |b|^2 / (1 + |v|^2)) - log(1 + e^H (I + U U^H)^-1 e).
 */
export class SecrecyRate {
  /** How many numbers the amplitudes are, and how many of them each receiver has. */
  readonly size: number;
  readonly stride: number;
  /** Four for each subcarrier: how far each norm may be off. Each counts against Bob. */
  readonly margins: Float64Array;
  /** Written with the gradient. */
  readonly marginGradient: Float64Array;
  /** Likewise, two for each subcarrier: how fast the rate falls with the power of Eve's signal, and of Bob's noise. */
  readonly harms: Float64Array;
  /** Of the last value, for each subcarrier: the exponential of its rate. */
  readonly ratios: Float64Array;
  /** For a search: margins act smoothly and only roughly, so that the rate has no corner at a null and no flat part. */
  smooth = false;
  private readonly joint?: JointSnr;
  /** Of the last `raised` or `lowered` for each norm: the slope in its square, and in its margin. */
  private readonly slopes = new Float64Array(8);

  constructor(readonly shape: Shape) {
    const { subcarriers, listeners, streams } = shape;
    this.stride = 2 * subcarriers * streams;
    this.size = this.stride * (1 + listeners);
    this.margins = new Float64Array(4 * subcarriers);
    this.marginGradient = new Float64Array(4 * subcarriers);
    this.harms = new Float64Array(2 * subcarriers);
    this.ratios = new Float64Array(subcarriers);
    if (listeners > 1 && streams > 1) this.joint = new JointSnr(listeners, streams, this.stride);
  }

  /** Overwrites `gradient`, if given. */
  value(z: Float64Array, gradient?: Float64Array): number {
    const { stride, size, margins, joint } = this;
    const { subcarriers, streams } = this.shape;
    let sum = 0, product = 1; // prettier-ignore
    for (let at = 0, m = 0; at < stride; at += 2 * streams, m += 4) {
      let leaked = 0, overheard = 0, masking = 0; // prettier-ignore
      for (let i = at + 2; i < at + 2 * streams; i++) leaked += z[i] * z[i];
      for (let from = at + stride; from < size; from += stride) {
        overheard += z[from] * z[from] + z[from + 1] * z[from + 1];
        for (let i = from + 2; i < from + 2 * streams; i++) masking += z[i] * z[i];
      }
      const signal = this.lowered(BOB_SIGNAL, z[at] * z[at] + z[at + 1] * z[at + 1], margins[m]);
      const floor = 1 + this.raised(BOB_NOISE, leaked, margins[m + 1]);
      const heard = this.raised(EVE_SIGNAL, overheard, margins[m + 2]);
      const mask = 1 + this.lowered(EVE_NOISE, joint ? 0 : masking, margins[m + 3]);
      if (gradient) {
        const [bob, eve] = [1 / (signal + floor) / subcarriers, 1 / (heard + mask) / subcarriers];
        this.spread(z, at, m, bob, (-bob * signal) / floor, -eve, (eve * heard) / mask, gradient);
      }
      const overheardSnr = joint ? this.jointSnr(joint, z, at + stride, m, heard, gradient) : heard / mask;
      // One logarithm serves many subcarriers.
      if (product < TINY || product > 1 / TINY) {
        sum += Math.log(product);
        product = 1;
      }
      product *= this.ratios[m >> 2] = (signal + floor) / (floor * (1 + overheardSnr));
    }
    return (sum + Math.log(product)) / subcarriers;
  }

  private raised(norm: number, power: number, margin: number): number {
    const { slopes } = this;
    if (margin === 0 || this.smooth) {
      slopes[norm] = 1;
      slopes[norm + 4] = 2 * margin;
      return power + margin * margin;
    }
    const magnitude = Math.sqrt(power);
    slopes[norm] = 1 + margin / (magnitude + TINY);
    slopes[norm + 4] = 2 * (magnitude + margin);
    return (magnitude + margin) ** 2;
  }

  private lowered(norm: number, power: number, margin: number): number {
    const { slopes } = this;
    if (margin === 0) {
      slopes[norm] = 1;
      slopes[norm + 4] = 0;
      return power;
    }
    const magnitude = Math.sqrt(power) + TINY;
    if (!this.smooth) {
      const left = Math.max(0, magnitude - margin);
      slopes[norm] = left / magnitude;
      slopes[norm + 4] = -2 * left;
      return left * left;
    }
    // magnitude * kept is magnitude - margin to first order.
    const loss = Math.min(margin / magnitude, 1e50);
    const kept = 1 / (1 + loss + loss * loss);
    const perLoss = kept * kept * (1 + 2 * loss);
    slopes[norm] = kept * (kept + loss * perLoss);
    slopes[norm + 4] = -2 * magnitude * kept * perLoss;
    return power * kept * kept;
  }

  /** The chain rule, from the slopes in the four powers of the subcarrier at `at`. */
  // prettier-ignore
  private spread(z: Float64Array, at: number, m: number, a: number, b: number, c: number, d: number, out: Float64Array): void {
    const { slopes, stride, marginGradient } = this;
    const end = 2 * this.shape.streams;
    for (let from = at; from < this.size; from += stride) {
      const signal = 2 * (from === at ? a * slopes[0] : c * slopes[2]);
      const noise = 2 * (from === at ? b * slopes[1] : d * slopes[3]);
      out[from] = signal * z[from];
      out[from + 1] = signal * z[from + 1];
      for (let i = from + 2; i < from + end; i++) out[i] = noise * z[i];
    }
    this.harms[m >> 1] = -c;
    this.harms[(m >> 1) + 1] = -b;
    marginGradient[m] = a * slopes[4];
    marginGradient[m + 1] = b * slopes[5];
    marginGradient[m + 2] = c * slopes[6];
    marginGradient[m + 3] = d * slopes[7];
  }

  /**
   * With g >= the gain of the whitening, errors of norm m in e and n in U leave sqrt(SNR) at most
   * (sqrt(SNR) + m g) / (1 - n g). Nor can it pass `unmasked`, the SNR with no noise, whose gradient is in place.
   */
  // prettier-ignore
  private jointSnr(joint: JointSnr, z: Float64Array, at: number, m: number, unmasked: number, gradient?: Float64Array): number {
    const { listeners, streams, subcarriers } = this.shape;
    const [inSignal, inNoise] = [this.margins[m + 2], this.margins[m + 3]];
    joint.factorise(z, at);
    // The worst direction counts in a bound, and the mean one in a search.
    const share = this.smooth ? 1 / listeners : 1;
    let trace = inSignal + inNoise > SLIGHT ? 0 : 1 / share;
    for (let k = 0; k < listeners && inSignal + inNoise > SLIGHT; k++) trace += joint.whitenUnit(k);
    const gain = Math.sqrt(Math.min(1, share * trace));
    const loss = inNoise * gain;
    joint.load(z, at);
    const top = this.raised(EVE_SIGNAL, joint.whiten(), inSignal * gain);
    const growth = this.smooth ? 1 + loss + loss * loss : 1 / (1 - loss);
    const snr = top * growth * growth;
    if (!this.smooth && !(loss < 1 && snr < unmasked)) return unmasked;
    if (!gradient) return snr;

    for (let from = at; from < this.size; from += this.stride) gradient.fill(0, from, from + 2 * streams);
    const perTop = (-growth * growth) / (1 + snr) / subcarriers;
    const perError = perTop * this.slopes[EVE_SIGNAL + 4];
    const perLoss = 2 * perTop * top * (this.smooth ? (1 + 2 * loss) / growth : growth);
    joint.addGradient(z, at, perTop * this.slopes[EVE_SIGNAL], true, gradient);
    this.marginGradient[m + 2] = perError * gain;
    this.marginGradient[m + 3] = perLoss * gain;
    for (let k = 0; k < listeners && gain < 1; k++) {
      joint.whitenUnit(k);
      joint.addGradient(z, at, ((perError * inSignal + perLoss * inNoise) * share) / (2 * gain), false, gradient);
    }
    return snr;
  }
}
