import { join } from 'node:path';
import { systemClock } from '../../src/core/clock.js';
import { startProcess } from '../../test-support/cli.js';
import { projectRoot } from '../../test-support/files.js';
import { Alice, ALICE_TOPICS } from '../../test-support/permission/alice.js';
import { until } from '../../test-support/wait.js';
import { PREFIX, type startLab } from './lab.js';

/** A transmitter within this process, which hears what the lab's session hears. */
export async function listenAsAlice({ session }: Awaited<ReturnType<typeof startLab>>, knowsPermits: boolean) {
  const alice = new Alice(knowsPermits, systemClock);
  session.linkEvents.subscribe(({ connected }) => connected || alice.hear('status', {}));
  for (const topic of ALICE_TOPICS) {
    await session.subscribe(`${PREFIX}/${topic}`, ({ payload }) => alice.hear(topic, JSON.parse(payload.toString())));
  }
  return alice;
}

/** examples/transmitter.py, and what its radio has done, each with the time at which that was printed. */
export async function startExampleTransmitter(url: string) {
  const argv = [join(projectRoot, 'examples/transmitter.py'), '--url', url, '--prefix', PREFIX];
  const env = { ...process.env, PYTHONDONTWRITEBYTECODE: '1' };
  const { child, output } = startProcess('/usr/bin/python3', argv, { env });
  const actions: ReturnType<typeof JSON.parse>[] = [];
  let partLine = '';
  child.stdout!.on('data', (text: string) => {
    const lines = (partLine + text).split('\n');
    partLine = lines.pop()!;
    actions.push(...lines.map((line) => ({ ...JSON.parse(line), atMs: performance.now() })));
  });
  const isRunning = () => {
    if (output.status !== null) throw new Error(`the transmitter ended: ${output.stderr}`);
    return true;
  };
  await until('the transmitter to subscribe', () => isRunning() && output.stderr.includes('listening'));
  return {
    actions,
    untilIt: (action: string) => until(`Alice to ${action}`, () => isRunning() && actions.at(-1)?.action === action),
    sent: (name: string) => actions.filter(({ action }) => action === name).map(({ re, im }) => ({ re, im })),
  };
}
