import { VERSION } from '../../core/version.js';
import { parseJsonObject } from '../../formats/json-lines.js';
import { appendQuietly, type Recorder } from '../../runlog/recorder.js';
import { MqttSession } from '../../transports/mqtt-session.js';
import type { MqttSettings } from '../../transports/mqtt-settings.js';
import type { Transmitter } from './transmitter.js';

export interface Broker {
  session: MqttSession;
  prefix: string;
}

/** Connects with the will that tells the transmitter of a crash. */
export async function connectBroker({ prefix, ...access }: MqttSettings, signal?: AbortSignal): Promise<Broker> {
  const will = { topic: `${prefix}/status`, payload: JSON.stringify({ state: 'offline' }) };
  return { session: await MqttSession.connect({ ...access, will }, signal), prefix };
}

/** Keeps the `status`, `design`, `hop` and `pilot` topics true, across outages of the broker and other runs' ends. */
export class Announcer {
  private lastStatus = '';
  /** False while another run rightly uses the same topics, and after the end. */
  private ownsTopics = true;
  /** What another run left on `design`. It matters only until this run has a design of its own. */
  private leftover: Record<string, unknown> | undefined;
  private rivalId: unknown;

  constructor(
    private readonly broker: Broker,
    private readonly transmitter: Transmitter,
    private readonly log: Recorder & { runId: string },
    /** What `status` says beside its state. */
    private readonly details: () => object,
  ) {}

  async start(): Promise<void> {
    const { session, prefix } = this.broker;
    this.transmitter.messages.subscribe(({ topic, payload }) => this.publish(topic, payload, topic === 'design'));
    const unsubscribe = await session.subscribe(`${prefix}/design`, ({ payload, retained }) => {
      this.leftover = parseJsonObject(payload.toString());
      if (retained && this.lastStatus) this.restore();
    });
    const stopWaiting = this.transmitter.certificates.subscribe(() => {
      unsubscribe();
      stopWaiting();
    });
    // The broker answers in order, so after this any retained design is known, and is withdrawn before we are online.
    await session.subscribe(`${prefix}/status`, ({ payload, retained }) => retained || this.onStatus(payload));
    session.linkEvents.subscribe(({ connected }) => connected && this.restore());
    this.restore();
  }

  /** Publishes the status if it has changed. */
  update(state: 'online' | 'offline' = 'online'): void {
    const { certificate } = this.transmitter;
    const status = { state, version: VERSION, certificate, runId: this.log.runId, ...this.details() };
    const text = JSON.stringify(status);
    if (text !== this.lastStatus && this.publish('status', status, true)) this.lastStatus = text;
  }

  /** Leaves the topics to the runs that `task` starts, and then takes them back. */
  async lend<T>(task: () => Promise<T>): Promise<T> {
    this.ownsTopics = false;
    try {
      return await task();
    } finally {
      this.ownsTopics = true;
      this.restore();
    }
  }

  close(): void {
    this.ownsTopics = false;
    this.update('offline');
  }

  /** Publishes both topics afresh. Another run's design must not pass for ours once we are online. */
  private restore(): void {
    if (!this.ownsTopics) return;
    const { leftover, transmitter } = this;
    const withdrawn = leftover?.transmit
      ? { ...leftover, transmit: false, withdrawn: 'irsd has restarted' }
      : undefined;
    const design = transmitter.published ?? withdrawn;
    if (design) this.publish('design', design, true);
    this.lastStatus = '';
    this.update();
  }

  /** A second daemon that failed to start says `offline`, and so does the late will of a run that lost power. */
  private onStatus(payload: Buffer): void {
    const { state, runId } = parseJsonObject(payload.toString()) ?? {};
    if (state === 'offline') return this.restore();
    if (!this.ownsTopics || state !== 'online' || runId === this.log.runId || runId === this.rivalId) return;
    this.rivalId = runId;
    const message = `another irsd also publishes under ${this.broker.prefix}. Stop it, or give each its own mqtt.prefix`;
    appendQuietly(this.log, { type: 'warning', message });
  }

  private publish(topic: string, payload: object, retain: boolean): boolean {
    return this.broker.session.publish(`${this.broker.prefix}/${topic}`, JSON.stringify(payload), { retain });
  }
}
