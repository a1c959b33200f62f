import { describe, expect, it } from 'vitest';
import { readManifest } from '../src/experiments/results.js';
import { SMALL_BENCH } from '../test-support/daemon.js';
import { restingBench, startService, writeScratchFile } from '../test-support/service.js';

describe('an experiment', () => {
  const { powerDbm, antennas, surfaces, receivers } = SMALL_BENCH;
  const listed = (name: string, seeds: number) => {
    const bench = { powerDbm, antennas, surfaces, receivers };
    return { name, path: writeScratchFile('trial.json', { bench, defenders: ['bob-only'], seeds, rounds: 1 }) };
  };

  it('borrows the bench until it ends or is stopped, and a bad one never gets it', async () => {
    const experiments = [listed('short', 1), listed('long', 9000), listed('bad', 0)];
    const { post, call, untilStatus } = await startService({ ...restingBench(), experiments });
    expect((await post('experiment/start', { name: 'bad' })).json.error.message).toContain('seeds');

    await post('experiment/start', { name: 'short' });
    const { experiment } = await untilStatus('its end', (status) => status.experiment?.state !== 'running');
    expect(experiment).toMatchObject({ state: 'finished', done: 1, total: 1 });
    expect((await readManifest(experiment!.folder)).trials).toBe(1);

    await post('experiment/start', { name: 'long' });
    await untilStatus('the loan', ({ surfaces, certificate }) => !surfaces && !certificate.holds);
    expect((await call('/readyz')).status).toBe(503);
    for (const name of ['pause', 'sound']) expect((await post(name)).status).toBe(409);
    expect((await post('experiment/start', { name: 'short' })).status).toBe(409);
    expect((await post('experiment/stop')).json.experiment.state).toBe('stopped');
    await untilStatus('the design again', ({ certificate }) => certificate.holds);
  });

  it('ends with the daemon, which still leaves the safe pattern', async () => {
    const changes = { ...restingBench(), experiments: [listed('long', 9000)], onStop: [1, 1, 0, 1] };
    const { post, untilStatus, service, served, records } = await startService(changes);
    await post('experiment/start', { name: 'long' });
    await untilStatus('the loan', ({ surfaces }) => !surfaces);
    service.daemon.stop();
    await served;
    expect(records.slice(-3)).toMatchObject([
      { purpose: 'stop', states: [1, 1, 0, 1] },
      { type: 'ack' },
      { type: 'stop' },
    ]);
  });
});
