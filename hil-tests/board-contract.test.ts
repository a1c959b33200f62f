import { describe, expect, test } from 'vitest';
import type { SurfaceConfigInput } from '../src/boards/config.js';
import { checkBoard } from '../src/boards/conformance/check.js';
import type { BoardContext } from '../src/boards/open.js';
import { presetPattern } from '../src/boards/presets.js';
import { systemClock } from '../src/core/clock.js';
import { silentLogger } from '../src/core/logger.js';
import { samePattern, type Pattern } from '../src/model/grouping.js';
import { createEmulator, type Emulator, type EmulatorOptions } from '../src/emulators/emulator.js';
import { openForTest, patternsFor, surfaceConfig, UNUSED_URL } from '../test-support/boards.js';
import { until } from '../test-support/wait.js';
import { startAvr, type AvrGeometry } from './support/avr.js';
import { startEmulator, startEmulatorOnCable, startServing } from './support/boards.js';
import { startMosquitto } from './support/mosquitto.js';
import { startSecureMosquitto } from './support/tls.js';

interface Bench {
  config: SurfaceConfigInput;
  context?: Partial<BoardContext>;
  /** The truth, seen without the driver. A physical board has neither this nor `reboot`. */
  cells?(): Pattern | undefined;
  reboot?(): unknown;
}

const emulated = (
  { emulator, url }: { emulator: Emulator; url: string },
  more: Partial<SurfaceConfigInput> = {},
): Bench => ({
  config: { driver: emulator.driver, url, ...more },
  cells: () => emulator.cells(),
  reboot: () => emulator.reboot(),
});

const LINKS: Record<string, (options: EmulatorOptions) => Promise<Bench>> = {
  async memory(options) {
    const emulator = createEmulator(options);
    return { ...emulated({ emulator, url: UNUSED_URL }), context: { connect: () => emulator.connector } };
  },
  TCP: async (options) => emulated(await startEmulator(options, 'tcp://127.0.0.1:0')),
  pty: async (options) => emulated(await startEmulatorOnCable(options)),
  mosquitto: async (options) => emulated(await startEmulator(options, `${(await startMosquitto()).url}/lab/bob`)),
  async 'mosquitto with TLS'(options) {
    const { url, access } = await startSecureMosquitto();
    return emulated(await startEmulator(options, `${url}/lab/bob`, { mqtt: access }), { mqtt: access });
  },
  async 'the bridge'(options) {
    const [board, broker] = await Promise.all([startEmulatorOnCable(options), startMosquitto()]);
    return emulated({ ...board, url: (await startServing(['bridge', board.url, `${broker.url}/lab/bob`])).url });
  },
};

async function firmware(geometry: AvrGeometry): Promise<Bench> {
  const { url, cells, reset } = await startAvr(geometry);
  return { config: { driver: 'native', url }, cells, reboot: reset };
}

const bootMs = 20;
const NATIVE = { driver: 'native', rows: 12, columns: 20, levels: 5, maxPayloadBytes: 64, slots: 4, bootMs } as const;

const emulatedBenches: [string, () => Promise<Bench>][] = [
  ...Object.entries(LINKS).flatMap(([link, start]) =>
    [NATIVE, { driver: 'opensourceris', bootMs } as const, { driver: 'openris', bootMs } as const]
      .filter(({ driver }) => driver !== 'openris' || link === 'memory' || link === 'TCP')
      .map((options): [string, () => Promise<Bench>] => [`${options.driver} over ${link}`, () => start(options)]),
  ),
  ['the compiled firmware, 16 x 16 x 2', () => firmware({ rows: 16, columns: 16, levels: 2 })],
  ['the compiled firmware, 7 x 9 x 5', () => firmware({ rows: 7, columns: 9, levels: 5 })],
];

const { IRSD_TEST_BOARD: physicalUrl, IRSD_TEST_DRIVER: physicalDriver = 'native' } = process.env;
const physical = async () => ({ config: { driver: physicalDriver, url: physicalUrl } }) as Bench;
const benches = physicalUrl ? [['the board at IRSD_TEST_BOARD', physical] as const] : emulatedBenches;

describe.for(benches)('%s', ([, start]) => {
  test('keeps the contract', async () => {
    const bench = await start();
    // Long enough that a busy machine causes no retry.
    const config = { ...bench.config, heartbeatMs: 50, answerTimeoutMs: 5000 };
    let { board, events } = await openForTest(config, bench.context);
    const next = patternsFor(board);
    const expectHeld = async (pattern: Pattern) => {
      if (bench.cells) expect(bench.cells()).toEqual(pattern);
      expect(await board.read()).toEqual(config.driver === 'openris' ? undefined : pattern);
    };

    // An acknowledged pattern is on the cells.
    for (const pattern of [
      presetPattern('on', board.identity),
      presetPattern('corner', board.identity),
      next(),
      next(),
    ]) {
      expect((await board.apply(pattern)).attempts).toBe(1);
      await expectHeld(pattern);
    }

    // Preloading changes nothing, and more patterns than fit are all taken.
    const before = next();
    const table = Array.from({ length: 6 }, next);
    await board.apply(before);
    await board.preload(table);
    await expectHeld(before);
    for (const pattern of table.toReversed()) await board.apply(pattern).then(() => expectHeld(pattern));

    // Of updates that overlap, the last wins, and one that does not fit changes nothing.
    const last = next();
    await Promise.all([next(), next(), last].map((pattern) => board.apply(pattern)));
    await expect(board.apply(last.slice(1))).rejects.toMatchObject({ code: 'bad-input' });
    await expectHeld(last);
    expect(events).toEqual([]);

    // Closing frees the link, and opening leaves the cells alone.
    await board.close();
    ({ board, events } = await openForTest(config, bench.context));
    await expectHeld(last);

    // A reboot is announced, and the pattern comes back.
    if (!bench.reboot) return;
    await board.apply(before);
    await bench.reboot();
    await until('the board to be ready again', () =>
      events.some((event) => event.type === 'state' && event.state === 'ready'),
    );
    expect(events[0]).toMatchObject({ type: 'state', state: 'unknown' });
    expect(samePattern(bench.cells!()!, before)).toBe(true);
  });
});

test.for(benches.filter(([name]) => /16 x 16|IRSD_TEST_BOARD/.test(name)))(
  '%s passes the conformance check',
  async ([, start]) => {
    const config = surfaceConfig({ ...(await start()).config, answerTimeoutMs: 1000 });
    const { checks } = await checkBoard(config, { clock: systemClock, logger: silentLogger }, { updates: 20 });
    expect(checks.filter(({ outcome }) => outcome === 'fail')).toEqual([]);
  },
);
