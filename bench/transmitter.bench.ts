// examples/transmitter.py against the built daemon at its default settings. Needs socat, mosquitto and paho-mqtt.
// Flags: --seconds 60.
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { startExampleTransmitter } from '../hil-tests/support/alice.js';
import { PREFIX, serveOnPty, startLab, writeConfig } from '../hil-tests/support/lab.js';
import { startRelay } from '../hil-tests/support/relay.js';
import { createEmulator } from '../src/emulators/emulator.js';
import { cleanUp } from '../test-support/cleanup.js';
import { startIrsd } from '../test-support/cli.js';

const { values } = parseArgs({ options: { seconds: { type: 'string', default: '60' } } });
const TRIES = 4;

async function measure(reading: 'complex' | 'power') {
  // At its real baud rate, so that each pattern takes as long as on the real board.
  const bob = createEmulator({ driver: 'opensourceris', baud: 115_200 });
  const lab = await startLab({ bob }, 1, reading);
  const [alice, relay] = [await startExampleTransmitter(lab.broker.url), await startRelay(lab.broker.port)];
  const surfaces = { bob: { driver: 'opensourceris', url: await serveOnPty(bob), group: { rows: 16 } } };
  const { path } = writeConfig({ ...lab.config, sounding: {}, mqtt: { url: relay.url, prefix: PREFIX }, surfaces });
  const { child } = startIrsd(['run', path, '--no-http']);
  await alice.untilIt('secret');

  const first = alice.actions.length - 1;
  await sleep(1000 * Number(values.seconds));
  const spans = [...alice.actions.slice(first), { atMs: performance.now() }];
  const onAirMs = spans.reduce(
    (sum, { action, atMs }, at) => (action === 'secret' ? sum + spans[at + 1].atMs - atMs : sum),
    0,
  );

  const slowestMs = async (fail: () => void, mend?: () => void) => {
    const delays = [];
    for (let attempt = 0; attempt < (mend ? TRIES : 1); attempt++) {
      await alice.untilIt('secret');
      await sleep(500 + 95 * attempt);
      const startMs = performance.now();
      fail();
      await alice.untilIt('mute');
      delays.push(alice.actions.at(-1).atMs - startMs);
      mend?.();
    }
    return Math.round(Math.max(...delays));
  };
  return {
    reading,
    onAir: `${((100 * onAirMs) / (spans.at(-1).atMs - spans[0].atMs)).toFixed(1)}%`,
    silentAfterFreezeMs: await slowestMs(
      () => child.kill('SIGSTOP'),
      () => child.kill('SIGCONT'),
    ),
    silentAfterStalledLinkMs: await slowestMs(relay.stall, () => relay.stall(false)),
    silentAfterFrozenBrokerMs: await slowestMs(lab.broker.freeze, lab.broker.thaw),
    silentAfterCrashMs: await slowestMs(() => child.kill('SIGKILL')),
  };
}

for (const reading of ['complex', 'power'] as const) console.log(await measure(reading).finally(cleanUp));
