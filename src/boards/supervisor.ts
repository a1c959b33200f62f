import { sleep, type Clock } from '../core/clock.js';
import { IrsdError, messageOf } from '../core/errors.js';
import type { Logger } from '../core/logger.js';
import type { Pattern } from '../model/grouping.js';
import type { Connector } from '../transports/link.js';
import { Connection } from './connection.js';
import type { Driver, Greeting, Protocol, ProtocolSettings, Shape } from './driver.js';
import { Health } from './health.js';
import { JobQueue, type Job, type Work } from './jobs.js';
import { PatternLost, Refused } from './wire.js';

/** Before each reopening in a row. The last repeats, and is short so that a board that is back is soon in use. */
const BACK_OFF_MS = [0, 50, 100, 200, 400];

export interface SupervisorOptions {
  driver: Driver;
  settings: ProtocolSettings;
  connector: Connector;
  baud: number;
  answerTimeoutMs: number;
  recoveryTimeoutMs: number;
  heartbeatMs: number;
  clock: Clock;
  logger: Logger;
}

export const describeShape = ({ rows, columns, levels }: Shape): string =>
  `${rows} x ${columns} cells of ${levels} levels`;

/**
 * Keeps one board holding the newest pattern asked of it, whatever its protocol.
 * A single loop does all the talking, so nothing older can be sent after something newer.
 */
export class Supervisor {
  readonly health: Health;
  private readonly jobs: JobQueue;
  private readonly closing = new AbortController();
  private connection: Connection | undefined;
  private shape: Shape | undefined;
  /** The very array that the board last acknowledged, until there is reason to doubt it. */
  private held: Pattern | undefined;
  private recurring: readonly Pattern[] = [];
  private due = { greeting: false, heartbeat: false, refill: false };
  private inARow = { resynchronisations: 0, reopenings: 0 };
  private working: Promise<void> | undefined;
  private lastWorkMs = 0;
  private cancelHeartbeat: (() => void) | undefined;
  private cancelRefill: (() => void) | undefined;

  constructor(private readonly options: SupervisorOptions) {
    this.health = new Health(options.connector.label, options.logger);
    this.jobs = new JobQueue(options.connector.label);
  }

  /** Fails rather than retries: at the start, a missing board is the user's to fix. */
  async open(signal?: AbortSignal): Promise<Greeting> {
    this.connection = await this.connect(signal);
    const greeting = await this.connection.awaitGreeting(true, signal);
    this.shape = greeting;
    this.watch(this.options.heartbeatMs);
    return greeting;
  }

  /** The array must be new, and stay unchanged. */
  set(pattern: Pattern, signal?: AbortSignal): Promise<void> {
    return this.submit({ pattern }, signal);
  }

  /** Resolves once the board is ready. */
  settle(signal?: AbortSignal): Promise<void> {
    return this.submit({}, signal);
  }

  read(signal?: AbortSignal): Promise<Pattern | undefined> {
    return this.submit({ run: (protocol) => protocol.read?.() }, signal);
  }

  async preload(patterns: readonly Pattern[], signal?: AbortSignal): Promise<void> {
    this.recurring = patterns;
    while (await this.submit({ run: (protocol) => protocol.storeNext?.(this.recurring) }, signal));
  }

  async close(): Promise<void> {
    const closed = new IrsdError('stopped', `${this.options.connector.label} was closed`);
    this.closing.abort(closed);
    this.cancelHeartbeat?.();
    this.cancelRefill?.();
    this.jobs.rejectAll(closed);
    await this.connection?.close();
    await this.working;
    // The loop may have been half way through opening another.
    await this.connection?.close();
    await this.options.connector.release?.();
  }

  private submit<T>(work: Work<T>, signal?: AbortSignal): Promise<T | undefined> {
    if (this.closing.signal.aborted) return Promise.reject(this.closing.signal.reason as Error);
    const outcome = this.jobs.add(work, signal);
    if (this.health.cause !== undefined) this.startDeadlines();
    this.wake();
    return outcome;
  }

  private connect(signal?: AbortSignal): Promise<Connection> {
    const { driver, settings } = this.options;
    return Connection.open(
      {
        ...this.options,
        start: (wire) => driver.start(wire, settings),
        onResend: (cause) => this.fault(cause, 'resend'),
        onDisturbed: () => this.wake(),
      },
      signal,
    );
  }

  private watch(delayMs: number): void {
    const { clock, heartbeatMs } = this.options;
    this.cancelHeartbeat = clock.after(delayMs, () => {
      const leftMs = this.lastWorkMs + heartbeatMs - clock.monotonicMs();
      const isIdle = leftMs < heartbeatMs / 10;
      this.watch(isIdle ? heartbeatMs : Math.min(leftMs, heartbeatMs));
      if (!isIdle) return;
      this.due.heartbeat = true;
      this.wake();
    });
  }

  private wake(): void {
    if (this.shape) this.working ??= this.work();
  }

  private hasWork(): boolean {
    const { due, jobs } = this;
    if (this.closing.signal.aborted) return false;
    const isTroubled = this.health.cause !== undefined || this.connection?.wire.isDisturbed === true;
    return isTroubled || jobs.first !== undefined || this.held !== jobs.wanted || due.heartbeat || due.refill;
  }

  private async work(): Promise<void> {
    // Lets `working` be set first, and keeps a write out of the call that delivered the board's bytes.
    await Promise.resolve();
    while (this.hasWork()) {
      try {
        await this.step(this.connection && !this.due.greeting ? this.connection : await this.regain());
      } catch (error) {
        if (!this.closing.signal.aborted) await this.escalate(error);
      }
    }
    this.working = undefined;
  }

  private async step({ wire, protocol }: Connection): Promise<void> {
    const { first: job, wanted } = this.jobs;
    wire.throwIfDisturbed();
    const isWriting = wanted !== undefined && wanted !== this.held;
    if (isWriting) {
      await protocol.set(wanted);
      this.held = wanted;
    } else if (this.due.heartbeat && !(await protocol.holds(wanted))) {
      throw new PatternLost(`${wire.label} no longer holds its pattern`);
    }
    if (isWriting || this.due.heartbeat) this.lastWorkMs = this.options.clock.monotonicMs();
    this.due.heartbeat = false;
    const result = job?.work.run && (await job.work.run(protocol));
    if (this.due.refill) await this.refill(protocol, !job && !isWriting);
    wire.throwIfDisturbed();
    if (this.health.cause !== undefined) {
      this.inARow = { resynchronisations: 0, reopenings: 0 };
      this.jobs.cancelDeadlines();
      this.health.recovered();
    }
    job?.resolve(result);
  }

  /** A reboot empties the table. It is filled again one pattern at a time, in the gaps between updates. */
  private async refill(protocol: Protocol, isInGap: boolean): Promise<void> {
    this.due.refill = false;
    if (!isInGap || (await protocol.storeNext?.(this.recurring))) this.planRefill(0);
  }

  private planRefill(delayMs: number): void {
    this.cancelRefill?.();
    if (this.recurring.length === 0 || this.closing.signal.aborted) return;
    this.cancelRefill = this.options.clock.after(delayMs, () => {
      this.due.refill = true;
      this.wake();
    });
  }

  private async regain(): Promise<Connection> {
    const { clock, connector } = this.options;
    const { signal } = this.closing;
    const isNew = !this.connection;
    if (!this.connection) {
      await sleep(clock, BACK_OFF_MS[Math.min(this.inARow.reopenings++, BACK_OFF_MS.length - 1)], signal);
      this.connection = await this.connect(signal);
    }
    const { connection } = this;
    const greeting = await (isNew ? connection.awaitGreeting(false, signal) : connection.resynchronise());
    const [found, expected] = [greeting, this.shape ?? greeting].map(describeShape);
    if (found !== expected) throw new Refused(`${connector.label} now has ${found}, and had ${expected} at the start`);
    if (isNew) this.health.reconnections++;
    this.due.greeting = false;
    this.planRefill(this.options.heartbeatMs);
    return connection;
  }

  private async escalate(error: unknown): Promise<void> {
    const { connection } = this;
    this.held = undefined;
    this.due.greeting = true;
    const isLinkUp = connection !== undefined && !connection.loss;
    const stays = isLinkUp && this.inARow.resynchronisations++ < this.options.driver.resynchronisations;
    this.fault(error, !stays ? 'reopen' : error instanceof PatternLost ? 'restore' : 'resynchronise');
    if (error instanceof Refused) {
      this.recurring = [];
      this.report(this.jobs.first, error);
    }
    if (stays) return;
    this.connection = undefined;
    await connection?.close();
  }

  private fault(error: unknown, recovery: 'resend' | 'resynchronise' | 'reopen' | 'restore'): void {
    this.health.fault(messageOf(error), recovery);
    this.startDeadlines();
  }

  private startDeadlines(): void {
    const { clock, recoveryTimeoutMs } = this.options;
    this.jobs.startDeadlines(clock, recoveryTimeoutMs, (job) => {
      const message = `the board did not recover within ${recoveryTimeoutMs} ms: ${this.health.cause}`;
      this.report(job, new IrsdError('timeout', message));
    });
  }

  private report(job: Job | undefined, error: Error): void {
    if (!job) return;
    job.reject(error);
    this.health.fault(error.message, 'report');
  }
}
