import type { Clock } from '../core/clock.js';
import { Emitter, type Unsubscribe } from '../core/emitter.js';
import { IrsdError } from '../core/errors.js';
import type { Codebook } from '../model/codebook.js';
import type { Pattern } from '../model/grouping.js';
import type { Acknowledgement, Board, BoardEvent, BoardIdentity, BoardStatus } from './board.js';
import type { Supervisor } from './supervisor.js';

/** Rounds of waiting for tiles that lost the pattern while others were still taking it. */
const MAX_SETTLING_ROUNDS = 3;

const TORN = { state: 'unknown', cause: 'an update reached only some of the tiles' } as const;

/** All that is behind one connection. */
export interface Part {
  supervisor: Supervisor;
  /** The surface's cell at each of this part's own. */
  cells: readonly number[];
}

export interface SurfaceFacts {
  identity: BoardIdentity;
  codebook: Codebook;
  deadCells: readonly number[];
  isPrivate: boolean;
}

/** Like Promise.all, but nothing is still running when it rejects. */
export async function allFinished<T>(promises: Promise<T>[]): Promise<T[]> {
  await Promise.allSettled(promises);
  return Promise.all(promises);
}

/** One or several boards as a single grid of cells. */
export class Surface implements Board {
  readonly identity: BoardIdentity;
  readonly codebook: Codebook;
  readonly deadCells: readonly number[];
  readonly isPrivate: boolean;
  private readonly events = new Emitter<BoardEvent>();
  /** Which update each part's pattern belongs to. */
  private readonly updateOf = new WeakMap<Pattern, Pattern[]>();
  private hasFailed = false;
  private announcedState: BoardStatus['state'] = 'ready';

  constructor(
    facts: SurfaceFacts,
    private readonly parts: readonly Part[],
    private readonly clock: Clock,
  ) {
    ({
      identity: this.identity,
      codebook: this.codebook,
      deadCells: this.deadCells,
      isPrivate: this.isPrivate,
    } = facts);
    for (const { supervisor } of parts) supervisor.health.events.subscribe((event) => this.forward(event));
  }

  status(): BoardStatus {
    const statuses = this.parts.map(({ supervisor }) => supervisor.health.status());
    const total = (key: 'retries' | 'reconnections'): number => statuses.reduce((sum, each) => sum + each[key], 0);
    const worst = statuses.find(({ state }) => state === 'unknown') ?? (this.isTorn() ? TORN : statuses[0]);
    return { ...worst, retries: total('retries'), reconnections: total('reconnections') };
  }

  knownUntilMs(): number {
    return Math.min(...this.parts.map(({ supervisor }) => supervisor.knownUntilMs));
  }

  async apply(pattern: Pattern, signal?: AbortSignal): Promise<Acknowledgement> {
    const shares = this.divide(pattern);
    const startMs = this.clock.monotonicMs();
    const retriesBefore = this.retries();
    await (this.parts.length === 1 ? this.parts[0].supervisor.set(shares[0], signal) : this.setTiles(shares, signal));
    return { latencyMs: this.clock.monotonicMs() - startMs, attempts: 1 + this.retries() - retriesBefore };
  }

  async read(signal?: AbortSignal): Promise<Pattern | undefined> {
    const shares = await allFinished(this.parts.map(({ supervisor }) => supervisor.read(signal)));
    const pattern = new Array<number>(this.identity.rows * this.identity.columns);
    for (const [at, share] of shares.entries()) {
      if (!share) return undefined;
      this.parts[at].cells.forEach((cell, own) => (pattern[cell] = share[own]));
    }
    return pattern;
  }

  async preload(patterns: readonly Pattern[], signal?: AbortSignal): Promise<void> {
    const divided = patterns.map((pattern) => this.divide(pattern));
    const sharesOf = (at: number): Pattern[] => divided.map((shares) => shares[at]);
    await allFinished(this.parts.map(({ supervisor }, at) => supervisor.preload(sharesOf(at), signal)));
  }

  onEvent(listener: (event: BoardEvent) => void): Unsubscribe {
    return this.events.subscribe(listener);
  }

  async close(): Promise<void> {
    await allFinished(this.parts.map(({ supervisor }) => supervisor.close()));
  }

  private retries(): number {
    return this.parts.reduce((sum, { supervisor }) => sum + supervisor.health.retries, 0);
  }

  /** After an update that failed, some tiles may hold it and others the one before. */
  private isTorn(): boolean {
    if (!this.hasFailed) return false;
    const held = this.parts.map(({ supervisor: { acknowledged } }) => acknowledged && this.updateOf.get(acknowledged));
    return held.some((update) => update !== held[0]);
  }

  private async setTiles(shares: Pattern[], signal?: AbortSignal): Promise<void> {
    for (const share of shares) this.updateOf.set(share, shares);
    try {
      await allFinished(this.parts.map(({ supervisor }, at) => supervisor.set(shares[at], signal)));
      await this.settleTiles(signal);
      this.hasFailed = this.isTorn();
    } catch (error) {
      this.hasFailed = true;
      throw error;
    } finally {
      this.announceState();
    }
  }

  private async settleTiles(signal?: AbortSignal): Promise<void> {
    const isTroubled = ({ supervisor }: Part): boolean => supervisor.health.cause !== undefined;
    for (let round = 0; this.parts.some(isTroubled); round++) {
      if (round === MAX_SETTLING_ROUNDS) {
        throw new IrsdError('board', `the tiles did not all hold the pattern at once: ${this.status().cause}`);
      }
      await allFinished(this.parts.map(({ supervisor }) => supervisor.settle(signal)));
    }
  }

  /** Checks and masks the pattern, and gives each part its own copy of its cells. */
  private divide(pattern: Pattern): Pattern[] {
    const { rows, columns, levels, label } = this.identity;
    if (pattern.length !== rows * columns) {
      const expected = `one for each of ${rows} x ${columns} cells`;
      throw new IrsdError('bad-input', `pattern for ${label}: found ${pattern.length} states, expected ${expected}`);
    }
    const bad = pattern.findIndex((state) => state >>> 0 !== state || state >= levels);
    if (bad >= 0) {
      const cause = `found ${pattern[bad]} at cell ${bad}, expected 0 to ${levels - 1}`;
      throw new IrsdError('bad-input', `pattern for ${label}: ${cause}`);
    }
    const masked = pattern.slice();
    for (const cell of this.deadCells) masked[cell] = 0;
    return this.parts.map(({ cells }) => cells.map((cell) => masked[cell]));
  }

  private forward(event: BoardEvent): void {
    if (event.type === 'state') this.announceState();
    else this.events.emit(event);
  }

  /** The surface is ready only while every part is. */
  private announceState(): void {
    const { state, cause } = this.status();
    if (state === this.announcedState) return;
    this.announcedState = state;
    this.events.emit(cause === undefined ? { type: 'state', state } : { type: 'state', state, cause });
  }
}
