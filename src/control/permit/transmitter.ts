import { Emitter } from '../../core/emitter.js';
import type { ComplexList } from '../../math/complex.js';
import type { Action, Design } from '../../model/design.js';

/** Why a design may not be used for now. The transmitter is given the first that applies. */
const OBJECTIONS = ['stopped', 'board', 'moved', 'refuted', 'stale'] as const;
type Objection = (typeof OBJECTIONS)[number];

export interface Certificate {
  holds: boolean;
  reason?: string;
  /** The rate on offer, while it holds. */
  promised?: number;
}

/** With `hop` there are no top-level states or beamformer: they come with each draw. */
export type PublishedDesign = Omit<Design, keyof Action | 'trace'> & Partial<Action> & { withdrawn?: string };

export interface HopNotice extends Action {
  hop: number;
  /** Wall time. Alice sends from then for `dwellMs`, and is silent until the next notice. */
  startMs: number;
  dwellMs: number;
}

export type TransmitterMessage =
  | { topic: 'design'; payload: PublishedDesign }
  | { topic: 'hop'; payload: HopNotice }
  | { topic: 'pilot'; payload: { beamformer: ComplexList } };

/** What Alice's radio is told. It may send secrets only while a design stands and nothing objects to it. */
export class Transmitter {
  readonly messages = new Emitter<TransmitterMessage>();
  readonly certificates = new Emitter<Certificate>();
  private readonly objections = new Map<Objection, string>();
  private current: Design | undefined;
  private told: { design?: Design; reason?: string } = {};

  get design(): Design | undefined {
    return this.current;
  }

  get certificate(): Certificate {
    const reason = this.withdrawal ?? (this.current ? 'no positive rate is certified' : 'there is no design yet');
    return this.current?.transmit && this.withdrawal === undefined ? { holds: true } : { holds: false, reason };
  }

  get published(): PublishedDesign | undefined {
    if (!this.current) return undefined;
    const payload: PublishedDesign = { ...this.current, transmit: this.certificate.holds, withdrawn: this.withdrawal };
    const omitted = this.current.mix ? ['trace', 'states', 'beamformer'] : ['trace'];
    return Object.fromEntries(Object.entries(payload).filter(([key]) => !omitted.includes(key))) as PublishedDesign;
  }

  /** Call once the board has acknowledged the design. */
  announce(design: Design): void {
    this.current = design;
    this.objections.delete('moved');
    this.tell();
  }

  object(objection: Objection, reason: string): void {
    this.objections.set(objection, reason);
    this.tell();
  }

  clear(objection: Objection): void {
    this.objections.delete(objection);
    this.tell();
  }

  hop(notice: HopNotice): void {
    if (this.certificate.holds) this.messages.emit({ topic: 'hop', payload: notice });
  }

  pilot(beamformer: ComplexList): void {
    this.messages.emit({ topic: 'pilot', payload: { beamformer } });
  }

  private get withdrawal(): string | undefined {
    return OBJECTIONS.map((objection) => this.objections.get(objection)).find((reason) => reason !== undefined);
  }

  private tell(): void {
    const [payload, reason] = [this.published, this.withdrawal];
    if (!payload || (this.told.design === this.current && this.told.reason === reason)) return;
    this.told = { design: this.current, reason };
    this.messages.emit({ topic: 'design', payload });
    this.certificates.emit(this.certificate);
  }
}
