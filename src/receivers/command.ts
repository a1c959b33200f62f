import { spawn, type ChildProcess, type ChildProcessWithoutNullStreams } from 'node:child_process';
import { once } from 'node:events';
import { z } from 'zod';
import { throwIfAborted, withDeadline } from '../core/clock.js';
import { IrsdError } from '../core/errors.js';
import { withoutCredentials } from '../core/secrets.js';
import { parseJsonObject } from '../formats/json.js';
import { bandBytes, requestMessage } from './band.js';
import { parseDecimal, quoted, readingParser } from './parse-reading.js';
import type { Receiver } from './receiver.js';
import { receiverSettingsSchema, type ReceiverContext } from './settings.js';

const MAX_OUTPUT_BYTES = 1024 * 1024;
const KEPT_ERROR_CHARACTERS = 2000;
/** A process group lets the deadline reach whatever a wrapper script has started. */
const HAS_GROUPS = process.platform !== 'win32';

const schema = receiverSettingsSchema.extend({
  kind: z.literal('command'),
  command: z
    .array(z.string().regex(/^[^\0]*$/, 'expected no NUL character'), 'expected a list, as in [python3, measure.py]')
    .refine(([program]) => Boolean(program), 'expected the program first')
    .describe('The program and its arguments, run without a shell for each reading'),
  path: z.string().min(1).default('.').describe('The folder it runs in'),
});

const lastLine = (text: string): string =>
  text
    .trimEnd()
    .split(/[\r\n]/)
    .at(-1)
    ?.trim() ?? '';

function kill(child: ChildProcess): void {
  try {
    if (child.pid !== undefined) process.kill(HAS_GROUPS ? -child.pid : child.pid, 'SIGKILL');
  } catch {
    // It has ended already.
  }
  child.stdout?.destroy();
  child.stderr?.destroy();
}

async function start(
  [program, ...args]: string[],
  cwd: string,
  label: string,
): Promise<ChildProcessWithoutNullStreams> {
  try {
    const child = spawn(program, args, { cwd, detached: HAS_GROUPS });
    await once(child, 'spawn');
    return child;
  } catch (error) {
    const { code = '' } = error as NodeJS.ErrnoException;
    if (!['ENOENT', 'EACCES', 'ENOTDIR'].includes(code))
      throw new IrsdError('receiver', `cannot run ${label}: ${code}`);
    const advice = 'Check that the program and the folder exist, and that each argument is an entry of its own';
    throw new IrsdError('bad-input', `cannot run ${label} in the folder ${cwd}: ${code}. ${advice}`);
  }
}

/** What the program printed, once it has ended well. */
function outputOf(child: ChildProcessWithoutNullStreams, label: string, maxBytes: number): Promise<string> {
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let length = 0;
    let complaints = '';
    child.stdout.on('data', (chunk: Buffer) => {
      length += chunk.length;
      if (length <= maxBytes) chunks.push(chunk);
      else reject(new IrsdError('receiver', `${label} printed more than ${maxBytes} bytes`));
    });
    child.stderr.setEncoding('utf8').on('data', (text: string) => {
      complaints = (complaints + text).slice(-KEPT_ERROR_CHARACTERS);
    });
    child.on('close', (status, signal) => {
      if (status === 0) return resolve(Buffer.concat(chunks).toString());
      const complaint = withoutCredentials(lastLine(complaints));
      const ending = signal ? `was ended by ${signal}` : `exited with status ${status}`;
      reject(new IrsdError('receiver', `${label} ${ending}${complaint && `: ${quoted(complaint)}`}`));
    });
  });
}

/** Only the last line counts, because radio drivers print banners. */
function answerIn(output: string, id: string, label: string): unknown {
  const line = lastLine(output);
  const powerDbm = parseDecimal(line);
  if (powerDbm !== undefined) return { powerDbm };
  const answer = parseJsonObject(line.startsWith('[') ? `{"powerDbm": ${line}}` : line);
  if (!answer) {
    throw new IrsdError('receiver', `${label}: its last line was ${quoted(line)}, expected dBm or a JSON object`);
  }
  if ('id' in answer && answer.id !== id) {
    throw new IrsdError('receiver', `${label} answered another request than ${id}`);
  }
  return answer;
}

function open(
  { command, path, reading, timeoutMs }: z.output<typeof schema>,
  context: ReceiverContext,
): Promise<Receiver> {
  const { name, clock } = context;
  // The arguments may hold secrets.
  const label = `${name}'s command ${JSON.stringify(command[0])}`;
  const parse = readingParser(reading, context, label);
  let running: ChildProcess | undefined;
  return Promise.resolve({
    label,
    reading,
    async read(request, signal) {
      throwIfAborted(signal);
      const child = (running = await start(command, path, label));
      const ended = outputOf(child, label, MAX_OUTPUT_BYTES + bandBytes(context));
      // A program that has no use for the request closes its input.
      child.stdin
        .on('error', () => undefined)
        .end(JSON.stringify({ ...requestMessage(request, context), receiver: name }) + '\n');
      const output = await withDeadline(ended, { clock, timeoutMs, failure: `${label} did not finish`, signal })
        .catch((error: unknown) => {
          kill(child);
          throw error;
        })
        .finally(() => (running = undefined));
      return parse(answerIn(output, request.id, label));
    },
    close: () => Promise.resolve(running && kill(running)),
  });
}

export const commandReceiver = { schema, open };
