import type { Clock } from '../../core/clock.js';
import { parseJsonObject } from '../../formats/json.js';
import type { MqttMessage } from '../../transports/mqtt-session.js';

/** A message that has not come back by then counts as lost. */
export const ECHO_MS = 1500;
const MAX_UNCONFIRMED = 64;

interface Message {
  id?: unknown;
  transmit?: unknown;
  withdrawn?: unknown;
}

/**
 * One retained topic that can tell Alice to send. irsd listens to it too: only the echo proves that the broker passed
 * a message on, since a broker acknowledges what its access list or size limit then drops.
 */
export class DesignTopic {
  /** Monotonic time since which the topic has said no, with no yes on its way. */
  silentSinceMs: number | undefined = -Infinity;
  /** Whether the newest design failed to come back. */
  undelivered = false;
  private heard: Message | undefined;
  private wanted: { message: Message; text: string } | undefined;
  private unconfirmed: { text: string; allows: boolean }[] = [];
  private heardYes = false;
  private hasEchoed = false;
  private mayHaveAllowed = false;
  private cancelRetry: (() => void) | undefined;

  constructor(
    private readonly publish: (text: string) => boolean,
    private readonly clock: Clock,
    private readonly onChange: () => void,
  ) {}

  get isUsed(): boolean {
    return this.wanted !== undefined;
  }

  /** Whether all that was published has come back. */
  get isConfirmed(): boolean {
    return this.unconfirmed.length === 0 && !this.undelivered;
  }

  /** Whether the last message on the topic is a yes that this run has tried in vain to withdraw. */
  get isStuck(): boolean {
    return this.heardYes && this.wanted?.message.transmit === false && (this.undelivered || !this.hasEchoed);
  }

  set(message: Message): void {
    this.wanted = { message, text: JSON.stringify(message) };
    this.send(this.wanted.text, message.transmit === true);
    if (!this.cancelRetry) this.expectEcho();
  }

  /** Publishes again what this run has said, or withdraws what another run left. */
  restore(): void {
    if (this.wanted && this.undelivered) this.sendRefusal();
    else if (this.wanted) this.set(this.wanted.message);
    else if (this.heard?.transmit) this.set({ ...this.heard, transmit: false, withdrawn: 'irsd has restarted' });
  }

  /** True if the message is another run's. */
  hear({ payload, retained }: MqttMessage): boolean {
    const text = payload.toString();
    const echoed = retained ? -1 : this.unconfirmed.findIndex((sent) => sent.text === text);
    const allows = echoed >= 0 ? this.unconfirmed[echoed].allows : !!(this.heard = parseJsonObject(text))?.transmit;
    this.unconfirmed.splice(0, echoed + 1);
    this.heardYes = allows;
    this.mayHaveAllowed = allows || (retained && this.mayHaveAllowed);
    if (echoed >= 0) {
      this.hasEchoed = true;
      const isNewest = text === this.wanted?.text && this.unconfirmed.length === 0;
      if (text === this.wanted?.text) this.undelivered = false;
      if (isNewest) this.close();
      else if (!this.undelivered) this.expectEcho();
    }
    this.update();
    return echoed < 0;
  }

  /** What was on its way may or may not have arrived. */
  onLinkLost(): void {
    this.undelivered ||= this.unconfirmed.length > 0;
    this.forget(this.unconfirmed.length);
  }

  close(): void {
    this.cancelRetry?.();
    this.cancelRetry = undefined;
  }

  private send(text: string, allows: boolean): void {
    if (!this.publish(text)) return;
    this.unconfirmed.push({ text, allows });
    this.forget(this.unconfirmed.length - MAX_UNCONFIRMED);
    this.update();
  }

  private forget(count: number): void {
    this.mayHaveAllowed ||= this.unconfirmed.splice(0, Math.max(0, count)).some(({ allows }) => allows);
  }

  /** Short enough for any broker, so that a design which is too large can still be withdrawn. */
  private sendRefusal(): void {
    const { id, withdrawn = 'the broker did not deliver the design' } = this.wanted?.message ?? {};
    this.send(JSON.stringify({ id, transmit: false, withdrawn }), false);
    if (!this.cancelRetry) this.expectEcho();
  }

  private expectEcho(): void {
    this.close();
    this.cancelRetry = this.clock.after(ECHO_MS, () => {
      this.cancelRetry = undefined;
      this.undelivered = true;
      this.sendRefusal();
      if (this.wanted) this.set(this.wanted.message);
      this.onChange();
    });
  }

  private update(): void {
    const isSilent = !this.mayHaveAllowed && !this.unconfirmed.some(({ allows }) => allows);
    this.silentSinceMs = isSilent ? (this.silentSinceMs ?? this.clock.monotonicMs()) : undefined;
    this.onChange();
  }
}
