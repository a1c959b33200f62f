import type { Driver } from './driver.js';
import * as drivers from './drivers/index.js';

export type DriverName = keyof typeof drivers;

export const DRIVERS: Record<DriverName, Driver> = drivers;

export const DRIVER_NAMES = Object.keys(DRIVERS).sort() as [DriverName, ...DriverName[]];
