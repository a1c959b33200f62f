import { readSync, writeSync } from 'node:fs';
import { isMainThread } from 'node:worker_threads';
import type { SerialPort } from 'serialport';
import { withDeadline, type Clock } from '../core/clock.js';
import { IrsdError, messageOf } from '../core/errors.js';
import { labelOf, type SerialAddress } from './address.js';
import type { Connector, Link, LinkHandlers } from './link.js';
import { usbAmong, usbBehind, type UsbDevice } from './usb.js';

const OPEN_TIMEOUT_MS = 5000;
const CLOSE_TIMEOUT_MS = 1000;
const FULL_BUFFER_RETRY_MS = 5;
const READ_BYTES = 4096;
const MAX_UNSENT_BYTES = 64 * 1024;

const ADVICE: [RegExp, string][] = [
  [/no such file|not found/i, 'no such port. "irsd board list" shows those that are there'],
  [/permission denied/i, 'permission denied. On Linux, join the dialout group and log in again'],
  [/lock|busy|access denied/i, 'another program has it open'],
  [/inappropriate ioctl|is a directory/i, 'it is not a serial port'],
];

const ignore = (): void => undefined;

interface Pump {
  write(bytes: Uint8Array): void;
  unsentBytes(): number;
}

interface PumpEnds {
  isOver(): boolean;
  onData(bytes: Uint8Array): void;
  lose(cause: unknown): void;
}

type UnixPort = Extract<NonNullable<SerialPort['port']>, { poller: unknown }>;

const wouldBlock = (error: unknown): boolean =>
  ['EAGAIN', 'EINTR'].includes((error as NodeJS.ErrnoException).code ?? '');

/**
 * Reads and writes the non-blocking descriptor itself. serialport's stream sends each call through the thread pool,
 * where it waits behind file writes, and after a hang-up it can spin on empty reads and never say so.
 */
function unixPump({ fd, poller }: UnixPort, clock: Clock, ends: PumpEnds): Pump {
  const buffer = Buffer.alloc(READ_BYTES);
  let unsent: Uint8Array = new Uint8Array();
  const attempt = (call: (descriptor: number) => number): number | undefined => {
    try {
      return ends.isOver() || fd === null ? undefined : call(fd);
    } catch (error) {
      if (!wouldBlock(error)) ends.lose(error);
      return undefined;
    }
  };
  const onReadable = (error: Error | null): void => {
    const count = attempt((descriptor) => readSync(descriptor, buffer));
    if (count) ends.onData(Buffer.from(buffer.subarray(0, count)));
    if (error || count === 0) ends.lose('it hung up');
    if (!ends.isOver()) poller.once('readable', onReadable);
  };
  const flush = (): void => {
    unsent = unsent.subarray(attempt((descriptor) => writeSync(descriptor, unsent)) ?? 0);
    if (unsent.length > 0 && !ends.isOver()) clock.after(FULL_BUFFER_RETRY_MS, flush);
  };
  poller.once('readable', onReadable);
  return {
    write(bytes) {
      const isWaiting = unsent.length > 0;
      unsent = Buffer.concat([unsent, bytes]);
      if (!isWaiting) flush();
    },
    unsentBytes: () => unsent.length,
  };
}

function streamPump(port: SerialPort, ends: PumpEnds): Pump {
  port.on('data', (bytes: Buffer) => ends.isOver() || ends.onData(bytes));
  return { write: (bytes) => void port.write(Buffer.from(bytes)), unsentBytes: () => port.writableLength };
}

function linkOver(port: SerialPort, label: string, handlers: LinkHandlers, clock: Clock): Link {
  let isOver = false;
  let closed: Promise<void> | undefined;
  const close = (): Promise<void> => {
    isOver = true;
    const deadline = { clock, timeoutMs: CLOSE_TIMEOUT_MS, failure: `${label} did not close` };
    // destroy() would keep the lock on the port.
    return (closed ??= withDeadline(new Promise((resolve) => port.close(resolve)), deadline).then(ignore, ignore));
  };
  const lose = (cause: unknown): void => {
    if (isOver) return;
    void close();
    handlers.onClose(new IrsdError('link', `${label} was lost: ${messageOf(cause ?? 'the port closed')}`));
  };
  port.on('error', lose).on('close', lose);
  const ends: PumpEnds = { isOver: () => isOver, onData: (bytes) => handlers.onData(bytes), lose };
  const pump = port.port && 'poller' in port.port ? unixPump(port.port, clock, ends) : streamPump(port, ends);
  return {
    write(bytes) {
      if (pump.unsentBytes() > MAX_UNSENT_BYTES) lose('it stopped taking data');
      if (!isOver) pump.write(bytes);
    },
    close,
  };
}

/** Has Linux cut an FTDI adapter's 16 ms wait before each answer to 1 ms. A port that cannot, such as a pty, still works. */
function askForLowLatency(port: SerialPort): Promise<unknown> | undefined {
  // set() writes every line, so DTR and RTS are given as opening left them.
  const flags = { dtr: true, rts: true, lowLatency: true };
  return process.platform === 'linux' ? new Promise((resolve) => port.set(flags, resolve)) : undefined;
}

async function openPort(port: SerialPort): Promise<Error | null> {
  const error = await new Promise<Error | null>((resolve) => port.open(resolve));
  if (!error) await askForLowLatency(port);
  return error;
}

async function usbOf(port: SerialPort, list: typeof SerialPort.list): Promise<UsbDevice | undefined> {
  const descriptor = port.port?.fd;
  if (process.platform === 'linux' && typeof descriptor === 'number') return usbBehind(descriptor);
  return usbAmong(await list().catch(() => []), port.path);
}

export function serialConnector(address: SerialAddress, clock: Clock): Connector {
  const label = labelOf(address);
  return {
    label,
    isPrivate: true,
    async open(handlers, signal) {
      // serialport polls on the main thread's loop, so data that arrived in a worker would abort the process.
      if (!isMainThread) throw new IrsdError('bad-input', `cannot open ${label} in a worker. Use the main thread`);
      const { SerialPort } = await import('serialport');
      // A new object each time, or writes to the closed port would be delivered now.
      // Without hupcl, closing leaves DTR up, so the next opening does not reset an Arduino and clear its cells.
      const port = new SerialPort({ path: address.path, baudRate: address.baud, hupcl: false, autoOpen: false });
      let usb: UsbDevice | undefined;
      const opened = openPort(port).then(async (failure) => {
        if (!failure) usb = await usbOf(port, () => SerialPort.list());
        return failure;
      });
      const deadline = { clock, timeoutMs: OPEN_TIMEOUT_MS, failure: `${label} did not open`, signal };
      const error = await withDeadline(opened, deadline).catch((late: unknown) => {
        void opened.then(() => port.close(ignore));
        throw late;
      });
      if (!error) return { ...linkOver(port, label, handlers, clock), usb };
      const cause = ADVICE.find(([symptom]) => symptom.test(error.message))?.[1] ?? error.message;
      throw new IrsdError('link', `cannot open ${label}: ${cause}`);
    },
  };
}
