import { throwIfAborted, withDeadline, type Clock } from '../../core/clock.js';
import { hasCode, IrsdError } from '../../core/errors.js';
import type { Connector } from '../../transports/link.js';
import { ScpiSession } from './session.js';

/** Bob and Eve are often two ports of one network analyser, which takes one client and one sweep at a time. */
const instruments = new Map<string, Instrument>();

export interface Turn<T> {
  /** Names the state that `prepare` leaves. It is run again after a reconnection, or another receiver's settings. */
  settings: string;
  prepare(session: ScpiSession): Promise<void>;
  work(session: ScpiSession): Promise<T>;
  timeoutMs: number;
  signal?: AbortSignal;
}

/** Gives an instrument's receivers turns on one connection, and replaces that connection after any failure. */
export class Instrument {
  private users = 0;
  private session: ScpiSession | undefined;
  private settings: string | undefined;
  /** At most one turn waits for each user. */
  private queue: Promise<unknown> = Promise.resolve();

  private constructor(
    private readonly connector: Connector,
    private readonly clock: Clock,
  ) {}

  /** Each call needs its `release`. */
  static acquire(connector: Connector, clock: Clock): Instrument {
    const instrument = instruments.get(connector.label) ?? new Instrument(connector, clock);
    instruments.set(connector.label, instrument);
    instrument.users++;
    return instrument;
  }

  async release(): Promise<void> {
    if (--this.users > 0) return;
    instruments.delete(this.connector.label);
    await this.session?.close();
  }

  /** The deadline starts with the turn. */
  take<T>(turn: Turn<T>): Promise<T> {
    const result = this.queue.then(() => this.run(turn));
    this.queue = result.catch(() => this.session?.close());
    return result;
  }

  private async run<T>(turn: Turn<T>): Promise<T> {
    const { label } = this.connector;
    const { timeoutMs, signal } = turn;
    const kept = this.session?.isUsable ? this.session : undefined;
    if (!kept) await this.session?.close();
    throwIfAborted(signal);
    if (this.users === 0) throw new IrsdError('stopped', `the receiver at ${label} is closed`);
    const session = (this.session = kept ?? new ScpiSession(this.connector));
    const converse = async (): Promise<T> => {
      if (!kept) await session.open();
      if (!kept || this.settings !== turn.settings) await turn.prepare(session);
      this.settings = turn.settings;
      return turn.work(session);
    };
    try {
      return await withDeadline(converse(), {
        clock: this.clock,
        timeoutMs,
        failure: `${label} did not answer`,
        signal,
      });
    } catch (error) {
      if (!hasCode(error, 'timeout') || session.lastCommand === undefined) throw error;
      const advice = 'Check that the instrument knows that command, and that timeoutMs covers a sweep';
      throw new IrsdError('timeout', `${error.message}; the last command was "${session.lastCommand}". ${advice}`);
    }
  }
}
