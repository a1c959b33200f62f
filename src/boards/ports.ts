import { IrsdError, messageOf } from '../core/errors.js';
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

export function describePort(info: PortInfo, platform = process.platform): Port {
  const { path, pnpId = '', manufacturer, vendorId, productId, serialNumber } = info;
  const stablePath = platform === 'linux' && pnpId ? `/dev/serial/by-id/${pnpId}` : path;
  return {
    url: `serial://${stablePath.replace(/[%?]/g, encodeURIComponent)}`,
    path,
    usbId: vendorId && `${vendorId}:${productId}`.toLowerCase(),
    manufacturer,
    serialNumber,
    driver: DRIVER_NAMES.find((name) => DRIVERS[name].usbProduct?.test(pnpId)),
  };
}

/** USB ports first. None is opened, since that can reset a board. */
export async function listPorts(): Promise<Port[]> {
  const { SerialPort } = await import('serialport');
  const infos = await SerialPort.list().catch((error: unknown) => {
    const advice = 'On Linux this needs udevadm; without it, look in /dev/serial/by-id';
    throw new IrsdError('link', `cannot list the serial ports: ${messageOf(error)}. ${advice}`);
  });
  return infos.map((info) => describePort(info)).sort((a, b) => Number(!a.usbId) - Number(!b.usbId));
}
