import { expect, test } from 'vitest';
import { describePort } from './ports.js';

test('a port gets the name that survives replugging, and its driver if the product string shows it', () => {
  const pnpId = 'usb-FTDI_Open_Source_RIS_D30F1-if00-port0';
  const ftdi = { path: '/dev/ttyUSB0', vendorId: '0403', productId: '6015' };
  const expected = { url: `serial:///dev/serial/by-id/${pnpId}`, usbId: '0403:6015', driver: 'opensourceris' };
  expect(describePort({ ...ftdi, pnpId }, 'linux')).toMatchObject(expected);
  const other = describePort({ ...ftdi, path: 'COM3', pnpId: 'FTDIBUS\\VID_0403' }, 'win32');
  expect(other).toMatchObject({ url: 'serial://COM3', driver: undefined });
});
