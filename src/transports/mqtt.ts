import type { Clock } from '../core/clock.js';
import { IrsdError } from '../core/errors.js';
import { labelOf, type MqttAddress } from './address.js';
import type { Connector, Link, LinkHandlers } from './link.js';
import { isLoopback } from './loopback.js';
import { MqttSession } from './mqtt-session.js';
import type { MqttSettings } from './mqtt-settings.js';

export interface MqttConnectorOptions {
  clock: Clock;
  access?: Partial<MqttSettings>;
  /** Which end of the stream this is; the host by default. */
  side?: 'host' | 'board';
}

function brokerOf(url: string): string {
  const { protocol, hostname, port } = new URL(url);
  return `${protocol}//${hostname.toLowerCase()}:${port || (protocol === 'mqtts:' ? 8883 : 1883)}`;
}

/** The settings, if they are for this address's broker: credentials never go to another. */
export function accessTo(address: MqttAddress, settings: MqttSettings | undefined): MqttSettings | undefined {
  return settings && brokerOf(settings.url) === brokerOf(address.broker) ? settings : undefined;
}

async function linkOver(
  session: MqttSession,
  topics: { from: string; to: string },
  handlers: LinkHandlers,
): Promise<Link> {
  let isOver = false;
  const stopReading = await session.subscribe(topics.from, ({ payload, retained }) => {
    // A retained command would run again at every start.
    if (!retained && !isOver) handlers.onData(payload);
  });
  const close = (): void => {
    isOver = true;
    stopReading();
    stopWatching();
  };
  const stopWatching = session.linkEvents.subscribe((event) => {
    if (event.connected) return;
    close();
    handlers.onClose(new IrsdError('link', `the broker at ${session.label} was lost: ${event.cause}`));
  });
  return {
    write: (bytes) => void (isOver || session.publish(topics.to, bytes)),
    close: () => Promise.resolve(close()),
  };
}

/**
 * A byte stream over two topics. All its links share one session, and so one client id: a broker must drop a client's
 * old connection before it accepts the new one, so a command held up in the old one cannot overtake a later command.
 */
export function mqttConnector(address: MqttAddress, { clock, access, side = 'host' }: MqttConnectorOptions): Connector {
  const [toBoard, fromBoard] = [`${address.topic}/to-board`, `${address.topic}/from-board`];
  const topics = side === 'host' ? { from: fromBoard, to: toBoard } : { from: toBoard, to: fromBoard };
  // Credentials may be in the board's URL, or in that of the settings for the same broker.
  const url = new URL(address.broker).username ? address.broker : (access?.url ?? address.broker);
  let session: MqttSession | undefined;
  return {
    label: labelOf(address),
    isPrivate: address.scheme === 'mqtts' || isLoopback(new URL(url).hostname),
    async open(handlers, signal) {
      session ??= await MqttSession.connect({ ...access, url, clock }, signal);
      if (!session.connected) throw new IrsdError('link', `the broker at ${session.label} is away`);
      return linkOver(session, topics, handlers);
    },
    async release() {
      await session?.close();
      session = undefined;
    },
  };
}
