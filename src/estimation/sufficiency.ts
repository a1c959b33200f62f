import { dot, squaredMagnitude, squaredNorm, type ComplexVector } from '../math/complex.js';
import { mean } from '../math/statistics.js';
import { levelsOf } from '../model/codebook.js';
import { receiverTitle } from '../model/receivers.js';
import { holdsRawNoise } from './fits/completion.js';
import type { Observations } from './fits/observations.js';
import { leastReadingsPerPath, refuse, Unsettled } from './setup.js';
import type { Analysis, Survey } from './fits/survey.js';

/** The share of the elements that the patterns may leave undetermined. */
export const MOST_UNSEEN = 0.25;
/** Readings with less than this many times the noise's power are faint. */
const FAINT = 6;

export function refuseTooFew({ receiver, kind, survey, settingOf }: Observations): void {
  const { paths, antennas } = survey.layout;
  const tooFew = `too few soundings: ${receiverTitle(receiver)}`;
  if (survey.patterns.length === 1) refuse(`${tooFew}'s readings are all of one pattern.`);
  const needed = Math.ceil(paths * leastReadingsPerPath(kind, antennas));
  // Repeats count once a small surface has no other pattern to show.
  const repeatsCount = survey.exhaustive && (kind !== 'power' || antennas === 1);
  const distinct = repeatsCount ? settingOf.length : new Set(settingOf).size;
  if (distinct < needed) {
    throw new Unsettled(
      `${tooFew} has ${distinct} different ${kind} readings, and the ${paths - 1} independent elements need at ` +
        `least ${needed}. Sound more patterns, or move cells in groups.`,
    );
  }
}

export function refuseFrozen({ receiver, values }: Observations): void {
  if (values.every(({ re, im }) => re.every((part, m) => part === values[0].re[m] && im[m] === values[0].im[m]))) {
    refuse(
      `all of ${receiverTitle(receiver)}'s readings are the same. Check that the receiver is live and the surface switches.`,
    );
  }
}

/** Power tells the antennas' phases apart only through beamformers that mix them, in quadrature as well as in phase. */
export function refusePlainBeamformers({ beamformers, survey: { layout } }: Observations): void {
  if (beamformers.length === 0 || layout.antennas === 1) return;
  const needed = 3 * layout.antennas - 2;
  const distinct = new Set(beamformers.map(({ re, im }) => `${re.join()} ${im.join()}`)).size;
  const isReal = (beamformer: ComplexVector): boolean =>
    Math.sqrt(squaredMagnitude(dot(beamformer, beamformer))) >= (1 - 1e-6) * squaredNorm(beamformer);
  const mirrored = beamformers.every(isReal) && layout.surfaces.every(({ codebook }) => levelsOf(codebook) === 2);
  if (distinct >= needed && !mirrored) return;
  const found = distinct < needed ? `only ${distinct}` : 'all of one phase, up to sign';
  refuse(
    `power readings from ${layout.antennas} antennas need at least ${needed} different beamformers, with weights of ` +
      `varied phase, and those sent are ${found}. Send a random one with each pattern.`,
  );
}

/** Whether holding elements of Bob's surface settles all that the patterns leave open. */
export function canHold({ layout }: Survey, { paths }: NonNullable<Analysis['unseen']>): boolean {
  return paths.every((path) => path <= layout.surfaces[0].grouping.elements);
}

/** For Eve's elements, which nobody can hold, the prior of a fit to magnitudes stands in. Least squares has none. */
export function refuseUnseen({ kind, survey }: Observations, unseen: Analysis['unseen']): void {
  if (!unseen) return;
  const few = unseen.paths.length <= MOST_UNSEEN * (survey.layout.paths - 1);
  if (few && (kind !== 'complex' || canHold(survey, unseen))) return;
  throw new Unsettled(`${unseen.cause}. Add patterns that move them independently, such as random ones.`);
}

/** The mean power of a reading at one antenna, over the stated noise. */
const levelOf = ({ values, noise }: Observations): number =>
  mean(values.map(squaredNorm)) / values[0].re.length / noise;

/** Whether readings that lost a phase are so near the noise that it no longer adds to their amplitude. */
export function isFaint(observations: Observations): boolean {
  const level = levelOf(observations);
  // Readings far below the stated noise do not hold it.
  return level > 0.5 && level < FAINT && (observations.kind === 'incoherent' || holdsRawNoise(observations));
}

/** Whether an effect of the patterns could hide in these readings: they are few, or hold a signal that is faint. */
export function mayHideEffect(observations: Observations): boolean {
  const { kind, settingOf, survey } = observations;
  const { paths, antennas } = survey.layout;
  if (new Set(settingOf).size < 2 * paths * leastReadingsPerPath(kind, antennas) && !survey.exhaustive) return true;
  const level = levelOf(observations);
  return level > 1 + 3 / Math.sqrt(settingOf.length) && level < FAINT;
}
