import { Emitter } from '../core/emitter.js';
import { messageOf } from '../core/errors.js';
import type { Logger } from '../core/logger.js';
import type { BoardEvent, BoardStatus } from './board.js';

type Recovery = Extract<BoardEvent, { type: 'fault' }>['recovery'];

const MAX_REMEMBERED_FAULTS = 32;

/** One board's status, and the events and log lines that announce it. */
export class Health {
  readonly events = new Emitter<BoardEvent>();
  /** What is wrong with the link or the board, until it has recovered. */
  cause: string | undefined;
  /** Why even a healthy board's cells are unknown, until it acknowledges a pattern. */
  private doubted: string | undefined;
  retries = 0;
  reconnections = 0;
  /** A board that is away all night fails the same way twice a second, which is worth saying once. */
  private readonly announced = new Set<string>();

  constructor(
    private readonly label: string,
    private readonly logger: Logger,
  ) {}

  status(): BoardStatus {
    const { cause = this.doubted, retries, reconnections } = this;
    return cause === undefined
      ? { state: 'ready', retries, reconnections }
      : { state: 'unknown', cause, retries, reconnections };
  }

  fault(cause: string, recovery: Recovery): void {
    const [wasHealthy, wasReady] = [this.cause === undefined, this.isReady];
    if (recovery !== 'report') {
      this.retries++;
      this.cause = cause;
      if (wasHealthy) this.logger.warn({ board: this.label, cause }, `board state unknown: ${cause}`);
      if (wasReady) this.announce({ type: 'state', state: 'unknown', cause });
      const fault = `${recovery} ${cause}`;
      if (this.announced.has(fault) || this.announced.size >= MAX_REMEMBERED_FAULTS) return;
      this.announced.add(fault);
    }
    this.logger.debug({ board: this.label, cause, recovery }, `${recovery}: ${cause}`);
    this.announce({ type: 'fault', cause, recovery });
  }

  doubt(cause: string): void {
    const wasReady = this.isReady;
    this.doubted = cause;
    if (wasReady) this.announce({ type: 'state', state: 'unknown', cause });
  }

  recovered(holdsPattern: boolean): void {
    if (this.isReady) return;
    if (holdsPattern) this.doubted = undefined;
    const outcome = this.doubted === undefined ? 'is ready again' : 'answers again, and waits for a pattern';
    if (this.cause !== undefined) this.logger.info({ board: this.label }, `${this.label} ${outcome}`);
    this.cause = undefined;
    this.announced.clear();
    if (this.doubted === undefined) this.announce({ type: 'state', state: 'ready' });
  }

  private get isReady(): boolean {
    return this.cause === undefined && this.doubted === undefined;
  }

  /** A listener that throws must not end the recovery. */
  private announce(event: BoardEvent): void {
    try {
      this.events.emit(event);
    } catch (error) {
      this.logger.error({ board: this.label }, `a listener to ${this.label} failed: ${messageOf(error)}`);
    }
  }
}
