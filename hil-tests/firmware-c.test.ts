import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { encodeFrame, FrameReader } from '../src/boards/native/framing.js';
import { decodeReply, encodeRequest, REFUSALS, transferRequests, type Request } from '../src/boards/native/messages.js';
import { digestOf, packPattern } from '../src/boards/native/packing.js';
import { seededRandom, type Random } from '../src/math/random.js';
import { startProcess } from '../test-support/cli.js';
import { projectRoot, scratchFolder } from '../test-support/files.js';
import { goldenVectors, toHex, Transcript } from '../test-support/native-transcript.js';

const seed = Number(process.env.IRSD_TEST_SEED ?? 1);

function make(...args: string[]) {
  const folder = join(projectRoot, 'firmware-protocol/test');
  return startProcess('make', ['-s', '-C', folder, `BUILD=${scratchFolder()}`, ...args]).ended;
}

function replay(lines: string[]) {
  const path = join(scratchFolder(), 'transcript.txt');
  writeFileSync(path, lines.join('\n') + '\n');
  return make('vectors', `VECTORS=${path}`);
}

const passed = (lines: string[]) => ({
  status: 0,
  stderr: '',
  stdout: `${lines.filter((line) => /^[<=]/.test(line)).length} replies and latches as expected\n`,
});

/** The same frame with a changed code, length or byte under a good CRC; or with a byte changed on the wire. */
function spoiled(wire: Uint8Array, random: Random): Uint8Array {
  if (random.integer(4) === 0) return wire.with(random.integer(wire.length), random.integer(256));
  let result = wire;
  new FrameReader((frame) => {
    const payload = [...frame.payload];
    const at = [0, payload.length - 1, random.integer(payload.length + 1)][random.integer(3)];
    payload.splice(at, random.integer(2), ...random.pattern(random.integer(2), 256));
    const code = random.integer(3) === 0 ? random.integer(10) : frame.code;
    result = encodeFrame({ ...frame, code, payload: Uint8Array.from(payload.slice(0, 1024)) });
  }).push(wire);
  return result;
}

/** A mostly sensible host on a bad line, talking to one random board. */
function converse(random: Random, outcomes: Set<unknown>): string[] {
  const pick = <T>(...choices: T[]): T => choices[random.integer(choices.length)];
  const [rows, columns] = [1 + random.integer(20), 1 + random.integer(20)];
  const levels = pick(2, 5, 256, 2 + random.integer(255));
  const maxPayload = pick(64, 1024, 64 + random.integer(300));
  const [readBack, slots] = pick([0, 0], [1, 0], [1, 3]);
  const patterns = [0, 1, 2].map(() => packPattern(random.pattern(rows * columns, levels), levels));

  const tag = { session: 0, sequence: 0 };
  const reader = new FrameReader((frame) => {
    const reply = decodeReply(frame)!;
    if (reply.type === 'greeting') tag.session = reply.greeting.session;
    outcomes.add(reply.type === 'error' ? reply.refusal : reply.type === 'ack' ? reply.of : reply.type);
  });
  const transcript = new Transcript((bytes) => reader.push(bytes));
  transcript.play(`board ${rows} ${columns} ${levels} ${maxPayload} ${slots} ${readBack} ${random.integer(2 ** 32)}`);

  const history: Uint8Array[] = [];
  const send = (request: Request): void => {
    tag.sequence += pick(0, 1, 1, 1, 1, 1, 1, 7);
    const wire = encodeRequest(request.type === 'hello' ? { session: random.integer(3), sequence: 0 } : tag, request);
    history.push(random.integer(8) === 0 ? spoiled(wire, random) : wire);
    transcript.play(`> ${toHex(history.at(-1)!)}`);
    if (random.integer(8) === 0) transcript.play(`> ${toHex(pick(...history.slice(-4)))}`);
  };
  for (let step = 0; step < 100; step++) {
    const packed = pick(...patterns);
    const slot = random.integer(4);
    if (random.integer(50) === 0) transcript.play('reboot');
    pick<Request[]>(
      [{ type: 'hello' }],
      [{ type: 'status' }],
      [{ type: 'read', offset: pick(0, random.integer(packed.length)), length: random.integer(packed.length + 2) }],
      [{ type: 'select', slot, digest: digestOf(packed) }],
      transferRequests(packed, pick(maxPayload, 3 + random.integer(maxPayload))),
      transferRequests(packed, maxPayload, slot),
    ).forEach(send);
  }
  return transcript.lines;
}

describe('the C implementation, under ASan and UBSan', () => {
  it('passes the golden vectors', async () => {
    expect(await make('vectors')).toEqual(passed(goldenVectors()));
  });

  it('fails vectors from which a latch is missing', async () => {
    const lines = goldenVectors();
    const { status, stderr } = await replay(lines.toSpliced(lines.indexOf('= 4 0 3 1 2'), 1));
    expect(stderr).toContain('the board did: = 4 0 3 1 2');
    expect(status).not.toBe(0);
  });

  it('does byte for byte what the TypeScript device does, on random boards and bad lines', async () => {
    const outcomes = new Set<unknown>();
    const lines = Array.from({ length: 150 }, (_, board) => converse(seededRandom(seed, board), outcomes)).flat();
    expect(await replay(lines)).toEqual(passed(lines));
    const reachable = [...REFUSALS.filter((refusal) => refusal !== 'hardware'), 'set', 'commit', 'select', 'data'];
    expect([...outcomes]).toEqual(expect.arrayContaining(reachable));
  });

  it('survives fuzzing that reaches every error code', async () => {
    const { status, stdout, stderr } = await make('fuzz', `SEED=${seed}`, 'FRAMES=300000');
    expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
    expect(stdout).toMatch(/^300000 frames, .* from 0:( [1-9]\d*){9}\n$/);
  });
});
