import type { Reflection } from '../model/codebook.js';
import type { Grid, Pattern } from '../model/grouping.js';
import type { Scheme } from '../transports/address.js';
import type { Wire } from './wire.js';

export interface Shape extends Grid {
  levels: number;
}

export const describeShape = ({ rows, columns, levels }: Shape): string =>
  `${rows} x ${columns} cells of ${levels} levels`;

export interface Greeting extends Shape {
  firmware?: string;
  serialNumber?: string;
}

export interface ProtocolSettings {
  /** The panels behind this connection, in the order in which their rows follow each other in a pattern. */
  panels: readonly number[];
  polarisation?: 'both' | 'first' | 'second';
}

/** One connection's conversation. A call that fails throws, and the supervisor decides what to try next. */
export interface Protocol {
  /** Takes the bytes from the board. */
  receive(bytes: Uint8Array): void;
  /** Gets in step with the board and leaves its cells alone. Answers to earlier commands are void afterwards. */
  greet(): Promise<Greeting>;
  /** Details that take further questions, asked afresh after every greeting. */
  describe?(): Promise<Partial<Greeting>>;
  /** Resolves once the board is known to hold the pattern. */
  set(pattern: Pattern): Promise<void>;
  /** The heartbeat: resolves if the board is alive, and with false if it has lost the pattern. */
  holds(pattern: Pattern | undefined): Promise<boolean>;
  read?(): Promise<Pattern | undefined>;
  /** Puts one more of these patterns in the board's table. False if none is left, or no more fit. */
  storeNext?(patterns: readonly Pattern[]): Promise<boolean>;
}

/** All that irsd knows about one kind of board. */
export interface Driver {
  schemes: readonly Scheme[];
  /** Of one board or panel. Absent if the board says it in its greeting. */
  shape?: Shape;
  /** How many panels one connection can reach, if more than one. */
  panels?: number;
  hasPolarisations?: boolean;
  /** The USB product string that gives such a board away. */
  usbProduct?: RegExp;
  pitchMm?: { across: number; down: number };
  band?: { leastHz: number; usualHz: number; mostHz: number };
  /** Absent for ideal, evenly spaced phases. */
  reflections?(frequencyHz?: number): Reflection[];
  /** How often in a row to greet again after a failure, before the link is reopened. */
  resynchronisations: number;
  start(wire: Wire, settings: ProtocolSettings): Protocol;
}
