import { dot, type ComplexVector } from '../math/complex.js';
import { seededRandom, type Random } from '../math/random.js';
import { addScaled, realDot } from '../math/real-vector.js';
import { quantile } from '../math/statistics.js';
import { dbToRatio } from '../math/units.js';
import type { Channel } from '../model/channel.js';
import { errorRowsAt } from '../model/error-rows.js';
import { receiversOf, type ReceiverName } from '../model/receivers.js';
import type { DesignError } from '../model/uncertainty.js';
import { SecrecyRate } from './certificate/secrecy-rate.js';
import { groupsOf, withSurface, type Problem, type Transmission } from './problem.js';

const SAMPLES = 8192;
/** The part of the stated risk that the samples may use. The rest is for their own chance, and for tails that are not normal. */
const RISK_USED = 0.7;

/** The amplitude of each beam, as [re, im] side by side. */
function through(row: ComplexVector, beams: readonly ComplexVector[], scale = 1): Float64Array {
  return Float64Array.from(beams.map((beam) => dot(row, beam)).flatMap(({ re, im }) => [scale * re, scale * im]));
}

/** What a unit error in each real part of a row of gains adds to the beams. */
function unitErrors(beams: readonly ComplexVector[]): Float64Array[] {
  return [...beams[0].re.keys()].flatMap((m) => [
    Float64Array.from(beams.flatMap(({ re, im }) => [re[m], im[m]])),
    Float64Array.from(beams.flatMap(({ re, im }) => [-im[m], re[m]])),
  ]);
}

/** As few vectors as will do, with the same sum of outer products: the columns of a Cholesky factor. */
function condensed(vectors: readonly Float64Array[], size: number): Float64Array[] {
  const rows = Array.from({ length: size }, (_, at) => Float64Array.from(vectors, (vector) => vector[at]));
  return rows.flatMap((row) => {
    const length = Math.sqrt(realDot(row, row));
    if (!(length > 0)) return [];
    const unit = row.map((value) => value / length);
    const column = Float64Array.from(rows, (other) => realDot(other, unit));
    rows.forEach((other, at) => addScaled(other, -column[at], unit));
    return [column];
  });
}

interface Spread {
  centre: Float64Array;
  /** Each is added with an independent standard normal weight. */
  axes: Float64Array[];
}

function spreadAt(
  channel: Channel,
  name: ReceiverName,
  row: ComplexVector,
  error: DesignError,
  sent: Transmission,
): Spread {
  const beams = [sent.beamformer, ...(sent.noise ?? [])];
  const scale = Math.sqrt(dbToRatio(channel.powerDbm - channel.noiseDbm[name]));
  const centre = through(row, beams);
  const draws = errorRowsAt(channel, name, { bob: sent.states }) ?? [];
  const unmodelled = Math.hypot(scale * error.additive, error.relative * Math.sqrt(realDot(centre, centre)));
  const even = Math.hypot(unmodelled, draws.length > 0 ? 0 : scale * error.widening * error.deviation);
  const vectors = [
    ...draws.map((draw) => through(draw, beams, (scale * error.widening) / Math.sqrt(draws.length))),
    ...unitErrors(beams).map((unit) => unit.map((value) => value * even)),
  ];
  // An error across Bob's signal turns its phase, and must not be counted as making it stronger.
  const power = centre[0] ** 2 + centre[1] ** 2;
  for (const vector of name === 'bob' ? vectors : []) {
    const along = power > 0 ? (vector[0] * centre[0] + vector[1] * centre[1]) / power : 0;
    vector.set([along * centre[0], along * centre[1]]);
  }
  return { centre, axes: condensed(vectors, centre.length) };
}

function draw({ centre, axes }: Spread, random: Random, out: Float64Array): void {
  out.set(centre);
  for (const axis of axes) addScaled(out, random.gaussian(), axis);
}

/**
 * The rate that this very transmission reaches with the stated confidence, over all channels that the soundings leave
 * possible. Undefined where only the radii apply: a hostile surface tunes itself to each of those channels.
 */
export function ownBound(channel: Channel, problem: Problem, sent: Transmission): number | undefined {
  const { uncertainty } = channel;
  if (!uncertainty || problem.subcarriers > 1 || problem.surfaces.eve.elements > 0) return undefined;
  const rows = withSurface(problem, problem.direct, 'bob', sent.states);
  const spreads = new Map<ReceiverName, Spread>();
  for (const name of receiversOf(rows)) {
    const { atDesign } = uncertainty[name];
    if (!atDesign) return undefined;
    spreads.set(name, spreadAt(channel, name, rows[name], atDesign, sent));
  }
  const groups = groupsOf(problem).map((group) => group.flatMap((name) => spreads.get(name) ?? []));
  const rate = new SecrecyRate({ subcarriers: 1, listeners: groups[0].length, streams: 1 + (sent.noise?.length ?? 0) });
  const amplitudes = new Float64Array(rate.size);
  const [ofBob, ...ofEve] = Array.from({ length: 1 + groups[0].length }, (_, k) =>
    amplitudes.subarray(k * rate.stride, (k + 1) * rate.stride),
  );
  const bob = spreads.get('bob') as Spread;
  const random = seededRandom(0, 'own bound');
  const rates = new Float64Array(SAMPLES).map(() => {
    draw(bob, random, ofBob);
    // An error larger than the signal leaves none.
    if (ofBob[0] * bob.centre[0] + ofBob[1] * bob.centre[1] < 0) ofBob.fill(0, 0, 2);
    return groups.reduce((least, group) => {
      group.forEach((spread, k) => draw(spread, random, ofEve[k]));
      return Math.min(least, rate.value(amplitudes));
    }, Infinity);
  });
  return Math.LOG2E * quantile(rates, RISK_USED * (1 - uncertainty.confidence));
}
