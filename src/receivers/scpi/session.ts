import { IrsdError, messageOf } from '../../core/errors.js';
import type { Connector, Link } from '../../transports/link.js';
import { ResponseReader, type Response } from './responses.js';

export const textOf = ({ bytes }: Response): string => bytes.toString('latin1').trim();

/** Maker, model, serial number and version. No trace, error or status starts with a letter. */
const isIdentity = (response: Response): boolean => !response.isBlock && /^"?[a-z][^,]*,/i.test(textOf(response));

/**
 * One connection to an instrument. SCPI's answers do not name their queries, so after anything unexpected the session
 * is broken for good, and a late answer dies with it. Its waits end when it is closed: the caller keeps the deadline.
 */
export class ScpiSession {
  /** For messages. */
  lastCommand: string | undefined;
  private link: Link | undefined;
  private failure: Error | undefined;
  private awaited: { resolve(response: Response): void; reject(error: Error): void } | undefined;
  private identity: Buffer | undefined;
  private readonly opening = new AbortController();
  private readonly reader = new ResponseReader((response) => this.onResponse(response));

  constructor(private readonly connector: Connector) {}

  get isUsable(): boolean {
    return !this.failure && !this.reader.isMidResponse;
  }

  async open(): Promise<void> {
    const handlers = { onData: (bytes: Uint8Array) => this.onData(bytes), onClose: (cause: Error) => this.fail(cause) };
    this.link = await this.connector.open(handlers, this.opening.signal);
    if (this.failure) await this.link.close();
    await this.ask('*IDN?');
    this.send('*CLS');
  }

  send(command: string): void {
    if (this.failure) throw this.failure;
    this.lastCommand = command;
    this.link?.write(Buffer.from(`${command}\n`));
  }

  ask(query: string): Promise<Response> {
    return new Promise((resolve, reject) => {
      this.send(query);
      this.awaited = { resolve, reject };
    });
  }

  async close(): Promise<void> {
    this.fail(new IrsdError('link', `the connection to ${this.connector.label} is closed`));
    this.opening.abort();
    await this.link?.close();
  }

  private onData(bytes: Uint8Array): void {
    try {
      if (!this.failure) this.reader.push(bytes);
    } catch (error) {
      this.fail(new IrsdError('receiver', `${this.connector.label} sent ${messageOf(error)}`));
    }
  }

  private onResponse(response: Response): void {
    // A serial or GPIB gateway hands the last connection's late answers to this one. They precede the identity.
    if (!this.identity && !isIdentity(response)) return;
    const { awaited } = this;
    const awaitsIdentity = awaited && /\*IDN\?/i.test(this.lastCommand ?? '');
    // Or the late answer was itself the identity, and this is ours.
    if (this.identity?.equals(response.bytes) && !awaitsIdentity) return;
    if (!awaited) throw new IrsdError('receiver', 'an answer that was not asked for');
    this.identity ??= response.bytes;
    this.awaited = undefined;
    awaited.resolve(response);
  }

  private fail(cause: Error): void {
    this.failure ??= cause;
    this.awaited?.reject(this.failure);
    this.awaited = undefined;
  }
}
