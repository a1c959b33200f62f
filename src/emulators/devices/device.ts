import type { Grid, Pattern } from '../../model/grouping.js';

/** What a device can do to the world outside it. */
export interface DeviceWiring {
  send(bytes: Uint8Array): void;
  /** Called at each latch, a reset included, before the answer is sent. */
  latched(cells: Pattern): void;
  hangUp(): void;
}

/** A board's firmware, modelled at the wire. Faults, pacing and transports are added around it. */
export interface Device extends Grid {
  readonly levels: number;
  /** Boots, or reboots: the cells clear and any greeting is sent. */
  powerOn(): void;
  receive(bytes: Uint8Array): void;
}

/** What a device can also do to itself, inside an emulator. */
export interface EmulatorWiring extends DeviceWiring {
  reboot(): void;
  /** The program dies, and stays dead until the next reboot. */
  crash(cause: string): void;
}
