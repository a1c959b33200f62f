import { sleep, type Clock } from '../../core/clock.js';
import { IrsdError } from '../../core/errors.js';
import { VERSION } from '../../core/version.js';
import { parseJsonObject } from '../../formats/json.js';
import { withBandAxis } from '../../model/band.js';
import { appendQuietly, type Recorder } from '../../runlog/recorder.js';
import type { MqttSession } from '../../transports/mqtt-session.js';
import { DesignTopic, ECHO_MS } from './design-topic.js';
import type { Delivery, Permit, PublishedDesign, Transmitter, TransmitterMessage } from './transmitter.js';

/** Long enough for a short withdrawal to follow a lost one. */
const CONFIRM_MS = 2 * ECHO_MS;
const CONFIRM_POLL_MS = 2;
const DEAF_MS = 250;
const TOPICS = ['design', 'v2/design'] as const;
type TopicName = (typeof TOPICS)[number];

export interface Broker {
  session: MqttSession;
  prefix: string;
}

/** All that an older transmitter learns of a design that it could not send. */
const NEEDS_V2 = { transmit: false, withdrawn: 'the design is on v2/design, since it has noise or a band' };

/** Keeps the transmitter's topics and `status` true, across outages of the broker and other runs' ends. */
export class Announcer implements Delivery {
  private readonly topics: Record<TopicName, DesignTopic>;
  private current: TopicName | undefined;
  private lastStatus = '';
  /** False until all the designs are out, since `online` must follow them. */
  private isRestored = false;
  /** False while another run rightly uses the same topics, and after the end. */
  private ownsTopics = true;
  private rivalId: unknown;
  private permits: { unansweredSinceMs?: number; haveEchoed?: boolean } = {};
  /** Waits for its design's echo, which shows that irsd has heard every channel that came before. */
  private heldPermit: Permit | undefined;
  private reportedProblem: string | undefined;

  constructor(
    private readonly broker: Broker,
    private readonly transmitter: Transmitter,
    private readonly log: Recorder & { runId: string },
    private readonly clock: Clock,
    /** What `status` says beside its state. */
    private readonly details: () => object,
  ) {
    const topic = (name: TopicName): DesignTopic =>
      new DesignTopic(
        (text) => this.ownsTopics && this.publish(name, text, true),
        clock,
        () => this.reportProblem(),
      );
    this.topics = { design: topic('design'), 'v2/design': topic('v2/design') };
  }

  get failure(): string | undefined {
    const { session, prefix } = this.broker;
    if (!session.connected) return `there is no link to the broker at ${session.label}`;
    if (this.current && this.topics[this.current].undelivered) return this.undelivered(`${prefix}/${this.current}`);
    return this.permits.haveEchoed && this.permitsAreLost ? `the link to ${session.label} has stalled` : undefined;
  }

  /** Also what does not stop a transmitter that knows no permits. */
  get problem(): string | undefined {
    const { session, prefix } = this.broker;
    const lost = TOPICS.find((name) => this.topics[name].undelivered) ?? (this.permitsAreLost ? 'permit' : undefined);
    return session.connected && lost ? (this.failure ?? this.undelivered(`${prefix}/${lost}`)) : undefined;
  }

  async start(): Promise<void> {
    const { session, prefix } = this.broker;
    this.transmitter.delivery = this;
    this.transmitter.messages.subscribe((message) => this.send(message));
    const listen = (name: TopicName): Promise<unknown> =>
      session.subscribe(`${prefix}/${name}`, (message) => {
        const topic = this.topics[name];
        if (topic.hear(message) && message.retained && this.isRestored && !topic.isUsed) topic.restore();
        this.releasePermit();
      });
    // An access list that predates these two topics shows in their missing echoes, and must not stop a start.
    await Promise.all([
      listen('design'),
      listen('v2/design').catch(() => undefined),
      session.subscribe(`${prefix}/permit`, () => (this.permits = { haveEchoed: true })).catch(() => undefined),
    ]);
    // The broker answers in order, so after this any retained design is known, and is withdrawn before we are online.
    await session.subscribe(`${prefix}/status`, ({ payload, retained }) => retained || this.onStatus(payload));
    session.linkEvents.subscribe(({ connected }) => {
      this.permits = {};
      if (connected) this.restore();
      else for (const name of TOPICS) this.topics[name].onLinkLost();
      this.transmitter.review();
    });
    this.restore();
  }

  async silence(signal?: AbortSignal): Promise<number> {
    const endMs = this.clock.monotonicMs() + CONFIRM_MS;
    for (;;) {
      const since = TOPICS.map((name) => this.topics[name].silentSinceMs);
      if (since.every((timeMs) => timeMs !== undefined)) return Math.max(...since);
      if (this.clock.monotonicMs() >= endMs) break;
      await sleep(this.clock, CONFIRM_POLL_MS, signal);
    }
    // Another run may have spoken last.
    this.restore();
    throw new IrsdError(
      'link',
      `the broker has not confirmed that the design is withdrawn, so Bob's surface stays as it is: ` +
        (this.problem ?? this.failure ?? 'another program publishes designs under the same prefix'),
    );
  }

  /** Publishes the status if it has changed. */
  update(): void {
    const isStuck = TOPICS.some((name) => this.topics[name].isStuck);
    if (!this.ownsTopics || (isStuck && !this.problem)) return;
    // Only `offline` can silence an older transmitter whose design cannot be withdrawn.
    this.publishStatus(isStuck ? 'offline' : 'online');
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
    for (const name of TOPICS) this.topics[name].close();
    this.publishStatus('offline');
  }

  private get permitsAreLost(): boolean {
    return this.clock.monotonicMs() - (this.permits.unansweredSinceMs ?? Infinity) > ECHO_MS;
  }

  private undelivered(topic: string): string {
    const advice = 'Check the link, its size limit, and that its access list lets irsd write and read that topic';
    return `the broker does not deliver ${topic}. ${advice}`;
  }

  private send({ topic, payload }: TransmitterMessage): void {
    if (topic === 'design') return this.sendDesign(payload);
    if (topic === 'permit') return this.sendPermit(payload);
    this.publish(topic, JSON.stringify(withBandAxis(payload, 'frequenciesHz' in payload ? payload : {})), false);
  }

  /** While irsd hears nothing from the broker it may miss a new channel, so it then grants no more time. */
  private sendPermit(permit: Permit): void {
    const nowMs = this.clock.monotonicMs();
    const isConfirmed = this.current !== undefined && this.topics[this.current].isConfirmed;
    this.heldPermit = isConfirmed ? undefined : permit;
    if (!isConfirmed) return;
    const { unansweredSinceMs = nowMs } = this.permits;
    const isDeaf = nowMs - unansweredSinceMs > DEAF_MS;
    if (isDeaf && !this.permitsAreLost) return;
    if (!this.publish('permit', JSON.stringify(isDeaf ? { ...permit, validForMs: 0 } : permit), false)) return;
    this.permits.unansweredSinceMs = unansweredSinceMs;
    this.reportProblem();
  }

  private releasePermit(): void {
    if (!this.heldPermit) return;
    const [{ design, validForMs, issuedMs }, nowMs] = [this.heldPermit, Math.floor(this.clock.monotonicMs())];
    this.sendPermit({ design, validForMs: Math.max(0, validForMs - (nowMs - issuedMs)), issuedMs: nowMs });
  }

  private sendDesign(design: PublishedDesign): void {
    const isWide = !!design.frequenciesHz || [design, ...(design.mix ?? [])].some(({ noise }) => noise);
    const [name, before] = [isWide ? 'v2/design' : 'design', this.current] as const;
    [this.current, this.heldPermit] = [name, undefined];
    if (name !== before && isWide) this.topics.design.set(NEEDS_V2);
    else if (name !== before && before) this.topics[before].set({ transmit: false, withdrawn: 'see design' });
    this.topics[name].set(withBandAxis(design, design));
  }

  /** Publishes the retained topics afresh. Another run's design must not pass for ours once we are online. */
  private restore(): void {
    if (!this.ownsTopics) return;
    this.isRestored = false;
    for (const name of TOPICS) this.topics[name].restore();
    [this.lastStatus, this.isRestored] = ['', true];
    this.update();
  }

  private reportProblem(): void {
    const { problem } = this;
    if (problem && problem !== this.reportedProblem && this.ownsTopics) {
      appendQuietly(this.log, { type: 'fault', source: 'broker', cause: problem, recovery: 'try again' });
    }
    // A broker that hangs up on a large message would otherwise be reported at each reconnection.
    if (this.broker.session.connected) this.reportedProblem = problem;
    if (this.isRestored) this.update();
  }

  /** A second daemon that failed to start says `offline`, and so does the late will of a run that lost power. */
  private onStatus(payload: Buffer): void {
    const { state, runId } = parseJsonObject(payload.toString()) ?? {};
    if (runId === this.log.runId) return;
    if (state === 'offline') return this.restore();
    if (!this.ownsTopics || state !== 'online' || runId === this.rivalId) return;
    this.rivalId = runId;
    const message = `another irsd also publishes under ${this.broker.prefix}. Stop it, or give each its own mqtt.prefix`;
    appendQuietly(this.log, { type: 'warning', message });
  }

  private publishStatus(state: 'online' | 'offline'): void {
    const { certificate } = this.transmitter;
    const status = { state, version: VERSION, certificate, runId: this.log.runId, ...this.details() };
    const text = JSON.stringify({ ...status, brokerProblem: this.problem });
    if (text !== this.lastStatus && this.publish('status', text, true)) this.lastStatus = text;
  }

  private publish(topic: string, text: string, retain: boolean): boolean {
    const { session, prefix } = this.broker;
    // Before the subscriptions are back, a message would have no echo.
    return session.connected && session.publish(`${prefix}/${topic}`, text, { retain });
  }
}
