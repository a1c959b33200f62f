import { sleep, type Clock } from '../core/clock.js';
import { hasCode, messageOf } from '../core/errors.js';
import type { Logger } from '../core/logger.js';
import type { Connector, Link } from './link.js';

const REOPEN_MS = 200;

export interface RelayOptions {
  clock: Clock;
  logger: Logger;
  /** Keep trying if an end is missing at the start, instead of failing. */
  patient?: boolean;
  /** Stops the starting. A running relay is ended with `close()`. */
  signal?: AbortSignal;
}

export interface Relay {
  close(): Promise<void>;
}

/** One end of a relay, reopened whenever it is lost. What is written meanwhile is dropped, never kept for later. */
class End {
  onData: (bytes: Uint8Array) => void = () => undefined;
  private link: Link | undefined;
  private reopening: Promise<void> | undefined;
  private readonly closing = new AbortController();

  constructor(
    private readonly connector: Connector,
    private readonly options: RelayOptions,
  ) {}

  start(): Promise<void> {
    const { patient, signal } = this.options;
    return patient ? this.persist(signal) : this.open(signal);
  }

  write(bytes: Uint8Array): void {
    this.link?.write(bytes);
  }

  async close(): Promise<void> {
    this.closing.abort();
    await this.reopening;
    await this.link?.close();
    await this.connector.release?.();
  }

  private async open(signal?: AbortSignal): Promise<void> {
    const onClose = (cause: Error): void => {
      this.reopening = this.reopen(cause).catch((error: unknown) => {
        if (!hasCode(error, 'stopped')) this.options.logger.error({}, messageOf(error));
      });
    };
    this.link = await this.connector.open({ onData: (bytes) => this.onData(bytes), onClose }, signal);
  }

  private async reopen(cause: Error): Promise<void> {
    const { link, connector } = this;
    const { clock, logger } = this.options;
    this.link = undefined;
    logger.warn({ link: connector.label }, cause.message);
    await link?.close();
    await sleep(clock, REOPEN_MS, this.closing.signal);
    await this.persist(this.closing.signal);
    logger.info({ link: connector.label }, `${connector.label} is back`);
  }

  private async persist(signal?: AbortSignal): Promise<void> {
    for (let lastCause = ''; ; await sleep(this.options.clock, REOPEN_MS, signal)) {
      try {
        return await this.open(signal);
      } catch (error) {
        if (!hasCode(error, 'link', 'timeout')) throw error;
        if (error.message !== lastCause) this.options.logger.warn({ link: this.connector.label }, error.message);
        lastCause = error.message;
      }
    }
  }
}

/** Copies bytes both ways, in order and without knowing their protocol, for as long as both ends are there. */
export async function startRelay(first: Connector, second: Connector, options: RelayOptions): Promise<Relay> {
  const ends = [new End(first, options), new End(second, options)];
  ends[0].onData = (bytes) => ends[1].write(bytes);
  ends[1].onData = (bytes) => ends[0].write(bytes);
  const close = async (): Promise<void> => void (await Promise.all(ends.map((end) => end.close())));
  try {
    for (const end of ends) await end.start();
  } catch (error) {
    await close();
    throw error;
  }
  return { close };
}
