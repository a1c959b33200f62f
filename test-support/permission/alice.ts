// Transmitters written from docs/mqtt.md alone, so that they share no mistake with irsd.
type Json = ReturnType<typeof JSON.parse>;

export interface OnAir {
  design: Json;
  /** The design itself, or the hop. */
  action: Json;
}

export const ALICE_TOPICS = ['status', 'design', 'v2/design', 'permit', 'hop'];

export class Alice {
  private online = false;
  private designs: Record<string, Json> = {};
  private permit = { design: undefined, endsMs: -Infinity };
  private hop: Json;
  private leastLagMs = Infinity;

  constructor(
    readonly knowsPermits: boolean,
    private readonly clock: { monotonicMs(): number; wallMs(): number },
  ) {}

  hear(topic: string, message: Json) {
    if (topic === 'status') this.online = message.state === 'online';
    if (topic === 'hop') this.hop = message;
    if (topic === 'design' || (topic === 'v2/design' && this.knowsPermits)) {
      this.designs[topic] = message;
      this.hop = undefined;
    }
    if (topic !== 'permit') return;
    this.leastLagMs = Math.min(this.leastLagMs, this.clock.monotonicMs() - message.issuedMs);
    this.permit = { design: message.design, endsMs: message.issuedMs + this.leastLagMs + message.validForMs };
  }

  get onAir(): OnAir | undefined {
    const isPermitted = ({ id }: Json) => id === this.permit.design && this.clock.monotonicMs() < this.permit.endsMs;
    const design = Object.values(this.designs).find((one) => one.transmit && (!this.knowsPermits || isPermitted(one)));
    if (!this.online || !design) return undefined;
    if (!design.mix) return { design, action: design };
    const isInDwell = this.hop && this.clock.wallMs() < this.hop.startMs + this.hop.dwellMs;
    return isInDwell ? { design, action: this.hop } : undefined;
  }
}
