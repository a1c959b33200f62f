import type { ByParty, BySurface, Party } from '../../model/channel.js';
import type { ReadingKind, Sounding } from '../../model/reading.js';
import type { NoteListener } from '../refusal.js';

export interface SoundingsTable {
  soundings: Sounding[];
  cells: BySurface<number>;
  levels: BySurface<number>;
  antennas: number;
  kinds: ByParty<ReadingKind>;
}

export interface PatternFileOptions {
  /** For a column that irsd knows by another name, or by none: its heading, or its number counted from 1. */
  columns?: Record<string, string>;
  /** A JSON file, {"PATTERNS": [{"ID": ..., "HEX": ...}]}, for tables that give patterns by id. */
  patternList?: string;
  /** Needed when the patterns do not show it. */
  cells?: Partial<ByParty<number>>;
  /** Needed above 2. */
  levels?: Partial<ByParty<number>>;
  onNote?: NoteListener;
}

export interface SoundingsOptions extends PatternFileOptions {
  /** Whose readings each file holds, in order, where neither its columns nor its name say. */
  receivers?: readonly Party[];
  /** Complex readings have an unknown common phase. */
  incoherent?: boolean;
  /** The point to take from an analyser's sweep, or the rows to take from a table with a frequency column. */
  frequencyHz?: number;
  /** The traces to take from an analyser's file, such as S21: one for each antenna. */
  traces?: Partial<ByParty<readonly string[]>>;
  /** What Alice sent. It turns a trace in dB with no phase into a power. */
  powerDbm?: number;
}

/** A sounding as one row or file gave it, with its patterns still as text. */
export interface Entry extends Omit<Sounding, 'patterns'> {
  place: string;
  patterns: BySurface<string>;
}
