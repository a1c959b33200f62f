// Which USB device is behind a serial port. A port's name does not say: names are dealt again after a reset.
import { fstatSync, readdirSync, readFileSync, realpathSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import type { SerialPort } from 'serialport';

export interface UsbDevice {
  /** Vendor and product, as in 0403:6015. */
  id: string;
  /** Absent if it has none, or shares it with another device that is plugged in, as cheap adapters do. */
  serialNumber?: string;
  /** Where it is plugged in. */
  socket?: string;
  /** Which of the device's ports, if the system tells. */
  channel?: string;
}

type ListedPort = Awaited<ReturnType<typeof SerialPort.list>>[number];

export function describeUsb(device: UsbDevice | undefined): string {
  if (!device) return 'a port that is not USB';
  const { id, serialNumber, socket, channel } = device;
  const which = serialNumber ? `with serial number ${serialNumber}` : `in socket ${socket ?? 'unknown'}`;
  return `USB device ${id} ${which}${Number(channel) > 0 ? `, port ${channel}` : ''}`;
}

/** By its serial number wherever it is plugged in, and by its socket if it has none to trust. */
export function isSameUsb(first: UsbDevice | undefined, second: UsbDevice | undefined): boolean {
  if (!first || !second) return first === second;
  if (first.id !== second.id || first.channel !== second.channel) return false;
  if (first.serialNumber && second.serialNumber) return first.serialNumber === second.serialNumber;
  return first.socket === second.socket;
}

function orNothing<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

const attribute = (folder: string, name: string): string | undefined =>
  orNothing(() => readFileSync(join(folder, name), 'utf8').trim()) || undefined;

const idAt = (folder: string): string => `${attribute(folder, 'idVendor')}:${attribute(folder, 'idProduct')}`;

/** Asks Linux about the open descriptor, since the path may already lead to another device. */
export function usbBehind(descriptor: number, sysfs = '/sys'): UsbDevice | undefined {
  const { rdev } = fstatSync(descriptor);
  const number = `${(rdev >>> 8) & 0xfff}:${(rdev & 0xff) | ((rdev >>> 12) & 0xfff00)}`;
  let folder = orNothing(() => realpathSync(join(sysfs, 'dev/char', number)));
  let channel: string | undefined;
  for (; folder !== undefined && folder !== dirname(folder); folder = dirname(folder)) {
    channel ??= attribute(folder, 'bInterfaceNumber');
    if (attribute(folder, 'idVendor') === undefined) continue;
    const [id, serial, socket] = [idAt(folder), attribute(folder, 'serial'), basename(folder)];
    const all = join(sysfs, 'bus/usb/devices');
    const isShared = orNothing(() => readdirSync(all))?.some(
      (name) => name !== socket && attribute(join(all, name), 'serial') === serial && idAt(join(all, name)) === id,
    );
    return { id, serialNumber: isShared ? undefined : serial, socket, channel };
  }
  return undefined;
}

/** For Windows and macOS, which lists /dev/tty.X for /dev/cu.X too. */
export function usbAmong(ports: readonly ListedPort[], path: string): UsbDevice | undefined {
  const bare = (name: string): string => name.replace(/^(\\\\\.\\|\/dev\/(cu|tty)\.)/, '').toLowerCase();
  const port = ports.find((each) => bare(each.path) === bare(path));
  if (!port?.vendorId) return undefined;
  const idOf = ({ vendorId, productId }: ListedPort): string => `${vendorId}:${productId}`.toLowerCase();
  const isShared = ports.some(
    (other) => other !== port && other.serialNumber === port.serialNumber && idOf(other) === idOf(port),
  );
  // Windows makes up a serial number, with an & in it, from the socket of a device that has none.
  const isOwn = !isShared && !port.serialNumber?.includes('&');
  return { id: idOf(port), serialNumber: isOwn ? port.serialNumber : undefined, socket: port.locationId ?? port.pnpId };
}
