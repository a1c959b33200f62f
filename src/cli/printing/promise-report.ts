// What a design promises, and on what terms.
import type { Channel, SurfaceModel } from '../../model/channel.js';
import { levelsOf } from '../../model/codebook.js';
import { isSecret, promisedRate, type Design } from '../../model/design.js';
import { FIXED } from '../../model/grouping.js';
import { isReceiverName, receiverTitle } from '../../model/receivers.js';

/** In bit/s/Hz: a design this close to the upper bound is called optimal. */
const OPTIMAL_WITHIN = 0.01;

export const count = (number: number, noun: string): string => `${number} ${noun}${number === 1 ? '' : 's'}`;
export const percent = (share: number): string => `${+(100 * share).toPrecision(4)}%`;
/** So that the printed figure is proven too. */
export const roundedDown = (rate: number): string => (Math.floor(rate * 1000) / 1000).toFixed(3);
export const roundedUp = (rate: number): string => (Math.ceil(rate * 1000) / 1000).toFixed(3);

export function describeSurface({ codebook, grouping }: SurfaceModel): string {
  const cells = grouping.elementOf.length;
  const fixed = grouping.elementOf.filter((element) => element === FIXED).length;
  const groups = grouping.elements === cells - fixed ? 'ungrouped' : `in ${count(grouping.elements, 'group')}`;
  return `${count(cells, 'cell')}${fixed ? ` (${fixed} fixed)` : ''}, ${levelsOf(codebook)} levels, ${groups}`;
}

export function limiterOf({ limitedBy = 'eve' }: Design): string {
  return isReceiverName(limitedBy) ? receiverTitle(limitedBy) : 'Eve';
}

function listenersOf({ eavesdroppers = 1, colluding, outage }: Design): string {
  if (eavesdroppers === 0) return 'for Bob alone: no eavesdropper is modelled, so anyone may overhear';
  if (eavesdroppers === 1) return 'against one eavesdropper with one antenna, at the place modelled';
  if (outage !== undefined) return `against one eavesdropper at any of the ${eavesdroppers} sampled positions`;
  return `against ${eavesdroppers} eavesdroppers who ${colluding ? 'combine' : 'do not combine'} what they hear`;
}

function bandLines({ frequenciesHz = [] }: Channel): string[] {
  if (frequenciesHz.length < 2) return [];
  const [from, to] = [0, frequenciesHz.length - 1].map((at) => +(frequenciesHz[at] / 1e6).toFixed(3));
  return [
    `as the mean over ${frequenciesHz.length} subcarriers from ${from} to ${to} MHz, with one code across them all`,
  ];
}

/** What the certified rate covers: the hostile surface, who listens, and any band. */
export function certificateScope(channel: Channel, design: Design): string[] {
  const { eve } = channel.surfaces;
  const terms = [listenersOf(design), ...bandLines(channel)];
  const surface = isSecret(design) ? "Eve's surface" : 'the hostile surface';
  if (eve) return [`under every pattern of ${surface} as modelled: ${describeSurface(eve)}`, ...terms];
  return [...(isSecret(design) ? ['only if Eve has no surface: the channel models none'] : []), ...terms];
}

export function whyNotSend(design: Design): string {
  const { rate, outage, beamformer, colluding } = design;
  const isSilent = [...beamformer.re, ...beamformer.im].every((weight) => weight === 0);
  if (isSilent && design.method === 'given') return 'the beamformer is zero';
  if (rate.certified > 0 && rate.withinError !== undefined) {
    return "the estimate's error is too large, or has no bound, so no positive rate is proven. Take more readings";
  }
  if (!isSecret(design)) return 'no signal is proven to reach Bob';
  if (isSilent) return 'no design was found in which Bob hears better than Eve';
  if (outage !== undefined) return `no positive rate is proven for ${percent(1 - outage)} of the zone`;
  if (rate.worstCase > 0) return "no positive rate is proven for every pattern of Eve's surface";
  return `in the worst case ${colluding ? 'the eavesdroppers together hear' : `${limiterOf(design)} hears`} at least as well as Bob`;
}

export function promiseText(design: Design): string {
  const promised = promisedRate(design.rate);
  const rate = `${roundedDown(promised)} bit/s/Hz${promised > 0 && promised < 0.001 ? ' (above zero, but too little to use)' : ''}`;
  return isSecret(design) ? rate : `${rate}: Bob's own rate, with no protection from listeners`;
}

/** How far the certified rate is from the best that any design can have. */
export function optimalityText({ certified }: Design['rate'], upperBound: number): string {
  const gap = upperBound - certified;
  return gap <= OPTIMAL_WITHIN ? `optimal, to within ${roundedUp(gap)}` : `at most ${roundedUp(gap)} below the best`;
}

export function boundScope({ uncertainty }: Channel): string {
  const proviso = uncertainty ? ', if the estimate is exact' : '';
  return `holds for any one pattern of Bob's surface as modelled and any beamformer, without noise or hopping${proviso}`;
}
