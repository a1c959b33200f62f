import { MAX_ROWS } from '../formats/limits.js';
import { refuseSize } from '../formats/refusal.js';
import type { LoggedReading, LoggedRun } from '../formats/soundings/types.js';
import { toVector } from '../math/complex.js';
import { mapSurfaces } from '../model/channel.js';
import { mapReceivers } from '../model/receivers.js';
import { readRun, type RecordOf } from './reader.js';

/** An estimate takes in other readings than its training only just after they were made. */
const RECENT_READINGS = 1000;

function benchOf({
  powerDbm,
  noiseDbm,
  frequenciesHz,
  surfaces,
  receivers,
}: RecordOf<'bench'>): Pick<LoggedRun, 'bench' | 'kinds' | 'frequenciesHz'> {
  return {
    bench: { powerDbm, noiseDbm, codebooks: mapSurfaces(surfaces, ({ codebook }) => toVector(codebook)) },
    frequenciesHz,
    kinds: receivers && mapReceivers(receivers, ({ reading }) => reading),
  };
}

/** The readings of a run's last estimate, or else those for training. With `purpose`, all that were made for it. */
export async function readRunSoundings(folder: string, purpose: string | undefined): Promise<LoggedRun> {
  const [sent, held]: LoggedReading['patterns'][] = [{}, {}];
  let [kept, recent] = [new Map<number, LoggedReading>(), new Map<number, LoggedReading>()];
  let [bench, total]: [Pick<LoggedRun, 'bench' | 'kinds' | 'frequenciesHz'>, number] = [{}, 0];
  let fitted: LoggedRun | undefined;
  for await (const record of readRun(folder, ['bench', 'command', 'ack', 'reading', 'channel'])) {
    if (record.type === 'bench') {
      bench = benchOf(record);
      // A reload may have changed the bench.
      kept = purpose ? kept : new Map<number, LoggedReading>();
    } else if (record.type === 'command') {
      sent[record.surface] = `[${record.states.join(' ')}]`;
      delete held[record.surface];
    } else if (record.type === 'ack') {
      held[record.surface] = sent[record.surface];
    } else if (record.type === 'reading') {
      const { seq, beamformer, readings } = record;
      const reading = {
        place: `${folder}: seq ${seq}`,
        purpose: record.purpose,
        patterns: { ...held },
        beamformer,
        readings,
      };
      (record.purpose === (purpose ?? 'training') ? kept : recent).set(seq, reading);
      if (recent.size > 2 * RECENT_READINGS) recent = new Map([...recent].slice(-RECENT_READINGS));
      if (kept.size > MAX_ROWS) refuseSize(folder, 'too many readings', MAX_ROWS);
      total++;
    } else if (record.fit && !purpose) {
      const found = record.fit.readings.map((seq) => [seq, kept.get(seq) ?? recent.get(seq)] as const);
      kept = new Map(found.filter((entry): entry is [number, LoggedReading] => entry[1] !== undefined));
      fitted = { ...bench, readings: [...kept.values()], sounded: record.fit.surfaces };
    }
  }
  return { ...(fitted ?? { ...bench, readings: [...recent.values(), ...kept.values()] }), total };
}
