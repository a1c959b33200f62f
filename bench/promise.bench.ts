// Whether the rate that the daemon offers is true, and how soon it notices a change. Flags: --scenes 200 --only NAME.
import { parseArgs } from 'node:util';
import { createAttacker } from '../dist/attackers/create.js';
import { parseConfig } from '../dist/config/load.js';
import { computeHere } from '../dist/control/compute/compute-here.js';
import { ControlLoop } from '../dist/control/cycle/loop.js';
import { Transmitter } from '../dist/control/permit/transmitter.js';
import { systemClock } from '../dist/core/clock.js';
import { hasCode } from '../dist/core/errors.js';
import { silentLogger } from '../dist/core/logger.js';
import { seededRandom } from '../dist/math/random.js';
import { median } from '../dist/math/statistics.js';
import type { Channel } from '../dist/model/channel.js';
import type { Action } from '../dist/model/design.js';
import { withError } from '../dist/room/channel-error.js';
import { evaluate } from '../dist/solvers/evaluate.js';
import { inTurn, show } from './support/measure.js';

const { values } = parseArgs({ options: { scenes: { type: 'string', default: '200' }, only: { type: 'string' } } });
const seeds = Array.from({ length: Number(values.scenes) }, (_, index) => 1000 + index);
const percent = (count: number, of: number) => `${count} of ${of} (${((100 * count) / of).toFixed(1)}%)`;

const board = (rows: number, columns: number) => ({ driver: 'simulated', rows, columns, levels: 2 });
const receivers = (reading: string, names = ['bob', 'eve']) =>
  Object.fromEntries(names.map((name) => [name, { kind: 'simulated', reading }]));
const METERS = { powerDbm: 20, surfaces: { bob: board(4, 8) }, receivers: receivers('power') };
const COHERENT = { powerDbm: 0, antennas: 4, surfaces: { bob: board(4, 8), eve: board(2, 4) } };

const BENCHES: Record<string, object> = {
  'power meters': METERS,
  'power meters, 2 dB of scatter': { ...METERS, simulation: { readingNoiseDb: 2 } },
  'complex readings, a hostile surface': { ...COHERENT, receivers: receivers('complex') },
  'complex readings, 3 eavesdroppers': {
    ...COHERENT,
    surfaces: METERS.surfaces,
    receivers: receivers('complex', ['bob', 'eve', 'eve2', 'eve3']),
  },
};

async function onBench<T>(settings: object, seed: number, work: (bench: Opened) => Promise<T>): Promise<T[]> {
  const simulation = { ...(settings as { simulation?: object }).simulation, seed };
  const bench = await open({ solver: { effort: 'low' }, ...settings, simulation });
  try {
    return [await work(bench)];
  } catch (error) {
    if (hasCode(error, 'estimation')) return [];
    throw error;
  } finally {
    await bench.loop.close();
  }
}

type Opened = Awaited<ReturnType<typeof open>>;

async function open(settings: object) {
  const [config, transmitter] = [parseConfig(settings), new Transmitter()];
  const parts = { clock: systemClock, logger: silentLogger, compute: computeHere, draws: seededRandom(1) };
  const loop = await ControlLoop.open(config, { ...parts, log: { append: () => 0 }, transmitter });
  const attacker = await createAttacker(config.attacker);
  const scene = loop.rig.bench.scene!;
  return {
    loop,
    scene,
    cycle: async () => (await loop.cycle({ ...config, cycle: 0, attacker }))!,
    trueRate: (room: Channel = scene.channel) => evaluate(room, loop.plan!.design as Action).rate.worstCase,
  };
}

async function promises([name, settings]: [string, object]) {
  const play = async ({ cycle, trueRate }: Opened) => ({ ...(await cycle()), truth: trueRate() });
  const offered = (await inTurn(seeds, (seed) => onBench(settings, seed, play))).flat().filter((one) => one.transmit);
  const gaps = (figure: 'promised' | 'withinError') => offered.map(({ truth, rate }) => truth - rate[figure]!);
  return [
    name,
    percent(offered.length, seeds.length),
    percent(gaps('promised').filter((gap) => gap >= 0).length, offered.length),
    median(gaps('promised')).toFixed(2),
    median(gaps('withinError')).toFixed(2),
  ];
}

/** Ten quiet cycles, then the smallest of a ladder of changes that takes 1 bit/s/Hz off the promise. */
async function tracking([name, settings]: [string, object]) {
  const play = async ({ loop, scene, cycle, trueRate }: Opened, seed: number) => {
    let [result, alarms, quiet] = [await cycle(), 0, 0];
    for (; quiet < 10; quiet++) {
      const [before, wasOffered] = [loop.plan, result.transmit];
      result = await cycle();
      if (loop.plan !== before || (wasOffered && !result.transmit)) alarms++;
    }
    const rooms = Array.from({ length: 30 }, (_, step) =>
      withError(scene.channel, 0.005 * 1.2 ** step, seededRandom(seed)),
    );
    const room = result.transmit && rooms.find((changed) => trueRate(changed) < result.rate.promised! - 1);
    if (!room) return { alarms, quiet };
    Object.assign(scene, { current: room });
    const before = loop.plan;
    const isNoticed = async () => {
      const { transmit, rate } = await cycle();
      return loop.plan !== before || !transmit || rate.promised! <= trueRate();
    };
    return { alarms, quiet, noticed: (await isNoticed()) || (await isNoticed()) };
  };
  const runs = (await inTurn(seeds, (seed) => onBench(settings, seed, (bench) => play(bench, seed)))).flat();
  const sum = (key: 'alarms' | 'quiet') => runs.reduce((total, run) => total + run[key], 0);
  const changed = runs.filter(({ noticed }) => noticed !== undefined);
  return [
    name,
    percent(changed.filter(({ noticed }) => noticed).length, changed.length),
    percent(sum('alarms'), sum('quiet')),
  ];
}

if (values.only !== 'tracking') {
  const header = ['bench', 'Alice may send', 'promise holds', 'median gap', 'that of withinError'];
  show('The promise after one cycle on an estimated channel', header, await inTurn(Object.entries(BENCHES), promises));
}
if (values.only !== 'promises') {
  const rows = await inTurn(Object.entries(BENCHES).slice(0, 2), tracking);
  show('Changes that cost 1 bit/s/Hz of the promise', ['bench', 'noticed in two cycles', 'false alarms'], rows);
}
