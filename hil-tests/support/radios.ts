import { receiversOf, type ByReceiver } from '../../src/model/receivers.js';
import type { ReadingKind } from '../../src/model/reading.js';
import type { RadioScene } from '../../src/room/radio-scene.js';
import type { MqttSession } from '../../src/transports/mqtt-session.js';

/** Stands in for a lab's radios: answers the requests under `prefix` from the scene. */
export async function serveSceneReceivers(
  scene: RadioScene,
  kinds: ByReceiver<ReadingKind>,
  { session, prefix }: { session: MqttSession; prefix: string },
) {
  const subscriptions = await Promise.all(
    receiversOf(kinds).map((name) =>
      session.subscribe(`${prefix}/receiver/${name}/request`, ({ payload }) => {
        const request = JSON.parse(payload.toString());
        const answer = { id: request.id, ...scene.read(name, kinds[name], request.beamformer) };
        session.publish(`${prefix}/receiver/${name}/reading`, JSON.stringify(answer));
      }),
    ),
  );
  return () => subscriptions.forEach((unsubscribe) => unsubscribe());
}
