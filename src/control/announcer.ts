import { VERSION } from '../core/version.js';
import { parseJsonObject } from '../formats/json-lines.js';
import { MqttSession } from '../transports/mqtt-session.js';
import type { MqttSettings } from '../transports/mqtt-settings.js';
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

function leftoverDesign(payload: Buffer): object | undefined {
  const design = parseJsonObject(payload.toString());
  return design?.transmit ? design : undefined;
}

/** Keeps the `status`, `design`, `hop` and `pilot` topics true, across outages of the broker. */
export class Announcer {
  private lastStatus = '';

  constructor(
    private readonly broker: Broker,
    private readonly transmitter: Transmitter,
    /** What `status` says beside its state. */
    private readonly details: () => object,
  ) {}

  async start(): Promise<void> {
    const { session, prefix } = this.broker;
    this.transmitter.messages.subscribe(({ topic, payload }) => this.publish(topic, payload, topic === 'design'));
    session.linkEvents.subscribe(({ connected }) => connected && this.restore());
    // The design that an earlier run left on the broker must not pass for ours once we are online.
    const unsubscribe = await session.subscribe(`${prefix}/design`, ({ payload, retained }) => {
      const leftover = retained && !this.transmitter.design && leftoverDesign(payload);
      if (leftover) this.publish('design', { ...leftover, transmit: false, withdrawn: 'irsd has restarted' }, true);
    });
    const stopWaiting = this.transmitter.certificates.subscribe(() => {
      unsubscribe();
      stopWaiting();
    });
    this.update();
  }

  /** Publishes the status if it has changed. */
  update(state: 'online' | 'offline' = 'online'): void {
    const status = { state, version: VERSION, certificate: this.transmitter.certificate, ...this.details() };
    const text = JSON.stringify(status);
    if (text !== this.lastStatus && this.publish('status', status, true)) this.lastStatus = text;
  }

  /** Publishes both topics afresh. */
  restore(): void {
    const design = this.transmitter.published;
    if (design) this.publish('design', design, true);
    this.lastStatus = '';
    this.update();
  }

  private publish(topic: string, payload: object, retain: boolean): boolean {
    return this.broker.session.publish(`${this.broker.prefix}/${topic}`, JSON.stringify(payload), { retain });
  }
}
