import { squaredNorm, toVector, type ComplexVector } from '../../math/complex.js';
import { mean } from '../../math/statistics.js';
import { wattsToDbm } from '../../math/units.js';
import { onSubcarrier } from '../../model/band.js';
import type { Channel } from '../../model/channel.js';
import { isSecret, noiseStreams, type Design } from '../../model/design.js';
import type { Pattern } from '../../model/grouping.js';
import { ratesOf } from '../../model/rates.js';
import { ZONE_CONFIDENCE } from '../../solvers/zone/samples.js';
import { methodEntries, type Entry } from './method-report.js';
import { formatDuration, printable } from './output.js';
import { boundScope, certificateScope, count, describeSurface, limiterOf, optimalityText } from './promise-report.js';
import { percent, promiseText, roundedDown, roundedUp, whyNotSend } from './promise-report.js';

const LABEL_WIDTH = 14;
const STATES_PER_LINE = 32;
const MAX_STATES_SHOWN = 256;

const rateText = (rate: number): string => `${rate.toFixed(3)} bit/s/Hz`;
const boundText = (rate: number): string => `${roundedDown(rate)} bit/s/Hz`;
const powerText = (watts: number): string => `${Number(wattsToDbm(watts).toFixed(2)).toFixed(2)} dBm`;

function patternLines(pattern: Pattern): string[] {
  const lines = [];
  for (let at = 0; at < Math.min(pattern.length, MAX_STATES_SHOWN); at += STATES_PER_LINE) {
    lines.push(pattern.slice(at, at + STATES_PER_LINE).join(' '));
  }
  if (pattern.length > MAX_STATES_SHOWN) lines.push(`and ${pattern.length - MAX_STATES_SHOWN} more: see --json`);
  return lines.length > 0 ? lines : ['none'];
}

/** A subcarrier with less than this share of the mean power counts as unused. */
const UNUSED = 1e-6;

function loadingText(beamformer: ComplexVector, subcarriers: number): string {
  const powers = Array.from({ length: subcarriers }, (_, f) => squaredNorm(onSubcarrier(beamformer, f, subcarriers)));
  const used = powers.filter((watts) => watts > UNUSED * mean(powers));
  const [least, most] = [Math.min(...used), Math.max(...used)].map(powerText);
  return `on ${used.length} of ${subcarriers} subcarriers, each with ${least === most ? most : `${least} to ${most}`}`;
}

function beamformerLines({ beamformer, frequenciesHz = [] }: Design): string[] {
  const watts = squaredNorm(toVector(beamformer));
  if (watts === 0) return ['zero: silence'];
  if (frequenciesHz.length > 1) {
    const loading = loadingText(toVector(beamformer), frequenciesHz.length);
    return [`${powerText(watts)} ${loading}`, '--json and --out have its weights'];
  }
  const weights = beamformer.re.map((re, m) => {
    const im = beamformer.im[m];
    return `${re < 0 ? '' : ' '}${re.toPrecision(4)} ${im < 0 ? '-' : '+'} ${Math.abs(im).toPrecision(4)}j`;
  });
  return [`${powerText(watts)}; weights in sqrt(W):`, ...weights];
}

function noiseEntries({ beamformer, noise }: Design): Entry[] {
  const streams = noiseStreams(noise);
  const watts = streams.reduce((sum, stream) => sum + squaredNorm(stream), 0);
  if (watts === 0) return [];
  const share = percent(watts / (watts + squaredNorm(toVector(beamformer))));
  const power = `${powerText(watts)} in ${count(streams.length, 'stream')}, ${share} of what Alice sends`;
  return [['Noise', power, 'the rates hold only while she sends it; --json and --out have its weights']];
}

function worstCaseText(channel: Channel, design: Design): string {
  const rate = rateText(design.rate.worstCase);
  if (design.mix) return `${rate}, averaged over a mix of ${count(design.mix.length, 'action')}`;
  if (!isSecret(design)) return rate;
  const patterns = { bob: design.states, eve: design.eveStates };
  const { bob, eve } = ratesOf(channel, patterns, toVector(design.beamformer), design);
  return `${rate} (Bob ${bob.toFixed(3)}, ${design.colluding ? 'all eavesdroppers' : 'Eve'} ${eve.toFixed(3)})`;
}

function limitEntries(design: Design): Entry[] {
  if (design.limitedBy === undefined) return [];
  if (design.colluding) return [['Limited by', `all together; ${limiterOf(design)} hears most`]];
  return [['Limited by', `${limiterOf(design)}${design.outage === undefined ? '' : ', the worst of the samples'}`]];
}

function rateEntries(channel: Channel, design: Design): Entry[] {
  const { rate, claim, gainDb, outage } = design;
  const { uncertainty } = channel;
  const entries: Entry[] = [
    ['Promised', promiseText(design)],
    ['Transmit', design.transmit ? 'yes' : `no: ${whyNotSend(design)}`],
  ];
  if (gainDb !== undefined) entries.push(["Bob's gain", `${gainDb.toFixed(2)} dB over the surface at rest`]);
  if (rate.atOutage !== undefined && outage !== undefined) {
    const share = `at ${percent(1 - outage)} of the zone's positions (${percent(ZONE_CONFIDENCE)} confidence)`;
    const terms = 'if the samples are independent, and Eve is inside the zone';
    entries.push(['At outage', `${boundText(rate.atOutage)} ${share}`, terms]);
  }
  entries.push(['Worst case', worstCaseText(channel, design)], ...limitEntries(design));
  entries.push(['Certified', boundText(rate.certified), ...certificateScope(channel, design)]);
  if (rate.withinError !== undefined && uncertainty) {
    const confidence = `${percent(uncertainty.confidence)} confidence`;
    entries.push(['Within error', `${boundText(rate.withinError)}, allowing for the estimate's error (${confidence})`]);
  }
  if (rate.upperBound !== undefined) {
    const verdict = `${roundedUp(rate.upperBound)} bit/s/Hz: this design is ${optimalityText(rate, rate.upperBound)}`;
    entries.push(['Upper bound', verdict, boundScope(channel)]);
  }
  if (claim) entries.push(['Own claim', rateText(claim.rate), `assumes: ${printable(claim.assumes)}`]);
  return entries;
}

/** A design for people: its promise, what the certificate covers, and what to set. */
export function formatDesign(channel: Channel, design: Design): string {
  const entries: Entry[] = [
    ...rateEntries(channel, design),
    ['Method', `${printable(design.method)}, in ${formatDuration(design.solveMs)}`],
    ...methodEntries(design),
    ['Beamformer', ...beamformerLines(design)],
    ...noiseEntries(design),
    ["Bob's surface", describeSurface(channel.surfaces.bob), ...patternLines(design.states)],
  ];
  if (channel.surfaces.eve) {
    entries.push([isSecret(design) ? "Eve's reply" : 'Hostile reply', ...patternLines(design.eveStates)]);
  }
  return entries
    .flatMap(([label, ...lines]) => lines.map((line, i) => `${(i ? '' : label).padEnd(LABEL_WIDTH)} ${line}`))
    .join('\n');
}
