import { spectrumOf, type Spectrum } from '../experiments/spectrum.js';
import { parseChannel } from '../formats/channel-file.js';
import type { RecordOf } from '../runlog/reader.js';
import type { TableRow } from './tables.js';

/** `latest` is the last channel before the design. Retention may have removed the design's own. */
export function loggedSpectrum(
  { design, channel }: RecordOf<'design'>,
  latest?: RecordOf<'channel'>,
): Spectrum | undefined {
  if (!design.frequenciesHz || latest?.seq !== channel) return undefined;
  return spectrumOf(parseChannel(latest.channel, `event ${channel}: channel`), design);
}

export function spectrumCells(spectrum: Spectrum | undefined): TableRow['cells'][] {
  if (!spectrum) return [];
  const { frequenciesHz, bob, eve, signalWatts, noiseWatts } = spectrum;
  return frequenciesHz.map((hz, at) => ({
    subcarrier: at,
    frequency_hz: hz,
    bob_rate: bob[at],
    eve_rate: eve[at],
    signal_w: signalWatts[at],
    noise_w: noiseWatts[at],
  }));
}
