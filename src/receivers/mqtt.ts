import { z } from 'zod';
import { withDeadline } from '../core/clock.js';
import { IrsdError } from '../core/errors.js';
import { parseJsonObject } from '../formats/json.js';
import { bandBytes, requestMessage } from './band.js';
import { readingParser } from './parse-reading.js';
import type { Receiver } from './receiver.js';
import { receiverSettingsSchema, type ReceiverContext } from './settings.js';

const MAX_PAYLOAD_BYTES = 64 * 1024;

const schema = receiverSettingsSchema.extend({ kind: z.literal('mqtt') });

function parseAnswer(payload: Buffer, maxBytes: number): Record<string, unknown> | undefined {
  const answer = payload.length <= maxBytes ? parseJsonObject(payload.toString()) : undefined;
  return answer && 'id' in answer ? answer : undefined;
}

async function open({ reading, timeoutMs }: z.output<typeof schema>, context: ReceiverContext): Promise<Receiver> {
  const { name, clock, mqtt } = context;
  if (!mqtt) throw new IrsdError('bad-input', `receivers.${name} is of kind mqtt, which needs an mqtt section`);
  const topic = `${mqtt.prefix}/receiver/${name}`;
  const parse = readingParser(reading, context, `${topic}/reading`);
  const maxBytes = MAX_PAYLOAD_BYTES + bandBytes(context);
  const expected = `a JSON object with an id, in at most ${maxBytes} bytes`;
  let awaited: { id: string; resolve(answer: object): void; reject(error: Error): void } | undefined;

  const unsubscribe = await mqtt.session.subscribe(`${topic}/reading`, ({ payload, retained }) => {
    if (retained) return;
    const answer = parseAnswer(payload, maxBytes);
    if (!answer) awaited?.reject(new IrsdError('receiver', `${topic}/reading: expected ${expected}`));
    else if (answer.id === awaited?.id) awaited?.resolve(answer);
  });

  return {
    label: `${mqtt.session.label}/${topic}`,
    reading,
    async read(request, signal) {
      if (!mqtt.session.publish(`${topic}/request`, JSON.stringify(requestMessage(request, context)))) {
        throw new IrsdError('link', `cannot ask on ${topic}/request: the broker at ${mqtt.session.label} is away`);
      }
      const answer = new Promise<object>((resolve, reject) => (awaited = { id: request.id, resolve, reject }));
      const failure = `no reading on ${topic}/reading answered the request on ${topic}/request`;
      try {
        return parse(await withDeadline(answer, { clock, timeoutMs, failure, signal }));
      } finally {
        awaited = undefined;
      }
    },
    close: () => Promise.resolve(unsubscribe()),
  };
}

export const mqttReceiver = { schema, open };
