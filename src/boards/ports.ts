import { readdirSync, realpathSync } from 'node:fs';
import { join } from 'node:path';
import { IrsdError, messageOf } from '../core/errors.js';
import { usbAmong } from '../transports/usb.js';
import { DRIVER_NAMES, DRIVERS, type DriverName } from './registry.js';

/** What serialport says of a port. */
export interface PortInfo {
  path: string;
  pnpId?: string;
  manufacturer?: string;
  vendorId?: string;
  productId?: string;
  serialNumber?: string;
}

export interface Port {
  /** On Linux, by the name that survives replugging. */
  url: string;
  path: string;
  usbId?: string;
  manufacturer?: string;
  serialNumber?: string;
  /** If the USB product string names it. */
  driver?: DriverName;
}

/** Linux numbers these in the order in which the devices come up. */
export const isPassingName = (path: string): boolean => /^\/dev\/tty(USB|ACM)\d+$/.test(path);

export const serialUrl = (path: string): string => `serial://${path.replace(/[%?]/g, encodeURIComponent)}`;

function linksTo(path: string, folder: string): string[] {
  try {
    const links = readdirSync(folder).map((name) => join(folder, name));
    return links.filter((link) => realpathSync(link) === realpathSync(path));
  } catch {
    return [];
  }
}

/**
 * The name that Linux gives this port's device whenever it comes up; undefined if there is none.
 * Devices with no serial number of their own would share one name by id, so they go by their socket.
 */
export function lastingPath(path: string, hasOwnSerial: boolean, folder = '/dev/serial'): string | undefined {
  const kinds = hasOwnSerial ? ['by-id', 'by-path'] : ['by-path', 'by-id'];
  return kinds.flatMap((kind) => linksTo(path, join(folder, kind))).at(0);
}

export function describePort(info: PortInfo, platform = process.platform, lasting?: string): Port {
  const { path, pnpId = '', manufacturer, vendorId, productId, serialNumber } = info;
  const stablePath = lasting ?? (platform === 'linux' && pnpId ? `/dev/serial/by-id/${pnpId}` : path);
  return {
    url: serialUrl(stablePath),
    path,
    usbId: vendorId && `${vendorId}:${productId}`.toLowerCase(),
    manufacturer,
    serialNumber,
    driver: DRIVER_NAMES.find((name) => DRIVERS[name].usbProduct?.test(pnpId)),
  };
}

/** The URL by a name that survives replugging. With none given, that of the only port that can be such a board. */
export function lastingUrl(driver: DriverName, given: string | undefined, ports: readonly Port[]): string | undefined {
  if (given !== undefined) {
    const [, path, query = ''] = /^serial:\/\/([^?]*)(\?.*)?$/i.exec(given) ?? [];
    const port = ports.find((each) => each.path === path);
    return port ? port.url + query : given;
  }
  const named = ports.filter((port) => port.driver === driver);
  const likely = named.length > 0 ? named : ports.filter((port) => port.usbId && !port.driver);
  return likely.length === 1 ? likely[0].url : undefined;
}

/** USB ports first. None is opened, since that can reset a board. */
export async function listPorts(): Promise<Port[]> {
  const { SerialPort } = await import('serialport');
  const infos = await SerialPort.list().catch((error: unknown) => {
    const advice = 'On Linux this needs udevadm; without it, look in /dev/serial/by-id';
    throw new IrsdError('link', `cannot list the serial ports: ${messageOf(error)}. ${advice}`);
  });
  const lasting = ({ path }: PortInfo): string | undefined => lastingPath(path, !!usbAmong(infos, path)?.serialNumber);
  return infos
    .map((info) => describePort(info, process.platform, lasting(info)))
    .sort((a, b) => Number(!a.usbId) - Number(!b.usbId));
}
