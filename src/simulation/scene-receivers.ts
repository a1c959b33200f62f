import { z } from 'zod';
import type { Unsubscribe } from '../core/emitter.js';
import { antennasOf, PARTIES, type ByParty, type Party } from '../model/channel.js';
import { beamformerSchema } from '../model/design.js';
import type { ReadingKind } from '../model/reading.js';
import type { Receiver } from '../receivers/receiver.js';
import type { MqttSession } from '../transports/mqtt-session.js';
import type { RadioScene } from './radio-scene.js';

const requestSchema = z.object({ id: z.string(), beamformer: beamformerSchema.optional() });

export function sceneReceiver(scene: RadioScene, party: Party, reading: ReadingKind): Receiver {
  return {
    label: 'simulated',
    reading,
    read: ({ beamformer }) => Promise.resolve(scene.read(party, reading, beamformer)),
    close: () => Promise.resolve(),
  };
}

function parseRequest(payload: Buffer, antennas: number): z.infer<typeof requestSchema> | undefined {
  try {
    const request = requestSchema.parse(JSON.parse(payload.toString()));
    return (request.beamformer?.re.length ?? antennas) === antennas ? request : undefined;
  } catch {
    return undefined;
  }
}

/** Stands in for a lab's two radios: answers the requests under `prefix` from the scene. */
export async function serveSceneReceivers(
  scene: RadioScene,
  kinds: ByParty<ReadingKind>,
  { session, prefix }: { session: MqttSession; prefix: string },
): Promise<Unsubscribe> {
  const subscriptions = await Promise.all(
    PARTIES.map((party) =>
      session.subscribe(`${prefix}/receiver/${party}/request`, ({ payload, retained }) => {
        const request = retained ? undefined : parseRequest(payload, antennasOf(scene.channel));
        if (!request) return;
        const answer = { id: request.id, ...scene.read(party, kinds[party], request.beamformer) };
        session.publish(`${prefix}/receiver/${party}/reading`, JSON.stringify(answer));
      }),
    ),
  );
  return () => subscriptions.forEach((unsubscribe) => unsubscribe());
}
