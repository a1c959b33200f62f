import { sleep, throwIfAborted } from '../../core/clock.js';
import { seededRandom } from '../../math/random.js';
import { mean, median, quantile } from '../../math/statistics.js';
import { samePattern, type Pattern } from '../../model/grouping.js';
import type { Board, BoardIdentity } from '../board.js';
import type { SurfaceConfig } from '../config.js';
import { Connection } from '../connection.js';
import { tilesOf } from '../declared.js';
import { native, NativeProtocol } from '../drivers/native.js';
import { baudOf, connectorOf, withBoard, type BoardContext } from '../open.js';
import { presetPattern } from '../presets.js';
import { DRIVERS } from '../registry.js';
import type { Wire } from '../wire.js';
import { NATIVE_CHECKS, Probe } from './native-checks.js';
import { demand, runCheck, type CheckResult } from './result.js';

export interface CheckOptions {
  /** How many random patterns to time. */
  updates: number;
  onResult?(result: CheckResult): void;
}

export interface Latency {
  updates: number;
  medianMs: number;
  p99Ms: number;
  worstMs: number;
  perSecond: number;
}

export interface CheckReport {
  identity: BoardIdentity;
  passed: boolean;
  checks: CheckResult[];
  latency?: Latency;
}

type Run = (name: string, check: () => Promise<string | void>) => Promise<void>;

async function applyAndCompare(board: Board, patterns: Pattern[], signal?: AbortSignal): Promise<void> {
  for (const pattern of patterns) {
    await board.apply(pattern, signal);
    const held = await board.read(signal);
    const expected = pattern.map((state, cell) => (board.deadCells.includes(cell) ? 0 : state));
    demand(!held || samePattern(held, expected), 'the board read back another pattern than it acknowledged');
  }
}

/** What any board must do in ordinary use. Resolves with the time of each update. */
async function checkUse(
  board: Board,
  config: SurfaceConfig,
  context: BoardContext,
  updates: number,
  run: Run,
): Promise<number[]> {
  const { identity } = board;
  const { clock, signal } = context;
  const random = seededRandom(1, 'check');
  const draw = (): Pattern => random.pattern(identity.rows * identity.columns, identity.levels);
  const faults: string[] = [];
  const latencies: number[] = [];
  board.onEvent((event) => event.type === 'fault' && faults.push(event.cause));
  await run('every cell takes every state', () => {
    const base = draw();
    const shifted = (by: number): Pattern => base.map((state) => (state + by) % identity.levels);
    return applyAndCompare(
      board,
      Array.from({ length: identity.levels }, (_, by) => shifted(by)),
      signal,
    );
  });
  await run('patterns are read back', async () => {
    if (!(await board.read(signal))) return 'this board has no read-back';
    return applyAndCompare(
      board,
      (['off', 'on', 'corner', 'checker'] as const).map((name) => presetPattern(name, identity)),
      signal,
    );
  });
  await run('preloaded patterns are taken in any order', async () => {
    const patterns = [draw(), draw(), draw()];
    await board.preload(patterns, signal);
    await applyAndCompare(
      board,
      [2, 0, 1, 0].map((at) => patterns[at]),
      signal,
    );
  });
  await run(`${updates} updates in a row`, async () => {
    while (latencies.length < updates) latencies.push((await board.apply(draw(), signal)).latencyMs);
  });
  await run('no command or heartbeat needs a retry', async () => {
    await sleep(clock, Math.min(5000, 2 * config.heartbeatMs + config.answerTimeoutMs), signal);
    demand(faults.length === 0, `${board.status().retries} retries, the first because ${faults[0]}`);
  });
  return latencies;
}

async function checkNativeRules(
  config: SurfaceConfig,
  url: string | undefined,
  context: BoardContext,
  run: Run,
): Promise<void> {
  const connector = connectorOf(config, url, context);
  const ignore = (): void => undefined;
  const start = (wire: Wire): NativeProtocol => new NativeProtocol(wire);
  const options = { ...config, ...context, connector, baud: baudOf(url), start, onResend: ignore, onDisturbed: ignore };
  let connection: Connection<NativeProtocol> | undefined;
  try {
    const opened = (connection = await Connection.open(options, context.signal));
    await opened.awaitGreeting(context.signal);
    for (const [name, check] of Object.entries(NATIVE_CHECKS)) {
      await run(config.tiles ? `${connector.label}: ${name}` : name, async () => {
        const { rows, columns } = (await opened.resynchronise()).greeting;
        await opened.protocol.set(new Array<number>(rows * columns).fill(0));
        return check(new Probe(opened.protocol, await opened.protocol.greet()));
      });
    }
  } finally {
    await connection?.close();
    await connector.release?.();
  }
}

function summarise(latencies: number[]): Latency | undefined {
  if (latencies.length === 0) return undefined;
  const [p99Ms, worstMs] = [quantile(latencies, 0.99), quantile(latencies, 1)];
  return { updates: latencies.length, medianMs: median(latencies), p99Ms, worstMs, perSecond: 1000 / mean(latencies) };
}

/** Tests a board against its protocol and times it. A board with read-back gets its pattern back at the end. */
export async function checkBoard(
  config: SurfaceConfig,
  context: BoardContext,
  options: CheckOptions,
): Promise<CheckReport> {
  const checks: CheckResult[] = [];
  const run: Run = async (name, check) => {
    throwIfAborted(context.signal);
    const result = await runCheck(name, check);
    checks.push(result);
    options.onResult?.(result);
  };
  const { identity, before, latencies } = await withBoard(config, context, async (board) => ({
    identity: board.identity,
    before: await board.read(context.signal),
    latencies: await checkUse(board, config, context, options.updates, run),
  }));
  if (DRIVERS[config.driver] === native) {
    for (const { url } of tilesOf(config).flat()) await checkNativeRules(config, url, context, run);
  }
  await run('the board can be opened again, and its first pattern restored', async () => {
    if (!before) return 'this board has no read-back';
    return withBoard(config, context, (board) => applyAndCompare(board, [before], context.signal));
  });
  return { identity, passed: checks.every(({ outcome }) => outcome !== 'fail'), checks, latency: summarise(latencies) };
}
