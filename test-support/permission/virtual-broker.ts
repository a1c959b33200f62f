import { Emitter } from '../../src/core/emitter.js';
import type { MqttLinkEvent, MqttMessage } from '../../src/transports/mqtt-session.js';
import type { VirtualClock } from '../virtual-clock.js';

type Listener = (message: MqttMessage) => void;

/** One direction of a connection: in order, a little late, and able to stall. */
export class Pipe {
  private queue: { dueMs: number; deliver: () => void }[] = [];
  private holds = 0;

  constructor(
    private readonly clock: VirtualClock,
    private readonly latencyMs: number,
  ) {}

  carry(deliver: () => void) {
    this.queue.push({ dueMs: this.clock.monotonicMs() + this.latencyMs, deliver });
    this.clock.after(this.latencyMs, () => this.drain());
  }

  stall(durationMs: number) {
    this.holds++;
    this.clock.after(durationMs, () => --this.holds || this.drain());
  }

  clear() {
    this.queue = [];
  }

  private drain() {
    while (!this.holds && this.queue[0]?.dueMs <= this.clock.monotonicMs()) this.queue.shift()!.deliver();
  }
}

/** MQTT at QoS 0 on a virtual clock: exact topics, retained messages and a will. */
export class VirtualBroker {
  /** Stands for an access list or a size limit. */
  drops: (topic: string, payload: string) => boolean = () => false;
  private readonly retained = new Map<string, string>();
  private readonly clients = new Set<VirtualClient>();

  constructor(readonly clock: VirtualClock) {}

  connect(latencyMs: number, will?: { topic: string; payload: string }) {
    const client = new VirtualClient(this, latencyMs, will);
    this.clients.add(client);
    return client;
  }

  route(topic: string, payload: string, retain: boolean) {
    if (this.drops(topic, payload)) return;
    if (retain) this.retained.set(topic, payload);
    for (const client of this.clients) client.offer(topic, payload, false);
  }

  replay(client: VirtualClient, topic: string) {
    if (this.retained.has(topic)) client.offer(topic, this.retained.get(topic)!, true);
  }
}

/** What irsd uses of an MqttSession. */
export class VirtualClient {
  readonly linkEvents = new Emitter<MqttLinkEvent>();
  readonly label = 'mqtt://127.0.0.1:1';
  readonly isPrivate = true;
  readonly up: Pipe;
  readonly down: Pipe;
  connected = true;
  /** The connection has gone, whether or not the client has noticed. */
  private isCut = false;
  private readonly listeners = new Map<string, Set<Listener>>();
  private readonly granted = new Set<string>();

  constructor(
    private readonly broker: VirtualBroker,
    latencyMs: number,
    private readonly will?: { topic: string; payload: string },
  ) {
    [this.up, this.down] = [new Pipe(broker.clock, latencyMs), new Pipe(broker.clock, latencyMs)];
  }

  publish(topic: string, payload: string, { retain = false } = {}) {
    if (this.connected && !this.isCut) this.up.carry(() => this.broker.route(topic, payload, retain));
    return this.connected;
  }

  async subscribe(topic: string, listener: Listener) {
    this.listeners.set(topic, (this.listeners.get(topic) ?? new Set()).add(listener));
    if (this.connected) {
      await new Promise<void>((resolve) => {
        this.broker.clock.after(3000, resolve);
        this.up.carry(() => this.grant([topic], resolve));
      });
    }
    return () => void this.listeners.get(topic)?.delete(listener);
  }

  offer(topic: string, payload: string, retained: boolean) {
    if (!this.granted.has(topic)) return;
    const message = { payload: Buffer.from(payload), retained };
    this.down.carry(() => this.listeners.get(topic)?.forEach((listener) => listener(message)));
  }

  /** Loses whatever is on its way, and comes back later. */
  drop(durationMs: number) {
    if (!this.connected || this.isCut) return;
    this.isCut = true;
    this.granted.clear();
    this.up.clear();
    this.down.clear();
    if (this.will) this.broker.route(this.will.topic, this.will.payload, true);
    this.down.carry(() => this.setConnected({ connected: false, cause: 'the connection closed' }));
    this.broker.clock.after(durationMs, () => {
      this.up.clear();
      this.up.carry(() => this.grant([...this.listeners.keys()], () => this.setConnected({ connected: true })));
    });
  }

  async close() {
    this.connected = false;
    this.listeners.clear();
  }

  private grant(topics: string[], acknowledge: () => void) {
    for (const topic of topics) {
      this.granted.add(topic);
      this.broker.replay(this, topic);
    }
    this.down.carry(acknowledge);
  }

  private setConnected(event: MqttLinkEvent) {
    this.connected = event.connected;
    this.isCut &&= !event.connected;
    this.linkEvents.emit(event);
  }
}
