import type { SpawnOptions } from 'node:child_process';
import { channelToJson } from '../../src/formats/channel-file.js';
import { generateChannel } from '../../src/room/scene.js';
import { createEmulator } from '../../src/emulators/emulator.js';
import { simulationSchema } from '../../src/room/radio-scene.js';
import { startIrsd } from '../../test-support/cli.js';
import { clientOf, writeScratchFile } from '../../test-support/service.js';
import { until } from '../../test-support/wait.js';
import { serveOnPty, writeConfig } from './lab.js';

/** `irsd run`, on any free port unless the config names one, once it serves. */
export async function startRun(config: object, token?: string, options?: SpawnOptions) {
  const written = writeConfig({ http: { port: 0 }, ...config });
  const started = startIrsd(['run', written.path], options);
  const url = await until('the dashboard', () => {
    if (started.output.status !== null) throw new Error(started.output.stderr);
    return /dashboard at (http[\w:/.]+)/.exec(started.output.stderr)?.[1];
  });
  return { ...written, ...started, ...clientOf(url, token) };
}

/** Asks for the status, and times the board's heartbeats, while a surface of 1,024 elements is solved for. */
export async function watchLargeSolve(heartbeatMs: number) {
  const board = createEmulator({ driver: 'native', rows: 32, columns: 32, levels: 4 });
  const shapes = { bob: { cells: 1024, codebook: 4 }, eve: { cells: 64, codebook: 4 } };
  const channel = generateChannel(simulationSchema.parse({}), { antennas: 4, powerDbm: 46, surfaces: shapes });
  const run = await startRun({
    surfaces: { bob: { driver: 'native', url: await serveOnPty(board), heartbeatMs } },
    channel: { source: 'file', path: writeScratchFile('csi.json', channelToJson(channel)), watch: true, levelsEve: 4 },
    solver: { effort: 'high', budgetMs: 8000 },
  });
  await run.untilStatus('the solve', ({ activity }) => activity.phase === 'solving');

  const [answersMs, gapsMs]: number[][] = [[], []];
  let [commands, heardMs] = [board.traffic.commands, performance.now()];
  const noteGap = () => {
    gapsMs.push(performance.now() - heardMs);
    [commands, heardMs] = [board.traffic.commands, performance.now()];
  };
  const listening = setInterval(() => board.traffic.commands > commands && noteGap(), 2);
  const status = await until('its end', async () => {
    const askedMs = performance.now();
    const found = await run.status();
    answersMs.push(performance.now() - askedMs);
    return found.cycles > 0 ? found : undefined;
  }).finally(() => clearInterval(listening));
  noteGap();
  return { run, board, status, answersMs, gapsMs };
}
