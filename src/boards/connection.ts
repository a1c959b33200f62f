import { abortReason, throwIfAborted } from '../core/clock.js';
import { hasCode, IrsdError } from '../core/errors.js';
import type { Connector, Link } from '../transports/link.js';
import type { Greeting, Protocol } from './driver.js';
import { PatternLost, Wire, type WireOptions } from './wire.js';

/** Opening a port resets an Arduino, which is then deaf for up to 2 s. */
const BOOT_TIMEOUT_MS = 3000;
const MAX_REBOOTS_WHILE_GREETING = 10;

export interface ConnectionOptions<P> extends Omit<WireOptions, 'label'> {
  connector: Connector;
  start(wire: Wire): P;
}

interface Introduction {
  greeting: Greeting;
  details?: Partial<Greeting>;
}

/** A link with a protocol running on it. It is never reused once the link is lost. */
export class Connection<P extends Protocol = Protocol> {
  readonly wire: Wire;
  readonly protocol: P;
  /** Why the link is gone, once it is. */
  loss: Error | undefined;
  private link: Link | undefined;

  private constructor(private readonly options: ConnectionOptions<P>) {
    this.wire = new Wire((bytes) => this.link?.write(bytes), { ...options, label: options.connector.label });
    this.protocol = options.start(this.wire);
  }

  static async open<P extends Protocol>(options: ConnectionOptions<P>, signal?: AbortSignal): Promise<Connection<P>> {
    throwIfAborted(signal);
    const connection = new Connection(options);
    connection.link = await options.connector.open(
      {
        onData: (bytes) => {
          if (!connection.loss) connection.protocol.receive(bytes);
        },
        onClose: (cause) => connection.lose(cause),
      },
      signal,
    );
    return connection;
  }

  get usb(): Link['usb'] {
    return this.link?.usb;
  }

  /** One try. */
  async resynchronise(): Promise<Introduction> {
    if (!this.loss) this.wire.calm();
    return { greeting: await this.protocol.greet(), details: await this.protocol.describe?.() };
  }

  /** Greets until a board that may be booting answers. */
  async awaitGreeting(signal?: AbortSignal): Promise<Introduction> {
    const onAbort = (): void => signal && this.lose(abortReason(signal));
    signal?.addEventListener('abort', onAbort);
    const { clock } = this.options;
    const startMs = clock.monotonicMs();
    try {
      for (let reboots = 0; ;) {
        try {
          throwIfAborted(signal);
          return await this.resynchronise();
        } catch (error) {
          if (error instanceof PatternLost && ++reboots < MAX_REBOOTS_WHILE_GREETING) continue;
          if (!hasCode(error, 'timeout')) throw error;
          if (clock.monotonicMs() - startMs < BOOT_TIMEOUT_MS) continue;
          const advice = 'Check the driver, the power and the baud rate, and that any bridge is running';
          throw new IrsdError('timeout', `${this.wire.label} did not answer a greeting. ${advice}`);
        }
      }
    } finally {
      signal?.removeEventListener('abort', onAbort);
    }
  }

  async close(): Promise<void> {
    const { link } = this;
    this.link = undefined;
    this.lose(new IrsdError('stopped', `${this.wire.label} was closed`));
    await link?.close();
  }

  private lose(cause: Error): void {
    this.loss ??= cause;
    this.wire.disturb(this.loss);
  }
}
