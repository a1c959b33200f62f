import type { Attacker } from '../../attackers/attacker.js';
import { builtInAttackerSchema } from '../../attackers/config.js';
import { createAttacker } from '../../attackers/create.js';
import type { Config } from '../../config/schema.js';
import { systemClock, type Clock } from '../../core/clock.js';
import { Emitter } from '../../core/emitter.js';
import { hasCode, IrsdError, messageOf } from '../../core/errors.js';
import { silentLogger, type Logger } from '../../core/logger.js';
import { withoutSecrets } from '../../core/secrets.js';
import { validate } from '../../core/validate.js';
import { secureRandom } from '../../math/random.js';
import { mapSurfaces, type Owner } from '../../model/channel.js';
import type { Pattern } from '../../model/grouping.js';
import type { RunLog } from '../../runlog/writer.js';
import { solverSettingsSchema } from '../../solvers/options.js';
import { refusalOf } from '../../solvers/scope.js';
import { checkChannelFiles } from '../bench/channel-fit.js';
import type { Activity, LoopContext } from '../cycle/context.js';
import type { ControlLoop, CycleResult } from '../cycle/loop.js';
import { LoopHolder } from './loop-holder.js';
import { checkReload } from './reload.js';
import { Session, type SessionOptions } from './session.js';
import { RoomMapper, type RoomMap } from './room-map.js';
import { Scheduler } from './scheduler.js';
import { benchStatus, type DaemonStatus } from './status.js';

const DEFAULT_INTERVAL_MS = 1000;
const FIRST_RETRY_MS = 250;
const LAST_RETRY_MS = 2000;
/** A run of a set length gives up after this many failures in a row; an open-ended one never does. */
const MAX_FAILURES = 3;

export interface DaemonOptions {
  /** Stop after this many cycles. */
  cycles?: number;
  /** Stops the daemon cleanly. */
  signal?: AbortSignal;
  logger?: Logger;
  clock?: Clock;
  /** In place of the real links and workers, for a daemon on a virtual clock. */
  parts?: Pick<SessionOptions, 'connectBroker'> & Partial<Pick<LoopContext, 'connect' | 'compute' | 'spareCompute'>>;
  /** Awaited after each cycle. */
  onCycle?: (result: CycleResult, loop: ControlLoop) => void | Promise<void>;
}

/** Repeats the cycle, recovers from its failures, and takes an operator's requests between cycles. */
export class Daemon {
  readonly activities = new Emitter<Activity>();
  private readonly clock: Clock;
  private readonly scheduler: Scheduler;
  private readonly mapper: RoomMapper;
  private session!: Session;
  private bench!: LoopHolder;
  private activity: Activity = { phase: 'starting' };
  private progressMs: number;
  private cycles = 0;
  private failures = 0;
  private failure: string | undefined;
  /** After a request, bad input may be the request's and not the config's, and must not end the run. */
  private wasSteered = false;
  /** Whether the board is to keep a pattern that an operator set. */
  private isSetByHand = false;
  private lastResult: CycleResult | undefined;

  private constructor(
    private settings: Config,
    private attacker: Attacker,
    private readonly options: DaemonOptions,
  ) {
    this.clock = options.clock ?? systemClock;
    this.scheduler = new Scheduler(this.clock);
    this.mapper = new RoomMapper(this.clock);
    this.progressMs = this.clock.monotonicMs();
  }

  /** Checks the input, then opens the log, the broker and the bench. Call `serve` next. */
  static async open(config: Config, options: DaemonOptions = {}): Promise<Daemon> {
    await checkChannelFiles(config);
    const daemon = new Daemon(config, await createAttacker(config.attacker), options);
    const { logger = silentLogger, signal } = options;
    const statusDetails = (): object => daemon.summary();
    daemon.session = await Session.open(config, {
      clock: daemon.clock,
      logger,
      signal,
      statusDetails,
      ...options.parts,
    });
    daemon.bench = new LoopHolder(daemon.loopContext());
    daemon.log.records.subscribe(({ type }) => type === 'board' && daemon.session.publishStatus());
    try {
      await daemon.bench.open(config, signal);
    } catch (error) {
      await daemon.session.close({ reason: hasCode(error, 'stopped') ? 'stopped' : 'failed', cause: messageOf(error) });
      // No command was sent, and systemd starts irsd again every few seconds for as long as a board is missing.
      daemon.log.discard();
      throw error;
    }
    return daemon;
  }

  get config(): Config {
    return this.settings;
  }

  get log(): RunLog {
    return this.session.log;
  }

  get broker(): Session['broker'] {
    return this.session.broker;
  }

  /** How long the loop has shown no progress. A missing board does not raise it; a wedged loop does. */
  get silentMs(): number {
    return this.clock.monotonicMs() - this.progressMs;
  }

  /** Undefined while the bench is closed, and while the first status goes out. */
  private get loop(): ControlLoop | undefined {
    return this.bench?.loop;
  }

  /** Runs until stopped or done, then closes everything. Rejects with the failure that ended it. */
  async serve(): Promise<void> {
    const { signal } = this.options;
    const stop = (): void => this.stop();
    signal?.addEventListener('abort', stop);
    if (signal?.aborted) stop();
    try {
      await this.scheduler.run({
        cycle: (interruption) => this.attemptCycle(interruption),
        pulse: (waiting) => this.report({ phase: waiting ? 'waiting' : 'idle' }),
      });
    } catch (error) {
      await this.shutDown('failed', messageOf(error));
      throw error;
    } finally {
      signal?.removeEventListener('abort', stop);
    }
    await this.shutDown(
      this.scheduler.stopped ? 'stopped' : 'finished',
      signal?.aborted ? messageOf(signal.reason) : undefined,
    );
  }

  stop(): void {
    this.scheduler.stop();
  }

  status(): DaemonStatus {
    const { transmitter, broker, brokerProblem } = this.session;
    return {
      runId: this.log.runId,
      activity: this.activity,
      paused: this.scheduler.paused,
      cycles: this.cycles,
      method: this.settings.solver.method,
      attacker: this.attacker.name,
      certificate: transmitter.certificate,
      design: transmitter.published,
      ...benchStatus(this.loop, this.clock),
      broker: broker && { label: broker.session.label, connected: broker.session.connected, problem: brokerProblem },
      lastResult: this.lastResult,
      failure: this.failure,
    };
  }

  /** On the simulated bench: the design's secrecy rate wherever Eve might stand. */
  roomMap(): Promise<RoomMap | undefined> {
    return this.mapper.map(this.loop);
  }

  /** Leaves the last design on the board. */
  pause(): Promise<void> {
    this.setPaused(true);
    return this.exclusive('pause', undefined, async (signal) => {
      if (!this.isSetByHand) await this.loop?.restore(signal);
    });
  }

  resume(): void {
    this.note('resume');
    this.setPaused(false);
  }

  /** Sounds, or reads the channel file again, in a cycle that starts now, even while paused. */
  soundNow(): void {
    this.note('sound');
    this.loop?.source.refresh();
    this.scheduler.force();
  }

  /** Changes some of the solver's settings, such as `{ method: 'hop' }`. */
  setSolver(changes: object): void {
    const solver = validate(solverSettingsSchema, { ...this.settings.solver, ...changes }, 'solver');
    const { eavesdroppers = 1, frequenciesHz } = this.session.transmitter.published ?? {};
    const refusal = refusalOf(solver, eavesdroppers, frequenciesHz?.length);
    if (refusal) throw new IrsdError('bad-input', `solver: ${refusal}`);
    this.note('solver', solver);
    this.adopt({ ...this.settings, solver });
    if (this.activity.phase === 'solving' && !this.scheduler.paused) this.scheduler.interruptCycle();
  }

  /** Built-in kinds only: a request may come from the network, and a module is code. */
  async setAttacker(value: unknown): Promise<void> {
    const attacker = validate(builtInAttackerSchema, value, 'attacker');
    if ('states' in attacker && attacker.states) this.loop?.rig.check('eve', attacker.states, 'states');
    this.attacker = await createAttacker(attacker);
    this.note('attacker', attacker);
    this.settings = { ...this.settings, attacker };
    this.scheduler.wake();
  }

  /** Pauses, so that the pattern stays until `resume`. */
  async setPattern(owner: Owner, pattern: Pattern): Promise<void> {
    this.bench.opened.rig.check(owner, pattern, 'pattern');
    this.setPaused(true);
    await this.exclusive('pattern', { surface: owner }, async (signal) => {
      this.isSetByHand ||= owner === 'bob';
      this.lastResult = undefined;
      await this.bench.opened.rig.apply(owner, pattern, 'manual', signal);
    });
  }

  /** A config that is bad, or whose bench does not open, is refused, and the old one runs on. */
  async reload(next: Config): Promise<void> {
    const { reopens } = await checkReload(this.settings, next);
    const attacker = await createAttacker(next.attacker);
    if (!reopens) {
      this.loop?.checkPatterns(next);
      this.note('reload', next);
      return this.adopt(next, attacker);
    }
    await this.exclusive('reload', next, async (signal) => {
      await this.bench.close('the config is being reloaded', signal);
      await this.bench.open(next, signal);
      this.adopt(next, attacker);
    });
  }

  /** Takes whichever boards are now at the config's addresses as the right ones. */
  acceptBoards(): Promise<void> {
    return this.exclusive('accept-boards', undefined, async (signal) => {
      await this.bench.close('the boards are being replaced', signal);
      this.bench.roll.forget();
      await this.bench.open(this.settings, signal);
    });
  }

  /** Closes the bench while `task` runs, so that an experiment can open the same ports. `pulse` shows progress. */
  lend<T>(reason: string, task: (signal: AbortSignal, pulse: () => void) => Promise<T>): Promise<T> {
    return this.exclusive('lend', { reason }, async (signal) => {
      await this.bench.close(reason, signal);
      return this.session.lendTopics(() => task(signal, () => this.report({ phase: 'waiting' })));
    });
  }

  private adopt(settings: Config, attacker = this.attacker): void {
    [this.settings, this.attacker] = [settings, attacker];
    this.loop?.setThreat(settings.solver);
    this.scheduler.wake();
  }

  private async attemptCycle(signal: AbortSignal): Promise<number | undefined> {
    this.isSetByHand = false;
    try {
      const loop = this.loop ?? (await this.bench.open(this.settings, signal));
      const { solver, hop, intervalMs } = this.settings;
      const result = await loop.cycle({ cycle: this.cycles, solver, hop, attacker: this.attacker }, signal);
      if (!result) return Infinity;
      [this.failures, this.failure, this.lastResult] = [0, undefined, result];
      this.cycles++;
      this.session.publishStatus();
      await this.options.onCycle?.(result, loop);
      if (this.cycles >= (this.options.cycles ?? Infinity)) return undefined;
      if (loop.plan?.design.mix) return this.scheduler.paused ? await loop.restore(signal).then(() => 0) : 0;
      return loop.source.live && !loop.isInDoubt
        ? Infinity
        : (intervalMs ?? (this.options.cycles ? 0 : DEFAULT_INTERVAL_MS));
    } catch (error) {
      return hasCode(error, 'stopped') ? 0 : this.recover(error, signal);
    }
  }

  private async recover(error: unknown, signal: AbortSignal): Promise<number> {
    if (!(error instanceof IrsdError) || error.code === 'storage') throw error;
    const wrongFromTheStart = this.cycles === 0 && !this.wasSteered && error.exitStatus === 2;
    if (wrongFromTheStart || (++this.failures >= MAX_FAILURES && this.options.cycles)) throw error;
    this.failure = error.message;
    this.log.append({ type: 'fault', source: 'cycle', cause: error.message, recovery: 'try again' });
    this.session.publishStatus();
    await this.loop?.restore(signal);
    return Math.min(LAST_RETRY_MS, FIRST_RETRY_MS * 2 ** (this.failures - 1));
  }

  private exclusive<T>(request: string, detail: unknown, work: (signal: AbortSignal) => Promise<T>): Promise<T> {
    return this.scheduler.exclusive(async (signal) => {
      this.note(request, detail);
      return work(signal);
    });
  }

  private loopContext(): LoopContext {
    const { log, broker, transmitter, history, worker, spareWorker } = this.session;
    return {
      clock: this.clock,
      logger: this.options.logger ?? silentLogger,
      log,
      broker,
      transmitter,
      history,
      compute: worker.run,
      spareCompute: spareWorker.run,
      ...this.options.parts,
      draws: secureRandom(),
      onActivity: (activity) => this.report(activity),
      onChannelArrived: () => this.scheduler.wake(),
    };
  }

  private async shutDown(reason: 'finished' | 'stopped' | 'failed', cause?: string): Promise<void> {
    this.stop();
    await this.bench.end(this.settings, reason === 'finished');
    await Promise.all([this.mapper.close(), this.session.close({ reason, cause })]);
  }

  private summary(): object {
    const boards = this.loop && mapSurfaces(this.loop.rig.bench.surfaces, ({ board }) => board.status().state);
    return { paused: this.scheduler.paused, method: this.settings.solver.method, boards, failure: this.failure };
  }

  private setPaused(paused: boolean): void {
    this.scheduler.setPaused(paused);
    this.session.publishStatus();
  }

  private note(request: string, detail?: unknown): void {
    this.wasSteered = true;
    this.log.append({ type: 'control', request, detail: withoutSecrets(detail) });
  }

  private report(activity: Activity): void {
    [this.activity, this.progressMs] = [activity, this.clock.monotonicMs()];
    this.activities.emit(activity);
  }
}
