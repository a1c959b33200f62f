import type { UsbDevice } from './usb.js';

export interface LinkHandlers {
  onData(bytes: Uint8Array): void;
  /** At most once, and not after `close()`. */
  onClose(cause: Error): void;
}

/** One connection's bytes. Nothing written to it is ever delivered on a later connection. */
export interface Link {
  /** The device that this link leads to, if it is a USB serial port. */
  readonly usb?: UsbDevice;
  write(bytes: Uint8Array): void;
  close(): Promise<void>;
}

/** Where a device is, apart from how to talk to it. */
export interface Connector {
  /** For messages and logs: holds no credentials. */
  readonly label: string;
  /** Whether an eavesdropper is kept from the bytes: a cable, loopback or TLS. */
  readonly isPrivate: boolean;
  open(handlers: LinkHandlers, signal?: AbortSignal): Promise<Link>;
  /** Lets go of whatever outlives a link, such as the session with a broker. */
  release?(): Promise<void>;
}
