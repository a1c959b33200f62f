import type { Broker } from '../control/permit/announcer.js';
import { IrsdError } from '../core/errors.js';
import type { MqttMessage } from '../transports/mqtt-session.js';
import type { ServiceContext } from './context.js';
import { isKept } from './journal.js';
import { RateLimit } from './rate-limit.js';
import { refusalOf } from './refusal.js';
import { parseRequestBody } from './request-body.js';
import { MAX_REQUEST_BYTES, REQUESTS, type RequestKind } from './requests.js';

const REQUESTS_PER_SECOND = 200;
const MAX_ID_LENGTH = 1024;

/** The id is sent back, so it must be short, and not nested too deeply to be written. */
function checkedId(id: unknown): unknown {
  try {
    if (id === undefined || JSON.stringify(id).length <= MAX_ID_LENGTH) return id;
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
  }
  throw new IrsdError('too-large', `a request's id may have at most ${MAX_ID_LENGTH} characters`);
}

/** Answers `request/NAME` on `response/NAME`, and publishes events on `event`. It ends with the broker's session. */
export async function serveMqttControl({ session, prefix }: Broker, context: ServiceContext): Promise<void> {
  const { journal, logger } = context;
  const limit = new RateLimit(REQUESTS_PER_SECOND);

  async function outcomeOf(kind: RequestKind, { payload }: MqttMessage): Promise<object> {
    let id: unknown;
    try {
      if (payload.length > MAX_REQUEST_BYTES) {
        throw new IrsdError('too-large', `a request may have at most ${MAX_REQUEST_BYTES} bytes`);
      }
      const { id: given, ...value } = parseRequestBody(payload);
      id = checkedId(given);
      // Whoever may read the responses is not known here, so they never hold a draw.
      return { id, ok: true, answer: await kind.perform(value, context, false) };
    } catch (error) {
      return { id, ok: false, error: refusalOf(error, logger) };
    }
  }

  const subscriptions = Object.entries(REQUESTS).map(([name, kind]) => {
    const topic = `${prefix}/request/${name}`;
    const respond = (outcome: object): boolean =>
      session.publish(`${prefix}/response/${name}`, JSON.stringify(outcome));
    return session.subscribe(topic, (message) => {
      if (message.retained)
        logger.warn({ topic }, `ignored a retained request on ${topic}: it would run at each start`);
      else if (limit.admits('broker')) void outcomeOf(kind, message).then(respond);
    });
  });
  journal.entries.subscribe(
    ({ open }) => open && isKept(open.type) && session.publish(`${prefix}/event`, JSON.stringify(open)),
  );
  await Promise.all(subscriptions);
}
