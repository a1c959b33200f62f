import type { Driver } from './driver.js';
import { native } from './drivers/native.js';
import { openris } from './drivers/openris.js';
import { opensourceris } from './drivers/opensourceris.js';

/** A new driver is one file in drivers/ and one entry here. */
export const DRIVERS = {
  simulated: native,
  native,
  opensourceris,
  openris,
} satisfies Record<string, Driver>;

export type DriverName = keyof typeof DRIVERS;

export const DRIVER_NAMES = Object.keys(DRIVERS) as [DriverName, ...DriverName[]];
