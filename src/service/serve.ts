import type { Config } from '../config/schema.js';
import { Daemon, type DaemonOptions } from '../control/daemon/daemon.js';
import { messageOf } from '../core/errors.js';
import { silentLogger } from '../core/logger.js';
import { appendQuietly } from '../runlog/recorder.js';
import { isLoopback } from '../transports/loopback.js';
import type { ServiceContext } from './context.js';
import { ExperimentHost } from './experiments.js';
import { createListener } from './http/app.js';
import { HttpServer } from './http/server.js';
import { Journal } from './journal.js';
import { serveMqttControl } from './mqtt-control.js';
import { SystemdNotifier } from './systemd.js';

/** Under systemd the unit's WatchdogSec takes its place. */
const MAX_SILENCE_MS = 120_000;

/** A daemon with what surrounds it in service: HTTP, requests over MQTT, reloading and systemd. */
export class Service {
  private reloads = Promise.resolve();

  private constructor(
    private readonly context: ServiceContext,
    private readonly server: HttpServer | undefined,
    private readonly systemd: SystemdNotifier,
  ) {}

  /** Call `serve` next. */
  static async open(config: Config, options: DaemonOptions = {}): Promise<Service> {
    const { logger = silentLogger, signal } = options;
    const systemd = new SystemdNotifier(logger);
    signal?.addEventListener('abort', () => systemd.stopping(), { once: true });
    const server = config.http.enabled ? await HttpServer.listen(config.http, logger) : undefined;
    const daemon = await Daemon.open(config, options).catch(async (error: unknown) => {
      await server?.close();
      throw error;
    });
    const context = {
      daemon,
      logger,
      journal: new Journal(daemon.log.records),
      experiments: new ExperimentHost(daemon, logger),
      isAlive: () => daemon.silentMs < (systemd.watchdogMs ?? MAX_SILENCE_MS),
    };
    return new Service(context, server, systemd);
  }

  get daemon(): Daemon {
    return this.context.daemon;
  }

  /** Of the dashboard. */
  get url(): string | undefined {
    return this.server?.url;
  }

  /** Runs until stopped or done, then closes everything. */
  async serve(): Promise<void> {
    const { context, daemon, systemd } = this;
    try {
      await this.takeRequests();
      systemd.ready(this.headline(), context.isAlive);
    } catch (error) {
      daemon.stop();
      await Promise.allSettled([daemon.serve(), this.server?.close()]);
      throw error;
    }
    try {
      await daemon.serve();
    } finally {
      systemd.stopping();
      await this.server?.close();
    }
  }

  /** A config that cannot be read or used is logged as a fault, and the old one runs on. */
  reload(read: () => Promise<Config>): Promise<void> {
    const { daemon, logger } = this.context;
    return (this.reloads = this.reloads.then(async () => {
      this.systemd.reloading();
      try {
        this.context.experiments.checkIdle();
        await daemon.reload(await read());
        logger.info({}, 'reloaded the config');
        this.systemd.reloaded(this.headline());
      } catch (error) {
        const cause = messageOf(error).replaceAll('\n', '; ');
        appendQuietly(daemon.log, { type: 'fault', source: 'reload', cause, recovery: 'keep the old config' });
        this.systemd.reloaded(`${this.headline()}; a new config was refused: ${cause}`);
      }
    }));
  }

  private async takeRequests(): Promise<void> {
    const { context, daemon, server } = this;
    if (daemon.broker && daemon.config.mqtt?.control) await serveMqttControl(daemon.broker, context);
    if (!server) return;
    const { settings, token, url } = server;
    server.listener = createListener(context, settings, token);
    context.logger.info({ url }, `dashboard at ${url}`);
    if (!isLoopback(settings.host) && !settings.certFile) {
      context.logger.warn({}, 'without http.certFile, the network can read the token and the hopping draws');
    }
  }

  private headline(): string {
    return `run ${this.daemon.log.runId}${this.url ? `, dashboard at ${this.url}` : ''}`;
  }
}
