import { IrsdError, messageOf } from '../core/errors.js';
import type { Logger } from '../core/logger.js';
import type { Pattern } from '../model/grouping.js';
import type { Connection } from './connection.js';
import { Contact, type ContactOptions } from './contact.js';
import type { Greeting, Protocol } from './driver.js';
import { Health } from './health.js';
import { Heartbeat } from './heartbeat.js';
import { JobQueue, type Job, type Work } from './jobs.js';
import { PatternLost, Refused } from './wire.js';

export interface SupervisorOptions extends ContactOptions {
  recoveryTimeoutMs: number;
  heartbeatMs: number;
  logger: Logger;
}

/**
 * Keeps one board holding the last pattern that it acknowledged, whatever its protocol.
 * A single loop does all the talking, so nothing older can be sent after something newer.
 */
export class Supervisor {
  readonly health: Health;
  private readonly heartbeat: Heartbeat;
  /** The very array last acknowledged, which is all that is ever restored. None once a newer one has been sent. */
  acknowledged: Pattern | undefined;
  private readonly jobs: JobQueue;
  private readonly contact: Contact;
  private readonly closing = new AbortController();
  private isOpen = false;
  private lastSent: Pattern | undefined;
  /** As `acknowledged`, until there is reason to doubt it. */
  private held: Pattern | undefined;
  private recurring: readonly Pattern[] = [];
  private due = { heartbeat: false, refill: false };
  private working: Promise<void> | undefined;
  private cancelRefill: (() => void) | undefined;

  constructor(private readonly options: SupervisorOptions) {
    this.health = new Health(options.connector.label, options.logger);
    this.jobs = new JobQueue(options.connector.label);
    this.contact = new Contact(options, {
      onResend: (cause) => this.fault(cause, 'resend'),
      onDisturbed: () => this.wake(),
      answers: () => this.answers(),
    });
    this.heartbeat = new Heartbeat(options.clock, options.heartbeatMs, () => {
      this.due.heartbeat = true;
      this.wake();
    });
  }

  /** The next heartbeat, and room for its answer on a busy machine. */
  get knownUntilMs(): number {
    return this.heartbeat.confirmedMs + this.options.heartbeatMs + 2 * this.options.answerTimeoutMs;
  }

  /** Fails rather than retries: at the start, a missing board is the user's to fix. */
  async open(signal?: AbortSignal): Promise<Greeting> {
    const greeting = await this.contact.open(signal);
    this.isOpen = true;
    this.heartbeat.start();
    return greeting;
  }

  /** The array must be new, and stay unchanged. */
  async set(pattern: Pattern, signal?: AbortSignal): Promise<void> {
    try {
      await this.submit({ pattern }, signal);
    } catch (error) {
      const isLoose = this.lastSent === pattern && this.acknowledged !== pattern && !this.closing.signal.aborted;
      if (isLoose) this.health.doubt(`an update of ${this.options.connector.label} was given up before its answer`);
      throw error;
    }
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
    this.heartbeat.stop();
    this.contact.leaveRoll();
    this.cancelRefill?.();
    this.jobs.rejectAll(closed);
    await this.contact.connection?.close();
    await this.working;
    // The loop may have been half way through opening another.
    await this.contact.connection?.close();
    await this.options.connector.release?.();
  }

  private submit<T>(work: Work<T>, signal?: AbortSignal): Promise<T | undefined> {
    if (this.closing.signal.aborted) return Promise.reject(this.closing.signal.reason as Error);
    const outcome = this.jobs.add(work, signal);
    if (this.health.cause !== undefined) this.startDeadlines();
    this.wake();
    return outcome;
  }

  private async answers(): Promise<boolean> {
    if (this.health.cause !== undefined) return false;
    return (await this.submit({ run: (protocol) => protocol.holds(undefined) }).catch(() => false)) === true;
  }

  private wake(): void {
    if (this.isOpen) this.working ??= this.work();
  }

  private hasWork(): boolean {
    const { due, jobs } = this;
    if (this.closing.signal.aborted) return false;
    const isTroubled = this.health.cause !== undefined || this.contact.connection?.wire.isDisturbed === true;
    return isTroubled || jobs.first !== undefined || this.held !== this.acknowledged || due.heartbeat || due.refill;
  }

  private async work(): Promise<void> {
    // Lets `working` be set first, and keeps a write out of the call that delivered the board's bytes.
    await Promise.resolve();
    while (this.hasWork()) {
      try {
        await this.step(this.contact.inStep ?? (await this.regain()));
      } catch (error) {
        if (!this.closing.signal.aborted) await this.escalate(error);
      }
    }
    this.working = undefined;
  }

  private async step({ wire, protocol }: Connection): Promise<void> {
    const job = this.jobs.first;
    const wanted = job?.work.pattern ?? this.acknowledged;
    const startMs = this.options.clock.monotonicMs();
    wire.throwIfDisturbed();
    const isWriting = wanted !== undefined && wanted !== this.held;
    if (isWriting) {
      if (wanted !== this.acknowledged) this.held = this.acknowledged = undefined;
      await protocol.set((this.lastSent = wanted));
      this.held = this.acknowledged = wanted;
    } else if (this.due.heartbeat && !(await protocol.holds(wanted))) {
      throw new PatternLost(`${wire.label} no longer holds its pattern`);
    }
    if (isWriting || this.due.heartbeat) this.heartbeat.confirmedMs = startMs;
    this.due.heartbeat = false;
    const result = job?.work.run && (await job.work.run(protocol));
    if (this.due.refill) await this.refill(protocol, !job && !isWriting);
    wire.throwIfDisturbed();
    if (this.health.cause !== undefined) {
      this.contact.noteRecovery();
      this.jobs.cancelDeadlines();
    }
    this.health.recovered(this.held !== undefined);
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
    const isNew = !this.contact.connection;
    const connection = await this.contact.regain(this.closing.signal);
    if (isNew) this.health.reconnections++;
    this.planRefill(this.options.heartbeatMs);
    return connection;
  }

  private async escalate(error: unknown): Promise<void> {
    this.held = undefined;
    const stays = this.contact.noteFailure();
    this.fault(error, !stays ? 'reopen' : error instanceof PatternLost ? 'restore' : 'resynchronise');
    if (error instanceof Refused) {
      this.recurring = [];
      this.report(this.jobs.first, error);
    }
    if (!stays) await this.contact.drop();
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
