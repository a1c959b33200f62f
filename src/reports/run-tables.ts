import type { CsvCell } from '../formats/csv-output.js';
import { patternToText } from '../formats/pattern-text.js';
import type { ComplexList } from '../math/complex.js';
import { subcarriersOf, type Band } from '../model/band.js';
import type { BySurface, Owner } from '../model/channel.js';
import { isSecret, promisedRate, type Noise } from '../model/design.js';
import type { Reading } from '../model/reading.js';
import { receiversOf } from '../model/receivers.js';
import { readRun, type RecordOf } from '../runlog/reader.js';
import type { RunRecord } from '../runlog/records.js';
import { loggedSpectrum, spectrumCells } from './logged-spectrum.js';
import type { TableRow } from './tables.js';

function row(table: string, { seq, monotonicMs, wallMs }: RunRecord, cells: Record<string, CsvCell>): TableRow {
  return { table, cells: { seq, monotonic_ms: monotonicMs, wall_ms: wallMs, ...cells } };
}

type Agreement = NonNullable<RecordOf<'check'>['receivers']['bob']>;
type Result = RecordOf<'result'>;

/** The columns that a run's cycles share with an experiment's rounds. */
export function roundCells(
  rate: Result['rate'],
  round: Pick<Result, 'transmit' | 'measured' | 'truth' | 'eavesdroppers'>,
): TableRow['cells'] {
  const { transmit, measured } = round;
  const overheard = isSecret(round) ? round : undefined;
  return {
    certified: rate.certified,
    worst_case: rate.worstCase,
    within_error: rate.withinError,
    transmit,
    measured_bob: measured?.bob,
    measured_eve: overheard?.measured?.eve,
    measured_secrecy: overheard?.measured?.secrecy,
    true_secrecy: overheard?.truth?.secrecy,
  };
}

/** These come last in each table, so that scripts which count columns find the others in place. */
export function promiseCells(
  rate: Result['rate'],
  { eavesdroppers = 1, limitedBy = '', gainDb }: Pick<Result, 'eavesdroppers' | 'limitedBy' | 'gainDb'>,
): TableRow['cells'] {
  return {
    promised: promisedRate(rate),
    at_outage: rate.atOutage,
    eavesdroppers,
    limited_by: limitedBy,
    gain_db: gainDb,
  };
}

export const outcomeCells = ({ truth, reason = '' }: Pick<Result, 'truth' | 'reason'>): TableRow['cells'] => ({
  true_bob: truth?.bob,
  reason,
});

function resultRow(record: Result): TableRow {
  const { cycle, method, design, rate, durationMs } = record;
  return row('results', record, {
    cycle,
    method,
    design_seq: design,
    ...roundCells(rate, record),
    duration_ms: durationMs,
    ...promiseCells(rate, record),
    ...outcomeCells(record),
  });
}

/** Where entry `at` of a list lies, which holds one subcarrier's entries after another's. */
function placeOf(at: number, length: number, band: Band): { antenna: number; band: TableRow['cells'] } {
  const antennas = length / subcarriersOf(band);
  const subcarrier = band.frequenciesHz && Math.floor(at / antennas);
  return { antenna: at % antennas, band: { subcarrier, frequency_hz: band.frequenciesHz?.[subcarrier ?? 0] } };
}

function complexCells({ re, im }: ComplexList, over: Band, between: TableRow['cells'] = {}): TableRow['cells'][] {
  return re.map((value, at) => {
    const { antenna, band } = placeOf(at, re.length, over);
    return { antenna, re: value, im: im[at], ...between, ...band };
  });
}

function readingCells(reading: Reading, over: Band): TableRow['cells'][] {
  if (!('powerDbm' in reading)) return complexCells(reading, over, { power_dbm: undefined });
  const noGain = { antenna: undefined, re: undefined, im: undefined };
  const { spectrumDbm = [reading.powerDbm] } = reading;
  return spectrumDbm.map((dbm, at) => ({ ...noGain, power_dbm: dbm, ...placeOf(at, spectrumDbm.length, over).band }));
}

function readingRows(record: RecordOf<'reading'>, held: Partial<BySurface<number>>, over: Band): TableRow[] {
  return receiversOf(record.readings).flatMap((receiver) => {
    const shared = { purpose: record.purpose, bob_command_seq: held.bob, eve_command_seq: held.eve, receiver };
    return readingCells(record.readings[receiver], over).map((cells) =>
      row('readings', record, { ...shared, ...cells }),
    );
  });
}

function beamformerRows(record: RunRecord, beamformer: ComplexList, over: Band): TableRow[] {
  return complexCells(beamformer, over).map((cells) => row('beamformers', record, cells));
}

function noiseRows(record: RunRecord, { re, im }: Noise, over: Band): TableRow[] {
  return re.flatMap((streams, at) => {
    const { antenna, band } = placeOf(at, re.length, over);
    return streams.map((value, stream) =>
      row('noise', record, { antenna, stream, re: value, im: im[at][stream], ...band }),
    );
  });
}

function checkRows(record: RecordOf<'check'>): TableRow[] {
  const checks = Object.entries(record.receivers) as [string, Agreement][];
  return checks.map(([receiver, { predictedDbm, measuredDbm, agrees }]) => {
    const cells = { receiver, predicted_dbm: predictedDbm, measured_dbm: measuredDbm, agrees };
    return row('checks', record, { design_seq: record.design, ...cells });
  });
}

/** A run as tidy tables, which refer to each other by seq. */
export async function* runTables(folder: string): AsyncGenerator<TableRow> {
  const held: Partial<BySurface<number>> = {};
  let bench: RecordOf<'bench'> | undefined;
  let channel: RecordOf<'channel'> | undefined;
  const text = (owner: Owner, states: number[]): string => patternToText(states, bench?.surfaces[owner]?.levels ?? 256);
  const note = (record: RunRecord, message: string): TableRow => row('notes', record, { type: record.type, message });

  for await (const record of readRun(folder)) {
    switch (record.type) {
      case 'bench':
        bench = record;
        break;
      case 'channel':
        channel = record;
        break;
      case 'command': {
        const { surface, purpose, states } = record;
        yield row('commands', record, { surface, purpose, pattern: text(surface, states) });
        break;
      }
      case 'ack':
        held[record.surface] = record.command;
        yield row('acks', record, {
          command_seq: record.command,
          latency_ms: record.latencyMs,
          attempts: record.attempts,
        });
        break;
      case 'reading':
        yield* readingRows(record, held, bench ?? {});
        if (record.beamformer) yield* beamformerRows(record, record.beamformer, bench ?? {});
        break;
      case 'design': {
        const { method, states, rate, solveMs, beamformer, noise } = record.design;
        const rates = { certified: rate.certified, worst_case: rate.worstCase, within_error: rate.withinError };
        yield row('designs', record, {
          method,
          ...rates,
          solve_ms: solveMs,
          pattern: text('bob', states),
          ...promiseCells(rate, record.design),
        });
        yield* beamformerRows(record, beamformer, record.design);
        if (noise) yield* noiseRows(record, noise, record.design);
        yield* spectrumCells(loggedSpectrum(record, channel)).map((cells) => row('spectra', record, cells));
        break;
      }
      case 'check':
        yield* checkRows(record);
        break;
      case 'result':
        yield resultRow(record);
        break;
      case 'fault':
        yield note(record, `${record.source}: ${record.cause}`);
        break;
      case 'warning':
        yield note(record, record.message);
        break;
      case 'control':
        yield note(record, record.request);
        break;
      default:
    }
  }
}
