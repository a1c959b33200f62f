import { IrsdError } from '../core/errors.js';
import { withoutCredentials } from '../core/secrets.js';
import { topicSchema } from './mqtt-settings.js';

export const DEFAULT_BAUD = 115_200;

/** 8N1 takes ten bits for each byte. */
export const wireTimeMs = (bytes: number, baud: number): number => (bytes * 10_000) / baud;

export interface SerialAddress {
  scheme: 'serial';
  path: string;
  baud: number;
}

export interface TcpAddress {
  scheme: 'tcp';
  host: string;
  port: number;
}

export interface MqttAddress {
  scheme: 'mqtt' | 'mqtts';
  /** The URL without its topic. It keeps any credentials. */
  broker: string;
  topic: string;
}

export type Address = SerialAddress | TcpAddress | MqttAddress;
export type Scheme = Address['scheme'];

const FORMS = 'serial:///dev/ttyUSB0, serial://COM3, tcp://host:port or mqtt[s]://host:port/topic';

function serialAddress(text: string): SerialAddress | string {
  // Not through URL, which would take COM3 for a host and give the backslashes of a Windows path a meaning.
  const [, path, query] = /^serial:\/\/([^?]*)(?:\?(.*))?$/is.exec(text) ?? [];
  if (!path || path.startsWith('dev/'))
    return 'expected serial:// and then the whole path, as in serial:///dev/ttyUSB0';
  const baud = query === undefined ? DEFAULT_BAUD : Number(/^baud=(\d{3,8})$/.exec(query)?.[1]);
  if (!(baud >= 300)) return 'expected nothing after the path but a rate of 300 or more, as in ?baud=115200';
  return { scheme: 'serial', path: decodeURIComponent(path), baud };
}

function networkAddress(url: URL): Address | string {
  const scheme = url.protocol.slice(0, -1);
  if (!url.hostname || (scheme !== 'tcp' && scheme !== 'mqtt' && scheme !== 'mqtts')) return `expected ${FORMS}`;
  if (scheme === 'tcp') {
    const isBare = url.port !== '' && url.href.replace(/\/$/, '') === `tcp://${url.host}`;
    if (!isBare) return 'expected a host and a port alone, as in tcp://host:13591';
    return { scheme, host: url.hostname.replace(/^\[|\]$/g, ''), port: Number(url.port) };
  }
  const topic = decodeURIComponent(url.pathname.slice(1));
  if (/[#?]/.test(url.href) || !topicSchema.safeParse(topic).success) {
    return `expected the board's topic after the broker, with no + # or ?, as in ${scheme}://host/irsd/boards/bob`;
  }
  url.pathname = '';
  return { scheme, broker: url.href, topic };
}

/** The address, or what was expected instead. */
export function readAddress(text: string): Address | string {
  try {
    return /^serial:/i.test(text) ? serialAddress(text) : networkAddress(new URL(text));
  } catch {
    return `expected ${FORMS}`;
  }
}

export function parseAddress(text: string): Address {
  const address = readAddress(text);
  if (typeof address !== 'string') return address;
  throw new IrsdError('bad-input', `url: found ${JSON.stringify(withoutCredentials(text))}, ${address}`);
}

/** The URL in one spelling, without credentials. */
export function labelOf(address: Address): string {
  switch (address.scheme) {
    case 'serial':
      return `serial://${address.path}${address.baud === DEFAULT_BAUD ? '' : `?baud=${address.baud}`}`;
    case 'tcp':
      return `tcp://${address.host.includes(':') ? `[${address.host}]` : address.host}:${address.port}`;
    default:
      return `${withoutCredentials(address.broker)}/${address.topic}`;
  }
}
