// A fit has one set of features for the whole band. Two states always suit it, at a centre and a unit of their own on
// each subcarrier. More states may bend away from it, and the readings are then corrected for that part.
import { hasCode, IrsdError } from '../../core/errors.js';
import { dot, innerProduct, squaredMagnitude, toList, toVector, type ComplexVector } from '../../math/complex.js';
import { dbmToWatts, wattsToDbm } from '../../math/units.js';
import { onSubcarrier } from '../../model/band.js';
import { elementStatesOf, gainsAt, mapSurfaces, OWNERS, uniformBeamformer, type Channel } from '../../model/channel.js';
import { levelsOf, type Codebook } from '../../model/codebook.js';
import type { Reading, Sounding } from '../../model/reading.js';
import { mapReceivers, receiversOf, type ReceiverName } from '../../model/receivers.js';
import { staleSoundings } from '../errors/diagnostics.js';
import { alphabetOf, type Alphabet } from '../fits/paths.js';
import type { SoundingSetup } from '../setup.js';
import { DelayGrid } from './delays.js';
import { alignedTo } from './timing.js';
import { addTimes } from './vectors.js';

/** Each correction leaves a share of the last one's error that is about as large as the bend. */
const LEFT = 1e-3;
const MOST_CORRECTIONS = 4;

/** The centre and the unit that best give a subcarrier's reflections from these features. */
export function alphabetOn(features: ComplexVector, codebook: Codebook): Alphabet {
  const { re, im } = innerProduct(features, codebook);
  const unit = { re: re / levelsOf(codebook), im: im / levelsOf(codebook) };
  if (!(Math.hypot(unit.re, unit.im) > 1e-9))
    throw new IrsdError('bad-input', 'codebook: on some subcarrier the states cannot be told apart');
  return { features, centre: alphabetOf(codebook).centre, unit };
}

function straightened(middle: Codebook, codebook: Codebook): Codebook {
  const { features, centre, unit } = alphabetOn(alphabetOf(middle).features, codebook);
  const straight = { re: codebook.re.map(() => centre.re), im: codebook.im.map(() => centre.im) };
  addTimes(straight, features, unit.re, unit.im);
  return straight;
}

/** How many times the readings must be corrected and fitted again. */
export function correctionsFor({ surfaces }: SoundingSetup): number {
  let bend = 0;
  for (const { codebook, bandCodebooks = [] } of OWNERS.flatMap((owner) => surfaces[owner] ?? [])) {
    for (const own of bandCodebooks) {
      const kept = squaredMagnitude(alphabetOn(alphabetOf(codebook).features, own).unit);
      bend = Math.max(bend, Math.sqrt(Math.max(0, 1 - kept / squaredMagnitude(alphabetOf(own).unit))));
    }
  }
  return bend < LEFT ? 0 : Math.min(MOST_CORRECTIONS, Math.floor(Math.log(LEFT) / Math.log(Math.min(bend, 0.5))));
}

/** Held cells leave some sounded patterns outside the channel. */
function covers(channel: Channel, { patterns }: Sounding): boolean {
  try {
    elementStatesOf(channel, patterns);
    return true;
  } catch (error) {
    if (hasCode(error, 'bad-input')) return false;
    throw error;
  }
}

/** The soundings as `channel` says they would be if no codebook bent. */
export function withoutBends(setup: SoundingSetup, channel: Channel, soundings: readonly Sounding[]): Sounding[] {
  const grid = new DelayGrid(setup.frequenciesHz ?? []);
  const { subcarriers } = grid;
  const surfaces = mapSurfaces(channel.surfaces, (surface) => ({
    ...surface,
    bandCodebooks: surface.bandCodebooks?.map((own) => straightened(surface.codebook, own)),
  }));
  const corrected = ({ patterns, beamformer }: Sounding, name: ReceiverName, reading: Reading): Reading => {
    const [bent, straight] = [channel, { ...channel, surfaces }].map((model) => gainsAt(model, name, patterns));
    if ('re' in reading) {
      const gains = setup.kinds[name] === 'complex' ? toVector(reading) : alignedTo(grid, toVector(reading), bent);
      addTimes(gains, bent, -1, 0);
      addTimes(gains, straight, 1, 0);
      return toList(gains);
    }
    const sent = beamformer ? toVector(beamformer) : uniformBeamformer(subcarriers, setup.powerDbm);
    const floor = dbmToWatts(setup.noiseDbm[name]) / subcarriers;
    const watts = (gains: ComplexVector, f: number): number =>
      floor + squaredMagnitude(dot(onSubcarrier(gains, f, subcarriers), onSubcarrier(sent, f, subcarriers)));
    const spectrumDbm = reading.spectrumDbm?.map((dbm, f) => {
      const amplitude = Math.sqrt(dbmToWatts(dbm)) + Math.sqrt(watts(straight, f)) - Math.sqrt(watts(bent, f));
      return wattsToDbm(Math.max(amplitude, Math.sqrt(floor) / 2) ** 2);
    });
    return { ...reading, spectrumDbm };
  };
  const stale = mapReceivers(setup.kinds, (_, name) =>
    staleSoundings(
      soundings.filter(({ readings }) => readings[name]),
      name,
    ),
  );
  const last: Sounding['readings'] = {};
  return soundings.map((sounding) => {
    const readings = { ...sounding.readings };
    for (const name of receiversOf(setup.kinds)) {
      const reading = readings[name];
      if (!reading) continue;
      // A stale copy must stay one, to be found again.
      if (!stale[name].has(sounding))
        last[name] = covers(channel, sounding) ? corrected(sounding, name, reading) : reading;
      readings[name] = last[name] ?? reading;
    }
    return { ...sounding, readings };
  });
}
