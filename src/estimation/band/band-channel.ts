import { zeroMatrix, zeroVector, type ComplexVector } from '../../math/complex.js';
import type { Random } from '../../math/random.js';
import { addScaled, realDot } from '../../math/real-vector.js';
import { mean, quantile, rootMeanSquare } from '../../math/statistics.js';
import { mapSurfaces, type Channel } from '../../model/channel.js';
import { mapReceivers } from '../../model/receivers.js';
import type { ReceiverError } from '../../model/uncertainty.js';
import { boundErrors, unsoundedPower, type Allowances } from '../errors/error-bounds.js';
import type { Fit } from '../fits/fit.js';
import { toChannel, turned, type Layout, type SurfaceLayout } from '../fits/paths.js';
import type { ReceiverEstimate } from '../receiver-estimate.js';
import type { SoundingSetup } from '../setup.js';
import type { BandFit } from './band-fit.js';
import { alphabetOn } from './bent-codebooks.js';

/** The error is bounded on this many subcarriers, both edges included, each with this many of the fit's draws. */
const EXAMINED = 11;
const DRAWS_EACH = 4;
/** One radius serves every subcarrier. A rate is a mean over them, so the few worst need not set it. */
const COVERED = 0.8;

function surfaceOn(setup: SoundingSetup, surface: SurfaceLayout, subcarrier: number): SurfaceLayout {
  const codebook = setup.surfaces[surface.owner]?.bandCodebooks?.[subcarrier];
  return codebook ? { ...surface, ...alphabetOn(surface.features, codebook) } : surface;
}

/** One receiver's fitted taps as a channel over the band, in which they are Bob's. */
export function toBandChannel(setup: SoundingSetup, layout: Layout, { gains, band: { taps } }: BandFit): Channel {
  const { antennas, paths } = layout;
  const columns = taps.subcarriers * antennas;
  const narrow = (f: number): Channel => {
    const surfaces = layout.surfaces.map((surface) => surfaceOn(setup, surface, f));
    return toChannel(setup, { ...layout, surfaces }, taps.gainsOn(f, gains, paths));
  };
  const first = narrow(0);
  const channel: Channel = {
    ...first,
    frequenciesHz: setup.frequenciesHz,
    direct: mapReceivers(first.direct, () => zeroVector(columns)),
    surfaces: mapSurfaces(first.surfaces, (surface, owner) => {
      const bandCodebooks = setup.surfaces[owner]?.bandCodebooks;
      const cascade = mapReceivers(surface.cascade, ({ rows }) => zeroMatrix(rows, columns));
      return { ...surface, ...(bandCodebooks && { bandCodebooks }), cascade };
    }),
  };
  const rowsOf = ({ direct, surfaces: { bob, eve } }: Channel): ComplexVector[] =>
    [direct, bob.cascade, eve?.cascade].flatMap((part) => part?.bob ?? []);
  const wholes = rowsOf(channel);
  for (let f = 0; f < taps.subcarriers; f++) {
    rowsOf(narrow(f)).forEach(({ re, im }, part) => {
      for (let from = 0; from < re.length; from++) {
        const to = Math.floor(from / antennas) * columns + f * antennas + (from % antennas);
        wholes[part].re[to] = re[from];
        wholes[part].im[to] = im[from];
      }
    });
  }
  return channel;
}

/** The fit as one subcarrier has it, with some of its draws. */
function fitOn(layout: Layout, fit: BandFit, subcarrier: number, firstDraw: number): Fit {
  const { taps, toSubcarrier, missed } = fit.band;
  const gains = taps.gainsOn(subcarrier, fit.gains, layout.paths);
  const turn = turned(layout, gains);
  const errors = Array.from({ length: Math.min(DRAWS_EACH, fit.errors.length) }, (_, draw) => {
    const error = taps.gainsOn(subcarrier, fit.errors[(firstDraw + draw) % fit.errors.length], layout.paths);
    // Powers leave each subcarrier's phase free, and no rate depends on it.
    if (fit.band.isPhaseFree) addScaled(error, -realDot(error, turn) / realDot(turn, turn), turn);
    return error;
  });
  const power = mean(errors.map((error) => realDot(error, error))) / layout.antennas;
  const widening = power > 0 ? Math.sqrt(1 + missed / power) : 1;
  return {
    ...fit,
    gains,
    errors: errors.map((error) => error.map((value) => value * widening)),
    scatter: { ...fit.scatter, additive: fit.scatter.additive * Math.sqrt(toSubcarrier.scatter) },
    misfitShare: Math.min(1, (fit.misfitShare * toSubcarrier.drift) / toSubcarrier.scatter),
  };
}

/** The error of one subcarrier's gain, whichever it is. */
export function boundBandErrors(
  setup: SoundingSetup,
  layout: Layout,
  { receiver, fit }: Pick<ReceiverEstimate, 'receiver'> & { fit: BandFit },
  random: Random,
  { drift = 0, peers }: Allowances,
): ReceiverError {
  const { taps, toSubcarrier, shared } = fit.band;
  const all = Array.from({ length: EXAMINED }, (_, at) => {
    const own = fitOn(layout, fit, Math.round((at * (taps.subcarriers - 1)) / (EXAMINED - 1)), at * DRAWS_EACH);
    const allowances = { drift: drift * toSubcarrier.drift, peers, unsounded: unsoundedPower(setup, layout, own) };
    return boundErrors(layout, receiver, own, random, allowances);
  });
  const covering = (sizes: number[]): number => Math.max(quantile(sizes, COVERED), rootMeanSquare(sizes));
  const [{ nullRadius, heldOutDb, reading }] = all;
  return {
    radius: covering(all.map(({ radius }) => radius)),
    ...(nullRadius !== undefined && { nullRadius: covering(all.map((error) => error.nullRadius ?? 0)) }),
    ...(heldOutDb !== undefined && { heldOutDb }),
    typical: rootMeanSquare(all.map(({ typical = 0 }) => typical)),
    reading,
    band: { taps: taps.count, shared },
  };
}
