import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratchFolder } from '../../test-support/files.js';
import { describePort, lastingPath, lastingUrl } from './ports.js';

test('a port gets the name that survives replugging, and its driver if the product string shows it', () => {
  const pnpId = 'usb-FTDI_Open_Source_RIS_D30F1-if00-port0';
  const ftdi = { path: '/dev/ttyUSB0', vendorId: '0403', productId: '6015' };
  const expected = { url: `serial:///dev/serial/by-id/${pnpId}`, usbId: '0403:6015', driver: 'opensourceris' };
  expect(describePort({ ...ftdi, pnpId }, 'linux')).toMatchObject(expected);
  const other = describePort({ ...ftdi, path: 'COM3', pnpId: 'FTDIBUS\\VID_0403' }, 'win32');
  expect(other).toMatchObject({ url: 'serial://COM3', driver: undefined });
});

test.skipIf(process.platform === 'win32')('a device with no serial number of its own is named by its socket', () => {
  const folder = scratchFolder();
  const port = join(folder, 'ttyUSB0');
  writeFileSync(port, '');
  for (const kind of ['by-id', 'by-path']) {
    mkdirSync(join(folder, kind));
    symlinkSync(port, join(folder, kind, 'name'));
  }
  expect(lastingPath(port, true, folder)).toBe(join(folder, 'by-id/name'));
  expect(lastingPath(port, false, folder)).toBe(join(folder, 'by-path/name'));
});

test('a new config gets the lasting name, and no guess between two boards', () => {
  const [first, second] = [0, 1].map((at) =>
    describePort({ path: `/dev/ttyUSB${at}`, pnpId: `usb-Open_Source_RIS_${at}`, vendorId: '0403' }, 'linux'),
  );
  expect(lastingUrl('opensourceris', 'serial:///dev/ttyUSB1?baud=9600', [first, second])).toBe(
    'serial:///dev/serial/by-id/usb-Open_Source_RIS_1?baud=9600',
  );
  expect(lastingUrl('opensourceris', undefined, [first])).toBe(first.url);
  expect(lastingUrl('opensourceris', undefined, [first, second])).toBeUndefined();
  expect(lastingUrl('native', undefined, [first])).toBeUndefined();
});
