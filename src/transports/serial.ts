import type { SerialPort } from 'serialport';
import { withDeadline, type Clock } from '../core/clock.js';
import { IrsdError, messageOf } from '../core/errors.js';
import { labelOf, type SerialAddress } from './address.js';
import type { Connector, Link, LinkHandlers } from './link.js';

const OPEN_TIMEOUT_MS = 5000;
const CLOSE_TIMEOUT_MS = 1000;
const HANG_UP_CHECK_MS = 250;
const MAX_UNSENT_BYTES = 64 * 1024;

const ADVICE: [RegExp, string][] = [
  [/no such file|not found/i, 'no such port. "irsd board list" shows those that are there'],
  [/permission denied/i, 'permission denied. On Linux, join the dialout group and log in again'],
  [/lock|busy|access denied/i, 'another program has it open'],
  [/inappropriate ioctl|is a directory/i, 'it is not a serial port'],
];

function linkOver(port: SerialPort, label: string, handlers: LinkHandlers, clock: Clock): Link {
  let closed: Promise<void> | undefined;
  let cancelCheck: (() => void) | undefined;
  const close = (): Promise<void> => {
    cancelCheck?.();
    // destroy() would keep the lock on the port.
    closed ??= withDeadline(new Promise((resolve) => port.close(resolve)), {
      clock,
      timeoutMs: CLOSE_TIMEOUT_MS,
      failure: `${label} did not close`,
    }).then(ignore, ignore);
    return closed;
  };
  const lose = (cause: unknown): void => {
    if (closed) return;
    void close();
    handlers.onClose(new IrsdError('link', `${label} was lost: ${messageOf(cause ?? 'the port closed')}`));
  };
  // After a hang-up the reader can spin on empty reads and never say so, but every ioctl then fails.
  const checkForHangUp = (): void => {
    if (!closed)
      cancelCheck = clock.after(HANG_UP_CHECK_MS, () => void port.port?.getBaudRate().then(checkForHangUp, lose));
  };
  if (process.platform === 'linux') checkForHangUp();
  port.on('error', lose).on('close', lose);
  port.on('data', (bytes: Buffer) => {
    if (!closed) handlers.onData(bytes);
  });
  return {
    write(bytes) {
      if (port.writableLength > MAX_UNSENT_BYTES) lose('it stopped taking data');
      if (!closed) port.write(Buffer.from(bytes));
    },
    close,
  };
}

const ignore = (): void => undefined;

/** Use it on the main thread only: data that arrives in a worker aborts the process. */
export function serialConnector(address: SerialAddress, clock: Clock): Connector {
  const label = labelOf(address);
  return {
    label,
    isPrivate: true,
    async open(handlers, signal) {
      const { SerialPort } = await import('serialport');
      // A new object each time, or writes to the closed port would be delivered now.
      // Without hupcl, closing leaves DTR up, so the next opening does not reset an Arduino and clear its cells.
      const port = new SerialPort({ path: address.path, baudRate: address.baud, hupcl: false, autoOpen: false });
      const opened = new Promise<Error | null>((resolve) => port.open(resolve));
      const deadline = { clock, timeoutMs: OPEN_TIMEOUT_MS, failure: `${label} did not open`, signal };
      const error = await withDeadline(opened, deadline).catch((late: unknown) => {
        void opened.then(() => port.close(ignore));
        throw late;
      });
      if (!error) return linkOver(port, label, handlers, clock);
      const cause = ADVICE.find(([symptom]) => symptom.test(error.message))?.[1] ?? error.message;
      throw new IrsdError('link', `cannot open ${label}: ${cause}`);
    },
  };
}
