import { PARTIES, type ByParty } from '../../src/model/channel.js';
import type { ReadingKind } from '../../src/model/reading.js';
import type { RadioScene } from '../../src/room/radio-scene.js';
import type { MqttSession } from '../../src/transports/mqtt-session.js';

/** Stands in for a lab's two radios: answers the requests under `prefix` from the scene. */
export async function serveSceneReceivers(
  scene: RadioScene,
  kinds: ByParty<ReadingKind>,
  { session, prefix }: { session: MqttSession; prefix: string },
) {
  const subscriptions = await Promise.all(
    PARTIES.map((party) =>
      session.subscribe(`${prefix}/receiver/${party}/request`, ({ payload }) => {
        const request = JSON.parse(payload.toString());
        const answer = { id: request.id, ...scene.read(party, kinds[party], request.beamformer) };
        session.publish(`${prefix}/receiver/${party}/reading`, JSON.stringify(answer));
      }),
    ),
  );
  return () => subscriptions.forEach((unsubscribe) => unsubscribe());
}
