/** An estimated variance, with its real degrees of freedom. Infinity marks a variance that is known. */
export interface Scatter {
  variance: number;
  freedom: number;
}

/** A stated error or noise is itself an estimate, from about this many degrees of freedom at worst. */
export const STATED_FREEDOM = 24;

/** The normal deviate that chance exceeds once in a thousand. */
const RARE = 3.09;

/** The normal deviate that is exceeded `times` more rarely than `deviate`, or a little more so. */
export const rarerDeviate = (deviate: number, times: number): number => Math.sqrt(deviate ** 2 + 2 * Math.log(times));

/** One of `tests` alike: the F test, by Paulson's normal approximation, which errs towards "no" when there are few degrees of freedom. */
export function significantlyLarger(larger: Scatter, smaller: Scatter, tests = 1): boolean {
  if (!(larger.freedom > 0 && smaller.freedom > 0 && larger.variance > smaller.variance)) return false;
  const [a, b] = [2 / (9 * larger.freedom), 2 / (9 * smaller.freedom)];
  const ratio = Math.cbrt(smaller.variance / larger.variance);
  return (1 - b - (1 - a) * ratio) / Math.sqrt(b + a * ratio * ratio) > rarerDeviate(RARE, tests);
}

export function pooled(parts: readonly Scatter[]): Scatter {
  const freedom = parts.reduce((sum, part) => sum + part.freedom, 0);
  const squares = parts.reduce((sum, part) => sum + part.variance * part.freedom, 0);
  return { variance: freedom > 0 ? squares / freedom : 0, freedom };
}

/** How much wider a bound on a complex error must be when its variance is itself estimated: Student's t in a plane. */
export function studentFactor(freedom: number, risk: number): number {
  return freedom === Infinity ? 1 : Math.sqrt(((freedom / 2) * (risk ** (-2 / freedom) - 1)) / -Math.log(risk));
}
