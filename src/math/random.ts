import { uniformFloat64 } from 'pure-rand/distribution/uniformFloat64';
import { xoroshiro128plus } from 'pure-rand/generator/xoroshiro128plus';
import { zeroVector, type ComplexVector } from './complex.js';

export class Random {
  private spare: number | undefined;

  /** `uniform` gives values in [0, 1). */
  constructor(readonly uniform: () => number) {}

  /** From 0 to `count` - 1. */
  integer(count: number): number {
    return Math.floor(this.uniform() * count);
  }

  /** Evenly on a logarithmic scale. */
  logUniform([least, most]: readonly [number, number]): number {
    return least * (most / least) ** this.uniform();
  }

  gaussian(): number {
    if (this.spare !== undefined) {
      const value = this.spare;
      this.spare = undefined;
      return value;
    }
    const radius = Math.sqrt(-2 * Math.log(1 - this.uniform()));
    const angle = 2 * Math.PI * this.uniform();
    this.spare = radius * Math.sin(angle);
    return radius * Math.cos(angle);
  }

  /** Circular Gaussian entries with E|x|^2 = variance. */
  complexGaussian(length: number, variance = 1): ComplexVector {
    const values = zeroVector(length);
    const deviation = Math.sqrt(variance / 2);
    for (let i = 0; i < length; i++) {
      values.re[i] = deviation * this.gaussian();
      values.im[i] = deviation * this.gaussian();
    }
    return values;
  }

  pattern(length: number, levels: number): number[] {
    return Array.from({ length }, () => this.integer(levels));
  }

  /** An index, drawn with the given probabilities. */
  weighted(probabilities: readonly number[]): number {
    let left = this.uniform();
    const index = probabilities.findIndex((probability) => (left -= probability) < 0);
    return index >= 0 ? index : probabilities.findLastIndex((probability) => probability > 0);
  }

  shuffled<T>(items: readonly T[]): T[] {
    const result = [...items];
    for (let i = result.length - 1; i > 0; i--) {
      const j = this.integer(i + 1);
      [result[i], result[j]] = [result[j], result[i]];
    }
    return result;
  }
}

/** A seed for one named purpose, so that drawing more in one place changes nothing in another (FNV-1a). */
export function deriveSeed(seed: number, ...purpose: (string | number)[]): number {
  let hash = 0x811c9dc5;
  for (const character of [seed, ...purpose].join('\0')) hash = Math.imul(hash ^ character.charCodeAt(0), 0x01000193);
  return hash >>> 0;
}

export function seededRandom(seed: number, ...purpose: (string | number)[]): Random {
  const generator = xoroshiro128plus(deriveSeed(seed, ...purpose) | 0);
  // Before a jump, the first values barely depend on the seed.
  generator.jump();
  return new Random(() => uniformFloat64(generator));
}

/** For draws that an eavesdropper must not predict. */
export function secureRandom(): Random {
  return new Random(() => {
    const [high, low] = crypto.getRandomValues(new Uint32Array(2));
    return ((high >>> 11) * 2 ** 32 + low) / 2 ** 53;
  });
}
