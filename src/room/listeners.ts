// Channels put together from the receivers of others.
import type { ComplexVector } from '../math/complex.js';
import { mapSurfaces, type Channel, type Owner } from '../model/channel.js';
import { byReceiver, mapReceivers, receiverNames, type ByReceiver, type ReceiverName } from '../model/receivers.js';

/** One receiver of a channel. */
export type Listener = [channel: Channel, name: ReceiverName];

/** The first is Bob's, and the others are the eavesdroppers'. */
export function inOrder<T>(values: readonly T[]): ByReceiver<T> {
  let next = 0;
  return byReceiver(receiverNames(values.length - 1), () => values[next++]);
}

export const listenersOf = (channel: Channel): ByReceiver<Listener> =>
  mapReceivers(channel.direct, (_, name): Listener => [channel, name]);

/** Bob's channel with these receivers. All must share their antennas and surfaces. It has no stated uncertainty. */
export function channelOf(listeners: ByReceiver<Listener>): Channel {
  const [base] = listeners.bob;
  return {
    ...base,
    uncertainty: undefined,
    noiseDbm: mapReceivers(listeners, ([channel, name]) => channel.noiseDbm[name]),
    direct: mapReceivers(listeners, ([channel, name]) => channel.direct[name]),
    surfaces: mapSurfaces(base.surfaces, (surface, owner) => ({
      ...surface,
      cascade: mapReceivers(listeners, ([channel, name]) => (channel.surfaces[owner] ?? surface).cascade[name]),
    })),
  };
}

/** Eve hears what she hears in `elsewhere`, with her own noise floor. The others stay as they are. */
export function withEveOf(channel: Channel, elsewhere: Channel): Channel {
  const moved = channelOf({ ...listenersOf(channel), eve: [elsewhere, 'eve'] });
  return { ...moved, noiseDbm: { ...moved.noiseDbm, ...channel.noiseDbm } };
}

/** Bob and one other receiver, as Eve. */
export const pairOf = (channel: Channel, name: ReceiverName): Channel =>
  channelOf(
    inOrder<Listener>([
      [channel, 'bob'],
      [channel, name],
    ]),
  );

/** Changes the direct rows, and then each surface's cascades: seeded draws depend on this order. */
export function mapLinks(
  channel: Channel,
  change: <T extends ComplexVector>(link: T, receiver: ReceiverName, via?: Owner) => T,
): Channel {
  return {
    ...channel,
    direct: mapReceivers(channel.direct, (link, receiver) => change(link, receiver)),
    surfaces: mapSurfaces(channel.surfaces, (surface, owner) => ({
      ...surface,
      cascade: mapReceivers(surface.cascade, (link, receiver) => change(link, receiver, owner)),
    })),
  };
}
