import { createHash } from 'node:crypto';
import type { Clock } from '../../core/clock.js';
import { Emitter, type Unsubscribe } from '../../core/emitter.js';
import { parseJsonObject } from '../../formats/json.js';
import type { MqttMessage } from '../../transports/mqtt-session.js';
import type { Broker } from '../permit/announcer.js';

const MAX_REMEMBERED = 65_536;
/** Longer than any `staleAfterMs`. */
const NEVER_FRESH_MS = 2 ** 31;

export interface ChannelMessage {
  payload: Buffer;
  /** Monotonic time at which it was new. */
  arrivedMs: number;
}

/**
 * When each channel was new. It outlasts the bench, since neither a reload nor a broker's replay of a retained channel
 * makes one any fresher.
 */
export class ChannelHistory {
  private readonly files = new Map<string, { version: string; seenMs: number }>();
  private readonly messages = new Emitter<ChannelMessage>();
  private readonly digests = new Set<string>();
  private newestDigest: string | undefined;
  private newest: ChannelMessage | undefined;
  /** What the run before heard last, from the topic `channel-seen`. */
  private earlier: { digest?: unknown; wallMs?: unknown } = {};
  private lostLinkMs: number | undefined;
  private subscribed: Promise<void> | undefined;

  constructor(private readonly clock: Clock) {}

  firstSeenMs(path: string, version: string): number {
    const known = this.files.get(path);
    const seenMs = known?.version === version ? known.seenMs : this.clock.monotonicMs();
    this.files.set(path, { version, seenMs });
    return seenMs;
  }

  /** Gives the newest message on `channel`, and each one after it. */
  async follow(broker: Broker, listener: (message: ChannelMessage) => void): Promise<Unsubscribe> {
    await (this.subscribed ??= this.subscribe(broker)).catch((error: unknown) => {
      this.subscribed = undefined;
      throw error;
    });
    if (this.newest) listener(this.newest);
    return this.messages.subscribe(listener);
  }

  private async subscribe(broker: Broker): Promise<void> {
    const { session, prefix } = broker;
    const remember = ({ payload }: MqttMessage): void =>
      void (this.earlier = parseJsonObject(payload.toString()) ?? {});
    await session.subscribe(`${prefix}/channel-seen`, remember).catch(() => undefined);
    await session.subscribe(`${prefix}/channel`, (message) => this.hear(message, broker));
    let wasConnected = true;
    session.linkEvents.subscribe(({ connected }) => {
      if (wasConnected && !connected) this.lostLinkMs = this.clock.monotonicMs();
      wasConnected = connected;
    });
  }

  private hear({ payload, retained }: MqttMessage, { session, prefix }: Broker): void {
    const digest = createHash('sha256').update(payload).digest('base64url').slice(0, 22);
    if (retained && digest === this.newestDigest) return;
    // An older channel that is still retained, or one that came again while the link was down: nothing says which.
    const isOfUnknownAge = this.digests.has(digest);
    this.newestDigest = digest;
    this.digests.delete(digest);
    this.digests.add(digest);
    const [oldest] = this.digests;
    if (this.digests.size > MAX_REMEMBERED) this.digests.delete(oldest);
    const ageMs = !retained ? 0 : isOfUnknownAge ? NEVER_FRESH_MS : this.ageOfRetained(digest);
    this.newest = { payload, arrivedMs: this.clock.monotonicMs() - ageMs };
    const seen = { digest, wallMs: this.clock.wallMs() - ageMs };
    session.publish(`${prefix}/channel-seen`, JSON.stringify(seen), { retain: true });
    this.messages.emit(this.newest);
  }

  /** As old as it may be: from when an earlier run heard it, or from when this one lost its link. */
  private ageOfRetained(digest: string): number {
    const { wallMs, digest: heard } = this.earlier;
    if (heard === digest && typeof wallMs === 'number') return Math.abs(this.clock.wallMs() - wallMs);
    return this.clock.monotonicMs() - (this.lostLinkMs ?? this.clock.monotonicMs());
  }
}
