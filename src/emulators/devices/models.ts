import type { Device, EmulatorWiring } from './device.js';
import { createNativeDevice, type NativeDeviceOptions } from './native.js';
import { createOpenRisDevice, type OpenRisOptions } from './openris.js';
import { createOpenSourceRisDevice, type OpenSourceRisOptions } from './opensourceris.js';

type DeviceOptions = Partial<Omit<NativeDeviceOptions, 'bootId'>> & OpenSourceRisOptions & OpenRisOptions;

/** A device, and the habits that depend on time or on its link. */
export interface Model {
  create(settings: DeviceOptions, wiring: EmulatorWiring): Device;
  /** The options that it has a use for, beyond those of every emulator. */
  options: (keyof DeviceOptions)[];
  bootMs: number;
  /** Bytes that arrive before an answer has gone out are lost. */
  isDeafWhileAnswering?: boolean;
  /** It is a TCP server: requests arrive undamaged, and a reset kills it. */
  isServer?: boolean;
}

export const MODELS = {
  native: {
    create: ({ rows = 16, columns = 16, levels = 2, ...rest }, wiring) =>
      createNativeDevice({ ...rest, rows, columns, levels }, wiring),
    options: ['rows', 'columns', 'levels', 'maxPayloadBytes', 'slots', 'readBack', 'firmware'],
    bootMs: 100,
  },
  opensourceris: {
    create: createOpenSourceRisDevice,
    options: ['firmware', 'serialNumber', 'debugLines'],
    bootMs: 500,
    isDeafWhileAnswering: true,
  },
  openris: { create: createOpenRisDevice, options: ['panels', 'polarisation'], bootMs: 500, isServer: true },
} satisfies Record<string, Model>;
