import { execFile } from 'node:child_process';
import type { Logger } from '../core/logger.js';

const NOTIFY_TIMEOUT_MS = 2000;
const PINGS_PER_PERIOD = 4;

/** Tells systemd how the process is doing. Outside a unit of Type=notify it does nothing. */
export class SystemdNotifier {
  /** The unit's WatchdogSec, if it has one. */
  readonly watchdogMs: number | undefined;
  private queue = Promise.resolve();
  private pings: NodeJS.Timeout | undefined;
  private hasStopped = false;

  constructor(private readonly logger: Logger) {
    const { WATCHDOG_USEC, WATCHDOG_PID = String(process.pid) } = process.env;
    this.watchdogMs = (Number(WATCHDOG_PID) === process.pid && Number(WATCHDOG_USEC) / 1000) || undefined;
  }

  /** From now on, pings the watchdog whenever `isAlive` holds. */
  ready(status: string, isAlive: () => boolean = () => true): void {
    if (this.hasStopped) return;
    this.send('READY=1', statusField(status));
    if (this.watchdogMs === undefined) return;
    this.pings = setInterval(() => isAlive() && this.send('WATCHDOG=1'), this.watchdogMs / PINGS_PER_PERIOD).unref();
  }

  reloading(): void {
    if (!this.hasStopped) this.send('RELOADING=1');
  }

  reloaded(status: string): void {
    if (!this.hasStopped) this.send('READY=1', statusField(status));
  }

  stopping(): void {
    if (this.hasStopped) return;
    this.hasStopped = true;
    clearInterval(this.pings);
    this.send('STOPPING=1');
  }

  /** Node has no Unix datagram sockets, so systemd's own tool sends each message, one after the other. */
  private send(...fields: string[]): void {
    if (!process.env.NOTIFY_SOCKET) return;
    const notify = (resolve: () => void): void =>
      void execFile('systemd-notify', fields, { timeout: NOTIFY_TIMEOUT_MS }, (error) => {
        if (error) this.logger.warn({ fields }, `could not tell systemd ${fields[0]}: ${error.message.trim()}`);
        resolve();
      });
    this.queue = this.queue.then(() => new Promise(notify));
  }
}

/** A line break would start another field. */
function statusField(status: string): string {
  return `STATUS=${status.replace(/\p{Cc}+/gu, ' ')}`;
}
