import { describe, expect, it } from 'vitest';
import { ofType, SMALL_BENCH } from '../../test-support/daemon.js';
import { scratchFolder } from '../../test-support/files.js';
import { restingBench, startService, TOKEN, withToken, writeScratchFile } from '../../test-support/service.js';
import { until } from '../../test-support/wait.js';
import { attackerConfigSchema } from '../attackers/config.js';
import { parseConfig } from '../config/load.js';
import { Daemon } from '../control/daemon/daemon.js';
import { statusSchema } from './status.js';

const HOPPING = { solver: { method: 'hop', effort: 'low', rounds: 2 }, hop: { dwellMs: 5, perCycle: 4 } };

it('takes each request, and shows its effect', async () => {
  const { post, call, untilStatus, records, service } = await startService();
  const first = await untilStatus('a cycle', ({ cycles }) => cycles > 0);
  expect(statusSchema.parse(first)).toEqual(first);
  expect((await call('/readyz')).status).toBe(200);

  await post('solver', { method: 'bob-only' });
  expect(service.daemon.config.solver).toMatchObject({ method: 'bob-only', effort: 'low' });
  await post('attacker', { kind: 'random' });
  await until('both', () => ofType(records, 'result').at(-1)?.method === 'bob-only');
  await until('her move', () => ofType(records, 'attack').at(-1)?.attacker === 'random');
  expect((await post('attacker', { kind: 'fixed', states: [0] })).status).toBe(400);

  const { json: byHand } = await post('pattern', { pattern: 'left' });
  expect(byHand).toMatchObject({ paused: true, certificate: { holds: false } });
  expect([byHand.lastResult, byHand.design]).toEqual([undefined, undefined]);
  const silent = (await call('/metrics')).body;
  expect(silent).toContain('\nirsd_promised_rate 0\n');
  expect(silent).toContain('irsd_silent{reason="a pattern was set by hand"} 1');
  expect(silent).not.toContain('irsd_secrecy_rate{');
  expect(byHand.surfaces.bob.pattern.join('')).toBe('2200'.repeat(4));

  const waiting = call(`/api/v1/events?types=result&after=${byHand.seq}&waitMs=30000`);
  await post('sound');
  expect((await waiting).json.events).toEqual([ofType(records, 'result').at(-1)]);
  expect(ofType(records, 'channel').at(-1)!.seq).toBeGreaterThan(byHand.seq);
  const sounded = await untilStatus('rest', ({ activity }) => activity.phase === 'idle');
  expect((await call('/api/v1/design')).json.states).toEqual(sounded.surfaces?.bob.pattern);

  const { body } = await call('/metrics');
  const metric = (name: string) => Number(body.split(`\nirsd_${name} `)[1]?.split('\n')[0]);
  expect(metric('promised_rate')).toBe(sounded.lastResult?.rate.promised);
  expect(metric('secrecy_rate{kind="certified"}')).toBe(sounded.lastResult?.rate.certified);
  expect(metric('receiver_rate{receiver="eve"}')).toBe(sounded.lastResult?.measured?.eve);
  expect(metric('channel_age_seconds')).toBeGreaterThan(sounded.channelAgeMs! / 1000);
  expect(metric('channel_age_seconds')).toBeLessThan(sounded.channelAgeMs! / 1000 + 30);
  expect(metric('solve_seconds_count{method="bob-only"}')).toBeGreaterThan(0);
  expect(metric('board_latency_seconds_count{surface="bob"}')).toBe(
    ofType(records, 'ack').filter(({ surface }) => surface === 'bob').length,
  );
  expect([metric('board_retries_total{surface="bob"}'), metric('paused'), metric('broker_connected')]).toEqual([
    0,
    1,
    NaN,
  ]);

  await post('resume');
  await untilStatus('more cycles', ({ cycles }) => cycles > sounded.cycles + 1);
});

describe('while hopping', () => {
  it('tells no draw to a client without a token', async () => {
    const { follow, status, post } = await startService(HOPPING);
    const seen = await follow('all');
    await until('cycles', () => ofType(seen, 'result').length >= 2);
    expect(ofType(seen, 'hop')).toEqual([]);
    expect(ofType(seen, 'attack')).toEqual([]);
    const purposes = [...ofType(seen, 'command'), ...ofType(seen, 'reading')].map(({ purpose }) => purpose);
    expect(purposes).toContain('verification');
    expect(purposes.filter((purpose) => ['hop', 'design', 'attack'].includes(purpose))).toEqual([]);

    for (const { surfaces } of [await status(), (await post('pause')).json]) {
      expect([surfaces.bob.hidden, surfaces.bob.pattern, surfaces.eve.pattern]).toEqual([true, undefined, undefined]);
    }
    expect((await post('pattern', { pattern: 'off' })).json.surfaces.bob.pattern).toEqual(Array(16).fill(0));
    await post('resume');
    const count = ofType(seen, 'result').length;
    await until('another cycle', () => ofType(seen, 'result').length > count);
    expect((await status()).surfaces?.bob.hidden).toBe(true);
  });

  it('does not let the count of acknowledgements tell whether a draw repeats', async () => {
    const { service, call } = await startService(restingBench(), undefined, true);
    const { log } = service.daemon;
    const counted = async () => (await call('/metrics')).body.includes('irsd_board_latency_seconds_count');
    log.append({ type: 'hop', design: 0, index: 1 });
    log.append({ type: 'ack', surface: 'bob', command: 0, latencyMs: 1, attempts: 1 });
    expect(await counted()).toBe(false);
    log.append({ type: 'cycle', cycle: 1 });
    expect(await counted()).toBe(true);
  });

  it('shows a client without a token the same numbers, whether or not a draw repeats', async () => {
    const changes = {
      ...HOPPING,
      solver: { method: 'hop', effort: 'low', rounds: 6 },
      hop: { dwellMs: 0, perCycle: 3 },
    };
    const known = { channel: { source: 'simulation' }, attacker: { kind: 'best-reply', readsControl: 'draws' } };
    const { service, follow, records, status } = await startService({ ...changes, ...known });
    const seen = await follow('all');
    const repeatsIn = new Set<number>();
    await until('cycles with and without repeats', () => {
      const draws = ofType(records, 'hop').map(({ index }) => index);
      for (let at = 6; at + 3 <= draws.length; at += 3) repeatsIn.add(new Set(draws.slice(at, at + 3)).size);
      return repeatsIn.size > 1 && ofType(seen, 'result').length > 12;
    });
    const results = ofType(seen, 'result').slice(2);
    const lengths = results.map(
      ({ seq, cycle }) => seq - ofType(seen, 'cycle').find((each) => each.cycle === cycle)!.seq,
    );
    expect(new Set(lengths).size).toBe(1);
    expect([...results, (await status()).lastResult].flatMap((result) => result?.measured ?? [])).toEqual([]);

    await service.daemon.pause();
    const { seq } = await status();
    service.daemon.log.append({ type: 'hop', design: 0, index: 0 });
    service.daemon.log.append({ type: 'command', surface: 'bob', purpose: 'hop', states: [0] });
    expect((await status()).seq).toBe(seq);
  });

  it('tells them to a client with it', async () => {
    const { follow, untilStatus } = await startService({ ...HOPPING, http: withToken() }, TOKEN);
    const seen = await follow('hop');
    await until('a draw', () => seen.length > 0);
    await untilStatus('a pattern', ({ hopping, surfaces }) => hopping && surfaces?.bob.pattern);
  });
});

it('keeps the old config through a bad one, and takes a good one', async () => {
  const { service, configure, status, call } = await startService(restingBench());
  await service.reload(async () => configure({ solver: { method: 'nope' } }));
  await service.reload(async () => configure({ http: { port: 1 } }));
  expect((await status()).method).toBe('robust');
  await service.reload(async () => configure({ solver: { method: 'greedy' } }));
  expect((await status()).method).toBe('greedy');
  expect((await call('/api/v1/events?types=fault,control')).json.events).toMatchObject([
    { source: 'reload', cause: expect.stringContaining('solver.method') },
    { source: 'reload', cause: expect.stringContaining('"http" cannot change') },
    expect.not.objectContaining({ detail: expect.anything() }),
  ]);
});

it('is not ended by a request that the first cycle cannot meet', async () => {
  const surfaces = { ...SMALL_BENCH.surfaces, bob: { driver: 'simulated', rows: 1, columns: 4 } };
  const config = parseConfig({ ...SMALL_BENCH, surfaces }, 'config', scratchFolder());
  const daemon = await Daemon.open(config, { cycles: 1 });
  const path = writeScratchFile('eve.mjs', 'export default () => ({ move: () => [0] });');
  await daemon.reload({ ...config, attacker: attackerConfigSchema.parse({ kind: 'module', path }) });
  daemon.log.records.subscribe(({ type }) => type === 'fault' && void daemon.setAttacker({ kind: 'random' }));
  await daemon.serve();
  expect(daemon.status()).toMatchObject({ cycles: 1, attacker: 'random' });
});
