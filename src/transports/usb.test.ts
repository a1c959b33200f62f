import { closeSync, mkdirSync, openSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { scratchFolder } from '../../test-support/files.js';
import { isSameUsb, usbAmong, usbBehind } from './usb.js';

it.runIf(process.platform === 'linux')("reads Linux's tree, and trusts no serial number that two devices share", () => {
  const sysfs = scratchFolder();
  const plug = (socket: string) => {
    const device = join(sysfs, 'devices/pci0000:00/usb1', socket);
    const tty = join(device, `${socket}:1.0/ttyUSB0/tty/ttyUSB0`);
    for (const folder of [tty, join(sysfs, 'bus/usb/devices'), join(sysfs, 'dev/char')])
      mkdirSync(folder, { recursive: true });
    const files = { idVendor: '0403', idProduct: '6015', serial: 'A50285BI', [`${socket}:1.0/bInterfaceNumber`]: '00' };
    for (const [name, text] of Object.entries(files)) writeFileSync(join(device, name), `${text}\n`);
    symlinkSync(device, join(sysfs, 'bus/usb/devices', socket));
    return tty;
  };
  // /dev/null is the character device 1:3.
  const descriptor = openSync('/dev/null', 'r');
  expect(usbBehind(descriptor, sysfs)).toBeUndefined();
  symlinkSync(plug('1-2'), join(sysfs, 'dev/char/1:3'));
  const device = { id: '0403:6015', socket: '1-2', channel: '00' };
  expect(usbBehind(descriptor, sysfs)).toEqual({ ...device, serialNumber: 'A50285BI' });
  plug('1-3');
  expect(usbBehind(descriptor, sysfs)).toEqual(device);
  closeSync(descriptor);
});

it('follows a serial number to another socket, and holds a device with none to its own', () => {
  const listed = (serialNumber: string, locationId: string) => {
    const ids = { vendorId: '1A86', productId: '7523', manufacturer: undefined, pnpId: undefined };
    return usbAmong([{ path: 'COM3', serialNumber, locationId, ...ids }], '\\\\.\\com3');
  };
  expect(isSameUsb(listed('DK1', 'Port_#0001'), listed('DK1', 'Port_#0002'))).toBe(true);
  expect(isSameUsb(listed('DK1', 'Port_#0001'), listed('DK2', 'Port_#0001'))).toBe(false);
  expect(listed('5&2A1&0&1', 'Port_#0001')).toEqual({ id: '1a86:7523', socket: 'Port_#0001' });
  expect(isSameUsb(listed('5&2A1&0&1', 'Port_#0001'), listed('5&2A1&0&2', 'Port_#0002'))).toBe(false);
});
