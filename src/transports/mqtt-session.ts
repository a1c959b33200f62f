import { randomBytes } from 'node:crypto';
import { Socket } from 'node:net';
import type { IClientOptions, MqttClient } from 'mqtt';
import { systemClock, withDeadline, type Clock } from '../core/clock.js';
import { Emitter, type Unsubscribe } from '../core/emitter.js';
import { IrsdError, messageOf } from '../core/errors.js';
import { withoutCredentials } from '../core/secrets.js';
import { isLoopback } from './loopback.js';
import { certificatesOf, loginOf } from './mqtt-credentials.js';
import type { MqttAccess } from './mqtt-settings.js';

const CONNECT_TIMEOUT_MS = 3000;
const RECONNECT_MS = 250;
const CLOSE_TIMEOUT_MS = 500;
const KEEPALIVE_S = 5;
const UNUSED_TOPIC = 'irsd/unused';
/** Past this much unsent data the broker has stalled, and later messages would only arrive stale. */
const MAX_UNSENT_BYTES = 4 * 1024 * 1024;

export interface MqttMessage {
  payload: Buffer;
  /** Set when the broker replays a stored message. A command that carries it must be ignored. */
  retained: boolean;
}

export interface MqttSessionOptions extends Partial<MqttAccess> {
  url: string;
  /** Published, retained, by the broker if this client vanishes. */
  will?: { topic: string; payload: string };
  clock?: Clock;
}

export type MqttLinkEvent = { connected: true } | { connected: false; cause: string };

function clientOptions(options: MqttSessionOptions): IClientOptions {
  const url = new URL(options.url);
  const secure = url.protocol === 'mqtts:';
  return {
    protocol: secure ? 'mqtts' : 'mqtt',
    host: url.hostname.replace(/^\[|\]$/g, ''),
    port: Number(url.port || (secure ? 8883 : 1883)),
    protocolVersion: String(options.version) === '5' ? 5 : 4,
    // Two clients with one id would evict each other in silence.
    clientId: `irsd${randomBytes(9).toString('hex')}`,
    ...loginOf(url, options),
    ...certificatesOf(url, options),
    will: options.will && { ...options.will, qos: 1, retain: true },
    keepalive: KEEPALIVE_S,
    connectTimeout: CONNECT_TIMEOUT_MS,
    reconnectPeriod: RECONNECT_MS,
    reconnectOnConnackError: true,
    queueQoSZero: false,
    resubscribe: false,
  };
}

/**
 * A broker connection that reconnects by itself. Everything is sent at QoS 0 and never queued,
 * because a message replayed after an outage could undo a newer one.
 */
export class MqttSession {
  /** `connected` is announced once the subscriptions are back, and what they retain has been delivered. */
  readonly linkEvents = new Emitter<MqttLinkEvent>();
  readonly label: string;
  readonly isPrivate: boolean;
  private readonly topics = new Map<string, Set<(message: MqttMessage) => void>>();
  private readonly clock: Clock;
  private ready = false;
  private lastError: string | undefined;

  private constructor(
    private readonly client: MqttClient,
    options: MqttSessionOptions,
  ) {
    const url = new URL(options.url);
    this.label = `${url.protocol}//${url.host}`;
    this.isPrivate = url.protocol === 'mqtts:' || isLoopback(url.hostname);
    this.clock = options.clock ?? systemClock;
    client.on('error', (error) => (this.lastError = withoutCredentials(error.message || String(error))));
    // Only MQTT 5 says why a broker is about to hang up.
    client.on('disconnect', ({ reasonCode = 0 }) =>
      this.drop(`it disconnected with reason code 0x${reasonCode.toString(16)}`),
    );
    client.on('connect', () => void this.resume());
    client.on('close', () => {
      this.ready = false;
      this.linkEvents.emit({ connected: false, cause: this.lastError ?? 'the connection closed' });
    });
    client.on('message', (topic, payload, { retain }) => {
      for (const listener of this.topics.get(topic) ?? []) listener({ payload, retained: retain });
    });
  }

  /** Rejects with `link` if the first attempt fails. */
  static async connect(options: MqttSessionOptions, signal?: AbortSignal): Promise<MqttSession> {
    const { default: mqtt } = await import('mqtt');
    const session = new MqttSession(mqtt.connect(clientOptions(options)), options);
    let unsubscribe: Unsubscribe | undefined;
    const outcome = new Promise<MqttLinkEvent>((resolve) => (unsubscribe = session.linkEvents.subscribe(resolve)));
    try {
      const event = await session.within(outcome, 2 * CONNECT_TIMEOUT_MS, 'did not answer', signal);
      if (event.connected) return session;
      const advice = 'Check that it runs, and the URL and credentials';
      throw new IrsdError('link', `cannot connect to the broker at ${session.label}: ${event.cause}. ${advice}`);
    } catch (error) {
      session.client.end(true);
      throw error;
    } finally {
      unsubscribe?.();
    }
  }

  get connected(): boolean {
    return this.ready;
  }

  /** False if the message was dropped because the broker is away, has stalled or does not allow it. */
  publish(topic: string, payload: string | Uint8Array, { retain = false } = {}): boolean {
    if (!this.client.connected || this.client.disconnecting) return false;
    if (this.client.stream.writableLength > MAX_UNSENT_BYTES) {
      this.drop('the broker stopped reading');
      return false;
    }
    const { stream } = this.client;
    const bytes = typeof payload === 'string' ? payload : Buffer.from(payload);
    this.client.publish(topic, bytes, { qos: 0, retain }, (error) => {
      // Past an MQTT 5 broker's stated limits nothing is sent. The will must then say that the retained state is stale.
      if (error && !stream.destroyed) this.drop(`cannot publish on ${topic}: ${error.message}`, stream);
    });
    return !stream.destroyed;
  }

  /** One exact topic, kept across reconnections. Resolves once the broker has granted it. */
  async subscribe(topic: string, listener: (message: MqttMessage) => void): Promise<Unsubscribe> {
    const listeners = this.topics.get(topic) ?? new Set();
    this.topics.set(topic, listeners.add(listener));
    const unsubscribe = (): void => {
      if (!listeners.delete(listener) || listeners.size > 0) return;
      this.topics.delete(topic);
      if (this.client.connected) this.client.unsubscribe(topic);
    };
    try {
      if (this.client.connected) await this.request([topic]);
    } catch (error) {
      unsubscribe();
      throw new IrsdError('link', `cannot subscribe to ${topic} at ${this.label}: ${messageOf(error)}`);
    }
    return unsubscribe;
  }

  /** Sends what is pending and leaves without triggering the will, unless the broker is frozen. */
  async close(): Promise<void> {
    try {
      await this.within(this.client.endAsync(!this.client.connected), CLOSE_TIMEOUT_MS, 'did not let go');
    } catch {
      this.client.stream.destroy();
    }
  }

  /** Ends the connection with no goodbye, so that the will goes out. Another follows. */
  private drop(cause: string, stream = this.client.stream): void {
    this.lastError = cause;
    stream.destroy();
  }

  private within<T>(work: Promise<T>, timeoutMs: number, failure: string, signal?: AbortSignal): Promise<T> {
    return withDeadline(work, { clock: this.clock, timeoutMs, failure: `${this.label} ${failure}`, signal });
  }

  private async request(topics: string[]): Promise<void> {
    await this.within(this.client.subscribeAsync(topics, { qos: 0 }), CONNECT_TIMEOUT_MS, 'did not confirm');
  }

  private async resume(): Promise<void> {
    const { stream } = this.client;
    // Nagle's algorithm would hold each small request for about 40 ms.
    if (stream instanceof Socket) stream.setNoDelay(true);
    try {
      if (this.topics.size > 0) {
        await this.request([...this.topics.keys()]);
        // Retained messages follow the grant, and the broker answers in order.
        await this.within(this.client.unsubscribeAsync(UNUSED_TOPIC), CONNECT_TIMEOUT_MS, 'did not confirm');
      }
    } catch (error) {
      return this.drop(messageOf(error), stream);
    }
    this.ready = true;
    this.lastError = undefined;
    this.linkEvents.emit({ connected: true });
  }
}
