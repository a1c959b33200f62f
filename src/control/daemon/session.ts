import type { Config } from '../../config/schema.js';
import type { Clock } from '../../core/clock.js';
import { messageOf } from '../../core/errors.js';
import type { Logger } from '../../core/logger.js';
import { appendQuietly } from '../../runlog/recorder.js';
import type { EventOf, RunRecord } from '../../runlog/records.js';
import { RunLog } from '../../runlog/writer.js';
import { MqttSession } from '../../transports/mqtt-session.js';
import type { MqttSettings } from '../../transports/mqtt-settings.js';
import { ChannelHistory } from '../sources/history.js';
import { Announcer, type Broker } from '../permit/announcer.js';
import { ComputeWorker } from '../compute/compute-worker.js';
import { Transmitter } from '../permit/transmitter.js';

export interface SessionOptions {
  clock: Clock;
  logger: Logger;
  signal?: AbortSignal;
  /** What the `status` topic says beside its state. */
  statusDetails: () => object;
  connectBroker?: typeof connectOverMqtt;
}

/** Repeats for the operator what went wrong. Boards tell of their own state. */
function tellOperator(logger: Logger, record: RunRecord): void {
  if (record.type === 'warning') logger.warn(record, record.message);
  if (record.type === 'fault') logger.warn(record, `${record.source}: ${record.cause} (next: ${record.recovery})`);
}

/** Connects with the will that tells the transmitter of a crash. */
async function connectOverMqtt({ prefix, ...access }: MqttSettings, signal?: AbortSignal): Promise<Broker> {
  const will = { topic: `${prefix}/status`, payload: JSON.stringify({ state: 'offline' }) };
  return { session: await MqttSession.connect({ ...access, will }, signal), prefix };
}

/** What lasts for a whole run, across reloads: the log, the worker, the broker and what the transmitter knows. */
export class Session {
  readonly transmitter: Transmitter;
  readonly history: ChannelHistory;
  readonly worker = new ComputeWorker();
  /** Started only if a design must be scored again. */
  readonly spareWorker = new ComputeWorker();
  private announcer: Announcer | undefined;

  private constructor(
    readonly log: RunLog,
    readonly broker: Broker | undefined,
    private readonly clock: Clock,
  ) {
    this.transmitter = new Transmitter(clock);
    this.history = new ChannelHistory(clock);
  }

  static async open(config: Config, options: SessionOptions): Promise<Session> {
    const { clock, logger, signal, statusDetails, connectBroker = connectOverMqtt } = options;
    const broker = config.mqtt && (await connectBroker(config.mqtt, signal));
    let session: Session | undefined;
    try {
      session = new Session(
        new RunLog({
          runs: config.runs,
          config,
          clock,
          rotateBytes: config.rotateMb * 2 ** 20,
          retention: config.retention,
        }),
        broker,
        clock,
      );
      await session.connect(logger, statusDetails);
      return session;
    } catch (error) {
      await (session ? session.close({ reason: 'failed', cause: messageOf(error) }) : broker?.session.close());
      throw error;
    }
  }

  /** What the broker fails to deliver. */
  get brokerProblem(): string | undefined {
    return this.announcer?.problem;
  }

  publishStatus(): void {
    this.announcer?.update();
  }

  /** For a task whose own runs use the same topics. */
  lendTopics<T>(task: () => Promise<T>): Promise<T> {
    return this.announcer ? this.announcer.lend(task) : task();
  }

  async close(outcome: Omit<EventOf<'stop'>, 'type'>): Promise<void> {
    this.transmitter.unwatch();
    this.announcer?.close();
    this.announcer = undefined;
    try {
      this.log.close(outcome);
    } catch (error) {
      // The failure that ended the run is the one to report.
      if (outcome.reason !== 'failed') throw error;
    } finally {
      await Promise.all([this.worker.close(), this.spareWorker.close(), this.broker?.session.close()]);
    }
  }

  private async connect(logger: Logger, statusDetails: () => object): Promise<void> {
    const { log, broker, transmitter } = this;
    log.records.subscribe((record) => tellOperator(logger, record));
    transmitter.certificates.subscribe((certificate) => {
      appendQuietly(log, { type: 'certificate', ...certificate });
      this.publishStatus();
    });
    if (!broker) return;
    let connected = true;
    broker.session.linkEvents.subscribe((event) => {
      if (connected && !event.connected) {
        appendQuietly(log, { type: 'fault', source: 'broker', cause: event.cause, recovery: 'reconnect' });
      }
      connected = event.connected;
    });
    this.announcer = new Announcer(broker, transmitter, log, this.clock, statusDetails);
    await this.announcer.start();
  }
}
