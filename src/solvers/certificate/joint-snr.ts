/**
 * What colluding eavesdroppers get from a signal e under noise U, e^H (I + U U^H)^-1 e. The Cholesky factor is built
 * by rotations, never from the product, so it stays accurate where the noise is 150 dB above the floor.
 */
export class JointSnr {
  /** Lower triangle, as [re, im] pairs. Its diagonal is real. */
  private readonly factor: Float64Array;
  /** Work space, which `whiten` turns in place. */
  readonly vector: Float64Array;

  /** In the amplitudes, a listener's signal is followed by its noise, and the next listener's lies `stride` further. */
  constructor(
    private readonly listeners: number,
    private readonly streams: number,
    private readonly stride: number,
  ) {
    this.factor = new Float64Array(2 * listeners * listeners);
    this.vector = new Float64Array(2 * listeners);
  }

  /** Takes the noise from the amplitudes whose first signal is at `at`. */
  factorise(amplitudes: Float64Array, at: number): void {
    const { listeners, factor, vector } = this;
    factor.fill(0);
    for (let k = 0; k < listeners; k++) factor[2 * k * (listeners + 1)] = 1;
    for (let stream = 1; stream < this.streams; stream++) {
      this.load(amplitudes, at + 2 * stream);
      for (let k = 0; k < listeners; k++) {
        const diagonal = 2 * k * (listeners + 1);
        const length = Math.sqrt(factor[diagonal] ** 2 + vector[2 * k] ** 2 + vector[2 * k + 1] ** 2);
        const c = factor[diagonal] / length;
        const re = vector[2 * k] / length;
        const im = vector[2 * k + 1] / length;
        factor[diagonal] = length;
        for (let i = 2 * k + 2, to = diagonal + 2 * listeners; i < vector.length; i += 2, to += 2 * listeners) {
          const a = factor[to], b = factor[to + 1], x = vector[i], y = vector[i + 1]; // prettier-ignore
          factor[to] = c * a + re * x + im * y;
          factor[to + 1] = c * b + re * y - im * x;
          vector[i] = c * x - re * a + im * b;
          vector[i + 1] = c * y - re * b - im * a;
        }
      }
    }
  }

  /** Copies one stream's amplitude at each listener to `vector`. */
  load(amplitudes: Float64Array, at: number): void {
    for (let i = 0, from = at; i < this.vector.length; i += 2, from += this.stride) {
      this.vector[i] = amplitudes[from];
      this.vector[i + 1] = amplitudes[from + 1];
    }
  }

  /** Divides `vector` by the factor, and returns its squared norm: the SNR of the signal that it held. */
  whiten(): number {
    const { listeners, factor, vector } = this;
    let snr = 0;
    for (let i = 0; i < vector.length; i += 2) {
      let at = i * listeners;
      for (let j = 0; j < i; j += 2, at += 2) {
        vector[i] -= factor[at] * vector[j] - factor[at + 1] * vector[j + 1];
        vector[i + 1] -= factor[at] * vector[j + 1] + factor[at + 1] * vector[j];
      }
      snr += (vector[i] /= factor[at]) ** 2 + (vector[i + 1] /= factor[at]) ** 2;
    }
    return snr;
  }

  /** The SNR of a unit signal at one listener. Summed, it bounds the power gain of the whitening. */
  whitenUnit(listener: number): number {
    this.vector.fill(0)[2 * listener] = 1;
    return this.whiten();
  }

  /** After `whiten`: adds `weight` times that SNR's gradient in the noise, and in the signal if it is the real one. */
  addGradient(amplitudes: Float64Array, at: number, weight: number, isSignal: boolean, gradient: Float64Array): void {
    const { listeners, factor, vector, stride } = this;
    for (let i = vector.length - 2; i >= 0; i -= 2) {
      for (let j = i + 2; j < vector.length; j += 2) {
        const entry = j * listeners + i;
        vector[i] -= factor[entry] * vector[j] + factor[entry + 1] * vector[j + 1];
        vector[i + 1] -= factor[entry] * vector[j + 1] - factor[entry + 1] * vector[j];
      }
      vector[i] /= factor[i * listeners + i];
      vector[i + 1] /= factor[i * listeners + i];
    }
    for (let stream = isSignal ? 0 : 1; stream < this.streams; stream++) {
      let re = stream === 0 ? 1 : 0;
      let im = 0;
      for (let i = 0, from = at + 2 * stream; stream > 0 && i < vector.length; i += 2, from += stride) {
        re -= vector[i] * amplitudes[from] + vector[i + 1] * amplitudes[from + 1];
        im -= vector[i] * amplitudes[from + 1] - vector[i + 1] * amplitudes[from];
      }
      for (let i = 0, to = at + 2 * stream; i < vector.length; i += 2, to += stride) {
        gradient[to] += 2 * weight * (vector[i] * re - vector[i + 1] * im);
        gradient[to + 1] += 2 * weight * (vector[i] * im + vector[i + 1] * re);
      }
    }
  }
}
