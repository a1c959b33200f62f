import { parseConfig } from '../../src/config/load.js';
import { computeHere } from '../../src/control/compute/compute-here.js';
import type { Compute } from '../../src/control/compute/compute.js';
import { Daemon } from '../../src/control/daemon/daemon.js';
import { sleep, type Clock } from '../../src/core/clock.js';
import { IrsdError } from '../../src/core/errors.js';
import { createEmulator } from '../../src/emulators/emulator.js';
import { channelToJson } from '../../src/formats/channel-file.js';
import { toVector } from '../../src/math/complex.js';
import { seededRandom } from '../../src/math/random.js';
import { ratesOf } from '../../src/model/rates.js';
import { simulateReading } from '../../src/room/readings.js';
import { generateChannel, sceneSchema } from '../../src/room/scene.js';
import type { RunRecord } from '../../src/runlog/records.js';
import type { MqttSession } from '../../src/transports/mqtt-session.js';
import { swappablePorts } from '../boards.js';
import { scratchFolder } from '../files.js';
import { VirtualClock } from '../virtual-clock.js';
import { Alice, ALICE_TOPICS, type OnAir } from './alice.js';
import { Pipe, VirtualBroker, type VirtualClient } from './virtual-broker.js';

const SURFACE = { rows: 2, columns: 2, levels: 2 };
const URLS = ['tcp://127.0.0.1:1', 'tcp://127.0.0.1:2'];

export const ROOMS = Array.from({ length: 5 }, (_, seed) => {
  const surfaces = { bob: { cells: 4, codebook: 2 }, eve: { cells: 4, codebook: 2 } };
  return generateChannel(sceneSchema.parse({ seed }), { antennas: 2, powerDbm: 46, surfaces });
});

const RECEIVER = { kind: 'mqtt', reading: 'complex', noiseDbm: ROOMS[0].noiseDbm.bob, timeoutMs: 500 };
export const RECEIVERS = { bob: RECEIVER, eve: RECEIVER };

/** The same few rooms come again and again. */
const answers = new Map<string, unknown>();

/** A daemon with two boards, a broker and two transmitters, all on a virtual clock and all able to misbehave. */
export class VirtualLab {
  readonly clock = new VirtualClock();
  readonly broker = new VirtualBroker(this.clock);
  readonly boards = ['board A', 'board B'].map((firmware) =>
    createEmulator({ driver: 'native', ...SURFACE, firmware, clock: this.clock }),
  );
  readonly ports = swappablePorts(this.boards);
  readonly transmitters = { old: new Alice(false, this.clock), permits: new Alice(true, this.clock) };
  readonly records: RunRecord[] = [];
  readonly heard: { topic: string; message: ReturnType<typeof JSON.parse> }[] = [];
  room = ROOMS[0];
  solveMs = 30;
  solveFails = false;
  daemon!: Daemon;
  link!: VirtualClient;
  served!: Promise<void>;
  private readonly folder = scratchFolder();
  /** All that wakes irsd passes through here, so stalling it is SIGSTOP. */
  private readonly process = new Pipe(this.clock, 0);
  private frozenUntilMs = 0;

  constructor(private readonly changes: object = {}) {}

  configure(more: object = {}) {
    const [bob, eve] = URLS.map((url) => ({ driver: 'native', url }));
    const mqtt = { url: 'mqtt://127.0.0.1:1' };
    const config = { powerDbm: 46, antennas: 2, mqtt, surfaces: { bob, eve }, channel: { source: 'mqtt' } };
    return parseConfig({ ...config, solver: { effort: 'low' }, ...this.changes, ...more }, 'config', this.folder);
  }

  async start() {
    const [radios, random] = [this.broker.connect(3), seededRandom(1)];
    const listen = (topic: string, listener: (message: ReturnType<typeof JSON.parse>) => void) =>
      radios.subscribe(`irsd/${topic}`, ({ payload }) => listener(JSON.parse(payload.toString())));
    const subscribed = ALICE_TOPICS.map((topic) =>
      listen(topic, (message) => {
        this.heard.push({ topic, message });
        for (const alice of Object.values(this.transmitters)) alice.hear(topic, message);
      }),
    );
    for (const name of ['bob', 'eve'] as const) {
      const options = { kind: 'complex', readingNoiseDb: 0, averages: 1 } as const;
      const read = () => simulateReading(this.room, this.patterns, name, options, random);
      const answer = ({ id }: { id: string }) =>
        radios.publish(`irsd/receiver/${name}/reading`, JSON.stringify({ id, ...read() }));
      subscribed.push(listen(`receiver/${name}/request`, answer));
    }
    await this.clock.run(Promise.all(subscribed));
    await this.startDaemon();
    return this;
  }

  async startDaemon() {
    const clock = this.daemonClock();
    const compute: Compute = async (name, input, control) => {
      await sleep(clock, name === 'solve' ? this.solveMs : 5, control?.signal);
      if (name === 'solve' && this.solveFails) throw new IrsdError('solver', 'the solver failed');
      const cold = { ...input, warmStart: undefined };
      const key = JSON.stringify([name, cold], (field, value) => (field === 'solveMs' ? 0 : value));
      if (!answers.has(key)) answers.set(key, await this.clock.instantly(computeHere(name, cold)));
      return structuredClone(answers.get(key)) as never;
    };
    const connectBroker = async () => {
      this.link = this.broker.connect(1, { topic: 'irsd/status', payload: '{"state": "offline"}' });
      return { session: this.link as unknown as MqttSession, prefix: 'irsd' };
    };
    const connect = (url?: string) => {
      const port = this.ports.connectors[URLS.indexOf(url!)];
      const open: typeof port.open = ({ onData, onClose }, ...rest) =>
        port.open(
          { onData: (bytes) => this.wake(() => onData(bytes)), onClose: (cause) => this.wake(() => onClose(cause)) },
          ...rest,
        );
      return { ...port, open };
    };
    const parts = { connectBroker, connect, compute, spareCompute: compute };
    this.daemon = await this.clock.run(Daemon.open(this.configure(), { clock, parts }));
    this.daemon.log.records.subscribe((record) => this.records.push(record));
    this.served = this.daemon.serve();
  }

  get patterns() {
    return { bob: this.boards[0].cells(), eve: this.boards[1].cells() };
  }

  /** The room changes, and whoever measures it says so. */
  enter(room: number, retain = false) {
    this.room = ROOMS[room];
    this.broker.route('irsd/channel', JSON.stringify(channelToJson(this.room)), retain);
  }

  freeze(durationMs: number) {
    this.frozenUntilMs = Math.max(this.frozenUntilMs, this.clock.monotonicMs() + durationMs);
    this.process.stall(durationMs);
    this.link.down.stall(durationMs);
  }

  /** Runs `work` in irsd's process: now, or once it thaws. */
  wake(work: () => void) {
    if (this.clock.monotonicMs() < this.frozenUntilMs) this.process.carry(work);
    else work();
  }

  /** Whether what a transmitter believes is so, in the room and on the boards as they really are. */
  isTrue({ design, action }: OnAir, knowsNoise: boolean) {
    const { bob, eve } = this.patterns;
    const rateOf = ({ states, beamformer, noise }: OnAir['action']) =>
      ratesOf(this.room, { bob: states, eve }, toVector(beamformer), knowsNoise ? { noise } : {}).secrecy;
    const mix: OnAir['action'][] = design.mix ?? [{ ...action, probability: 1 }];
    const rate = mix.reduce((sum, one) => sum + one.probability * rateOf(one), 0);
    return bob.join() === action.states.join() && design.rate.promised > 0 && rate >= design.rate.promised - 1e-6;
  }

  async stop() {
    this.daemon.stop();
    await this.clock.run(this.served);
  }

  private daemonClock(): Clock {
    return {
      monotonicMs: this.clock.monotonicMs,
      wallMs: this.clock.wallMs,
      after: (delayMs, callback) => {
        let isWanted = true;
        const cancel = this.clock.after(delayMs, () => this.wake(() => isWanted && callback()));
        return () => void ((isWanted = false), cancel());
      },
    };
  }
}
