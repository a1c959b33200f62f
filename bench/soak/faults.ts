import type { ChildProcess } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Random } from '../../src/math/random.js';
import { receiversOf } from '../../src/model/receivers.js';
import { PREFIX, type startLab } from '../../hil-tests/support/lab.js';

type Lab = Awaited<ReturnType<typeof startLab>>;
type Counts = Record<string, number>;

/** Receivers that now and then stay silent, answer late, or send nonsense. */
export async function serveFlakyReceivers(lab: Lab, random: Random, chance: number, counts: Counts): Promise<void> {
  lab.silenceReceivers();
  for (const name of receiversOf(lab.scene.channel.direct)) {
    await lab.session.subscribe(`${PREFIX}/receiver/${name}/request`, ({ payload }) => {
      const answer = JSON.stringify({ id: JSON.parse(payload.toString()).id, ...lab.scene.read(name, 'complex') });
      const send = (text: string) => lab.session.publish(`${PREFIX}/receiver/${name}/reading`, text);
      const fault = random.uniform() < chance ? ['silent', 'late', 'garbled'][random.integer(3)] : undefined;
      if (fault) counts[`${fault} reading`] = (counts[`${fault} reading`] ?? 0) + 1;
      if (!fault) send(answer);
      else if (fault === 'late') setTimeout(send, 400, answer);
      else if (fault === 'garbled') send(answer.slice(0, 20));
    });
  }
}

/** Kills the broker, freezes it, and freezes irsd, in turn. */
export async function disturb(
  { broker }: Lab,
  irsd: ChildProcess,
  everyMs: number,
  counts: Counts,
  signal: AbortSignal,
) {
  const kinds = [
    { kind: 'killed broker', start: broker.kill, end: broker.restart, durationMs: 1000 },
    { kind: 'frozen irsd', start: () => irsd.kill('SIGSTOP'), end: () => irsd.kill('SIGCONT'), durationMs: 3000 },
    { kind: 'frozen broker', start: broker.freeze, end: broker.thaw, durationMs: 1000 },
  ];
  for (let turn = 0; await sleep(everyMs, true, { signal }).catch(() => false); turn++) {
    const { kind, start, end, durationMs } = kinds[turn % kinds.length];
    counts[kind] = (counts[kind] ?? 0) + 1;
    await start();
    await sleep(durationMs);
    await end();
  }
}
