import type { CsvCell } from '../formats/csv-output.js';
import { patternToText } from '../formats/pattern-text.js';
import type { BySurface, Owner } from '../model/channel.js';
import { isSecret, promisedRate, type Noise } from '../model/design.js';
import { receiversOf } from '../model/receivers.js';
import { readRun, type RecordOf } from '../runlog/reader.js';
import type { RunRecord } from '../runlog/records.js';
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

function readingRows(record: RecordOf<'reading'>, held: Partial<BySurface<number>>): TableRow[] {
  return receiversOf(record.readings).flatMap((receiver) => {
    const reading = record.readings[receiver];
    const shared = { purpose: record.purpose, bob_command_seq: held.bob, eve_command_seq: held.eve, receiver };
    const values =
      'powerDbm' in reading
        ? [{ antenna: undefined, re: undefined, im: undefined, power_dbm: reading.powerDbm }]
        : reading.re.map((re, antenna) => ({ antenna, re, im: reading.im[antenna], power_dbm: undefined }));
    return values.map((value) => row('readings', record, { ...shared, ...value }));
  });
}

function beamformerRows(record: RunRecord, { re, im }: { re: number[]; im: number[] }): TableRow[] {
  return re.map((value, antenna) => row('beamformers', record, { antenna, re: value, im: im[antenna] }));
}

function noiseRows(record: RunRecord, { re, im }: Noise): TableRow[] {
  return re.flatMap((streams, antenna) =>
    streams.map((value, stream) => row('noise', record, { antenna, stream, re: value, im: im[antenna][stream] })),
  );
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
  const text = (owner: Owner, states: number[]): string => patternToText(states, bench?.surfaces[owner]?.levels ?? 256);
  const note = (record: RunRecord, message: string): TableRow => row('notes', record, { type: record.type, message });

  for await (const record of readRun(folder)) {
    switch (record.type) {
      case 'bench':
        bench = record;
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
        yield* readingRows(record, held);
        if (record.beamformer) yield* beamformerRows(record, record.beamformer);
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
        yield* beamformerRows(record, beamformer);
        if (noise) yield* noiseRows(record, noise);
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
