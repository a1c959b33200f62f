import type { Band } from '../../model/band.js';
import type { BySurface, Owner } from '../../model/channel.js';
import type { Codebook } from '../../model/codebook.js';
import type { ReadingKind, Sounding } from '../../model/reading.js';
import type { ByReceiver, ReceiverName, SomeReceivers } from '../../model/receivers.js';
import type { NoteListener } from '../refusal.js';

/** What a run's log knows of the bench, and a table does not. */
export interface LoggedBench {
  powerDbm: number;
  noiseDbm: ByReceiver<number>;
  codebooks: BySurface<Codebook>;
}

/** Over a band, gains and beamformers hold one subcarrier after another, and powers have a spectrum. */
export interface SoundingsTable extends Band {
  soundings: Sounding[];
  cells: BySurface<number>;
  levels: BySurface<number>;
  antennas: number;
  kinds: ByReceiver<ReadingKind>;
  bench?: LoggedBench;
}

export interface PatternFileOptions {
  /** For a column that irsd knows by another name, or by none: its heading, or its number counted from 1. */
  columns?: Record<string, string>;
  /** Takes only the rows that have these values. Columns are named as in `columns`. */
  where?: Record<string, string>;
  /** For tables that give patterns by id: JSON as {"PATTERNS": [{"ID": ..., "HEX": ...}]}, or a MAT or NumPy matrix. */
  patternList?: string;
  /** What the rows of a matrix of states stand for, where the sizes do not settle it. */
  patternRows?: 'patterns' | 'cells';
  /** Needed when the patterns do not show it. */
  cells?: Partial<BySurface<number>>;
  /** Needed above 2. */
  levels?: Partial<BySurface<number>>;
  onNote?: NoteListener;
}

export interface SoundingsOptions extends PatternFileOptions {
  /** Whose readings each file holds, or else each folder, in order, where neither columns nor names say. */
  receivers?: readonly ReceiverName[];
  /** Complex readings have an unknown common phase. */
  incoherent?: boolean;
  /** The point to take from an analyser's sweep, or the rows to take from a table with a frequency column. */
  frequencyHz?: number;
  /** In place of `frequencyHz`: takes every frequency from the first to the second, as a band. */
  rangeHz?: [number, number];
  /** Those of a list in a cell, or of an array's axis, where the file does not give them. */
  frequenciesHz?: number[];
  /** The one entry to take from such a list or axis, counted from 1. */
  point?: number;
  /** The traces to take from an analyser's file, such as S21: one for each antenna. */
  traces?: SomeReceivers<readonly string[]>;
  /** Added to each reading's level, to calibrate it. */
  scaleDb?: number | SomeReceivers<number>;
  /** What Alice sent. It turns a trace in dB with no phase into a power. */
  powerDbm?: number;
  /** Only to judge whether the readings make sense. */
  noiseDbm?: number | SomeReceivers<number>;
  /** Receives each number that is probably in the wrong unit. Without it, `onNote` does. */
  onWarning?: NoteListener;
  /** Reads a run's folder, since the run log is a later layer. `purpose` asks for all such readings. */
  readRun?: (path: string, purpose: string | undefined) => Promise<LoggedRun>;
}

/** A sounding as one row or file gave it, with its patterns still as text. */
export interface Entry extends Omit<Sounding, 'patterns'> {
  place: string;
  patterns: BySurface<string>;
}

export interface LoggedReading extends Omit<Entry, 'patterns'> {
  purpose: string;
  /** One is absent while its board's state is unknown. */
  patterns: Partial<BySurface<string>>;
}

export interface LoggedRun extends Band {
  readings: LoggedReading[];
  /** How many the run has, if `readings` are only some. */
  total?: number;
  /** Present if `readings` are those of the run's last estimate: the surfaces that it covers. */
  sounded?: readonly Owner[];
  kinds?: ByReceiver<ReadingKind>;
  bench?: LoggedBench;
}
