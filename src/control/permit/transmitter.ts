import { randomBytes } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import { systemClock, type Clock } from '../../core/clock.js';
import { Emitter } from '../../core/emitter.js';
import type { ComplexList } from '../../math/complex.js';
import type { Band } from '../../model/band.js';
import type { Action, Design } from '../../model/design.js';
import { NO_POSITIVE_RATE, permission, permitMs, type Certificate, type Situation } from './permission.js';

export type { Certificate };

/** What only time changes is seen this soon, and so is a change that nobody reported. */
const REVIEW_MS = 100;
/** A permit is renewed this many times before it would run out. */
const RENEWALS = 4;

/** With `hop` there are no top-level states or beamformer: they come with each draw. */
export type PublishedDesign = Omit<Design, keyof Action | 'trace'> &
  Partial<Action> & { id: string; withdrawn?: string };

export interface HopNotice extends Action {
  hop: number;
  /** Wall time. Alice sends from then for `dwellMs`, and is silent until the next notice. */
  startMs: number;
  dwellMs: number;
}

export interface Permit {
  design: string;
  validForMs: number;
  /** On irsd's monotonic clock, so that a transmitter can tell a permit that was held up. */
  issuedMs: number;
}

export type TransmitterMessage =
  | { topic: 'design'; payload: PublishedDesign }
  | { topic: 'permit'; payload: Permit }
  | { topic: 'hop'; payload: HopNotice }
  | { topic: 'pilot'; payload: { beamformer: ComplexList } & Band };

/** What carries the messages to Alice. */
export interface Delivery {
  /** Why they do not reach her. */
  readonly failure: string | undefined;
  /** Gives the monotonic time since which the broker has been telling every transmitter to be silent. */
  silence(signal?: AbortSignal): Promise<number>;
}

export interface Watched {
  /** Undefined until there is a design. */
  situation(): Situation | undefined;
  validForMs: number;
}

/** Tells Alice's radio what `permission` says of the present situation. It decides nothing itself. */
export class Transmitter {
  readonly messages = new Emitter<TransmitterMessage>();
  readonly certificates = new Emitter<Certificate>();
  delivery: Delivery | undefined;
  private readonly idPrefix = randomBytes(4).toString('hex');
  private offers = 0;
  private watched: Watched | undefined;
  private offer: { design: Design; promised: number; id: string } | undefined;
  private allowed: Certificate = { holds: false, reason: 'there is no design yet' };
  private reported = this.allowed;
  private withdrawnMs = -Infinity;
  private renewMs = -Infinity;
  private cancelReview = (): void => undefined;

  constructor(private readonly clock: Clock = systemClock) {}

  /** Whether Alice may send, and has been told so. */
  get certificate(): Certificate {
    const failure = this.allowed.holds ? this.delivery?.failure : undefined;
    return failure === undefined ? this.allowed : { holds: false, reason: failure };
  }

  get published(): PublishedDesign | undefined {
    if (!this.offer) return undefined;
    const [{ design, promised, id }, { holds, reason }] = [this.offer, this.allowed];
    const withdrawn = reason === NO_POSITIVE_RATE ? undefined : reason;
    const payload = { id, ...design, rate: { ...design.rate, promised }, transmit: holds, withdrawn };
    const omitted = design.mix ? ['trace', 'states', 'beamformer', 'noise'] : ['trace'];
    return Object.fromEntries(Object.entries(payload).filter(([key]) => !omitted.includes(key))) as PublishedDesign;
  }

  watch(watched: Watched): void {
    this.watched = watched;
  }

  /** Ends the permits. With no reason, the design is left as it was last published. */
  unwatch(reason?: string): void {
    this.watched = undefined;
    this.cancelReview();
    if (reason !== undefined) this.tell({ holds: false, reason });
  }

  /** Publishes whatever has changed. */
  review(): void {
    const [situation, nowMs] = [this.watched?.situation(), this.clock.monotonicMs()];
    this.cancelReview();
    if (!situation || !this.watched) return;
    const { design, promised, channel } = situation;
    const { validForMs } = this.watched;
    const staleInMs = channel.confirmedMs + channel.staleAfterMs - nowMs;
    const nextMs = Math.min(REVIEW_MS, validForMs / RENEWALS, staleInMs > 0 ? staleInMs : Infinity);
    this.cancelReview = this.clock.after(nextMs, () => this.review());

    const isNew = design !== this.offer?.design || promised !== this.offer.promised;
    // A permit names the rate too, so a transmitter that missed a lower one falls silent.
    const id = isNew || !this.offer ? `${this.idPrefix}-${this.offers++}` : this.offer.id;
    this.offer = { design, promised, id };
    const grantedMs = permitMs(situation, nowMs, validForMs);
    this.tell(permission(situation, nowMs), isNew);
    if (grantedMs <= 0 || nowMs < this.renewMs || !this.allowed.holds) return;
    this.renewMs = nowMs + validForMs / RENEWALS;
    const payload = { design: id, validForMs: grantedMs, issuedMs: Math.floor(nowMs) };
    this.messages.emit({ topic: 'permit', payload });
  }

  /** Gives the monotonic time since which no transmitter may send. Call it once the design is withdrawn. */
  async silence(signal?: AbortSignal): Promise<number> {
    return (await this.delivery?.silence(signal)) ?? this.withdrawnMs;
  }

  /** False if Alice may not send. */
  hop(notice: HopNotice): boolean {
    this.review();
    if (this.allowed.holds) this.messages.emit({ topic: 'hop', payload: notice });
    return this.allowed.holds;
  }

  pilot(beamformer: ComplexList, { frequenciesHz }: Band): void {
    this.messages.emit({ topic: 'pilot', payload: { beamformer, frequenciesHz } });
  }

  /** A pilot lasts until the next design, so the one that stands is published again. */
  endPilots(): void {
    if (this.allowed.holds) this.tell(this.allowed, true);
  }

  private tell(allowed: Certificate, isNew = false): void {
    const changed = isNew || !isDeepStrictEqual(allowed, this.allowed);
    if (this.allowed.holds && !allowed.holds) this.withdrawnMs = this.clock.monotonicMs();
    this.allowed = allowed;
    const payload = changed && this.published;
    if (payload) {
      this.renewMs = -Infinity;
      this.messages.emit({ topic: 'design', payload });
    }
    const { certificate } = this;
    if (!this.offer || isDeepStrictEqual(certificate, this.reported)) return;
    this.reported = certificate;
    this.certificates.emit(certificate);
  }
}
