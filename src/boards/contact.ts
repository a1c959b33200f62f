import { sleep, type Clock } from '../core/clock.js';
import type { Connector } from '../transports/link.js';
import { Connection } from './connection.js';
import type { Driver, Greeting, ProtocolSettings } from './driver.js';
import { RollEntry, type BoardRoll, type Place } from './roll.js';

/** Before each reopening in a row. The last repeats, and is short so that a board that is back is soon in use. */
const BACK_OFF_MS = [0, 50, 100, 200, 400];

export interface ContactOptions {
  driver: Driver;
  settings: ProtocolSettings;
  connector: Connector;
  roll: BoardRoll;
  place: Place;
  baud: number;
  answerTimeoutMs: number;
  clock: Clock;
}

export interface ContactHandlers {
  onResend(cause: unknown): void;
  onDisturbed(): void;
  /** Whether the board answers at present. */
  answers(): Promise<boolean>;
}

/** Finds the right board and gets in step with it, at the start and after each failure. */
export class Contact {
  connection: Connection | undefined;
  private readonly entry: RollEntry;
  private due = { greeting: false, twins: false };
  private inARow = { resynchronisations: 0, reopenings: 0 };

  constructor(
    private readonly options: ContactOptions,
    private readonly handlers: ContactHandlers,
  ) {
    this.entry = new RollEntry(options.roll, options.place, () => handlers.answers());
  }

  /** Undefined from a failure until `regain` succeeds. */
  get inStep(): Connection | undefined {
    return this.due.greeting ? undefined : this.connection;
  }

  async open(signal?: AbortSignal): Promise<Greeting> {
    this.connection = await this.connect(signal);
    return this.identify(this.connection, true, signal);
  }

  async regain(signal: AbortSignal): Promise<Connection> {
    const isNew = !this.connection;
    if (!this.connection) {
      await sleep(this.options.clock, BACK_OFF_MS[Math.min(this.inARow.reopenings++, BACK_OFF_MS.length - 1)], signal);
      this.connection = await this.connect(signal);
      this.due.twins = true;
    }
    const { connection } = this;
    await this.identify(connection, isNew, signal);
    if (this.due.twins) await this.entry.checkTwins();
    this.due = { greeting: false, twins: false };
    return connection;
  }

  /** Whether the connection is worth another greeting. If not, the caller drops it. */
  noteFailure(): boolean {
    this.due.greeting = true;
    const isLinkUp = this.connection !== undefined && !this.connection.loss;
    return isLinkUp && this.inARow.resynchronisations++ < this.options.driver.resynchronisations;
  }

  noteRecovery(): void {
    this.inARow = { resynchronisations: 0, reopenings: 0 };
  }

  async drop(): Promise<void> {
    const { connection } = this;
    this.connection = undefined;
    await connection?.close();
  }

  leaveRoll(): void {
    this.entry.leave();
  }

  private connect(signal?: AbortSignal): Promise<Connection> {
    const { driver, settings } = this.options;
    return Connection.open(
      { ...this.options, ...this.handlers, start: (wire) => driver.start(wire, settings) },
      signal,
    );
  }

  /** Greets, and throws unless this is the board that belongs here. */
  private async identify(connection: Connection, isNew: boolean, signal?: AbortSignal): Promise<Greeting> {
    const { usb } = connection;
    this.entry.checkUsb(usb);
    const { greeting, details } = await (isNew ? connection.awaitGreeting(signal) : connection.resynchronise());
    this.entry.checkBoard({ ...greeting, serialNumber: details?.serialNumber, usb });
    return { ...greeting, ...details };
  }
}
