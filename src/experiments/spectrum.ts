import { z } from 'zod';
import { squaredNorm, toVector } from '../math/complex.js';
import { frequenciesSchema, onSubcarrier } from '../model/band.js';
import { effectiveGains, type Channel } from '../model/channel.js';
import { noiseStreams, type Design } from '../model/design.js';
import { ratesBySubcarrier } from '../model/rates.js';

const each = z.array(z.number());

export const spectrumSchema = z.object({
  frequenciesHz: frequenciesSchema,
  bob: each.describe('In bit/s/Hz on each subcarrier, on the channel that Alice knew, under the most harmful reply'),
  eve: each.describe('The same for whoever hears most over the band; 0 with no eavesdropper'),
  signalWatts: each,
  noiseWatts: each.describe('Of artificial noise'),
});

export type Spectrum = z.infer<typeof spectrumSchema>;

/** What a design for a band sends and reaches on each subcarrier. A mix gives its means. */
export function spectrumOf(channel: Channel, design: Design): Spectrum | undefined {
  const { frequenciesHz, colluding, eveStates, mix = [{ ...design, probability: 1 }] } = design;
  if (!frequenciesHz) return undefined;
  const zeros = (): number[] => frequenciesHz.map(() => 0);
  const spectrum = { frequenciesHz, bob: zeros(), eve: zeros(), signalWatts: zeros(), noiseWatts: zeros() };
  for (const { probability, states, beamformer, noise } of mix) {
    const gains = effectiveGains(channel, { bob: states, eve: eveStates });
    const beams = [toVector(beamformer), ...noiseStreams(noise)];
    const rates = ratesBySubcarrier(gains, channel.noiseDbm, beams[0], { noise, colluding, frequenciesHz });
    rates.forEach(({ bob, eve }, at) => {
      const [signal, ...streams] = beams.map((beam) => squaredNorm(onSubcarrier(beam, at, rates.length)));
      spectrum.bob[at] += probability * bob;
      spectrum.eve[at] += probability * eve;
      spectrum.signalWatts[at] += probability * signal;
      spectrum.noiseWatts[at] += probability * streams.reduce((sum, watts) => sum + watts, 0);
    });
  }
  return spectrum;
}
