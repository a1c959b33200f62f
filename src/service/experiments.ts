import { join } from 'node:path';
import { z } from 'zod';
import type { Config } from '../config/schema.js';
import type { Daemon } from '../control/daemon/daemon.js';
import { hasCode, IrsdError, messageOf } from '../core/errors.js';
import type { Logger } from '../core/logger.js';
import type { ExperimentProgress } from '../experiments/run.js';
import type { Experiment } from '../experiments/schema.js';
import { quoted, refuse } from '../formats/refusal.js';
import { appendQuietly } from '../runlog/recorder.js';

export const experimentStatusSchema = z.object({
  name: z.string(),
  state: z.enum(['running', 'finished', 'stopped', 'failed']),
  folder: z.string().describe('Where its results go'),
  done: z.int().describe('Trials finished'),
  total: z.int().optional(),
  remainingMs: z.number().optional(),
  cause: z.string().optional(),
});

export type ExperimentStatus = z.output<typeof experimentStatusSchema>;

const PULSE_MS = 1000;

/** By name only, since an experiment's file can name code to run. */
export async function loadListedExperiment(config: Config, name: string): Promise<Experiment> {
  const entry = config.experiments.find((each) => each.name === name);
  if (!entry) {
    const names = config.experiments.map((each) => each.name).join(', ') || 'it has none';
    refuse('name', `found ${quoted(name)}, expected one of the config's "experiments": ${names}`);
  }
  const { loadExperiment } = await import('../experiments/load.js');
  return loadExperiment(entry.path, entry.bench === 'daemon' ? config : undefined);
}

/** Runs the config's experiments, one at a time, on the bench that the daemon lends. */
export class ExperimentHost {
  status: ExperimentStatus | undefined;
  private running: { halt: AbortController; ended: Promise<void> } | undefined;
  private started = 0;

  constructor(
    private readonly daemon: Daemon,
    private readonly logger: Logger,
  ) {}

  /** For a request that needs the bench, and would otherwise wait for hours. */
  checkIdle(): void {
    if (this.running)
      throw new IrsdError('conflict', `the experiment ${this.status?.name} has the bench; stop it first`);
  }

  /** Resolves once its file is known to be good. */
  async start(name: string): Promise<void> {
    this.checkIdle();
    const experiment = await loadListedExperiment(this.daemon.config, name);
    this.checkIdle();
    const folder = join(this.daemon.log.folder, 'experiments', `${++this.started}-${name}`);
    const status: ExperimentStatus = (this.status = { name, state: 'running', folder, done: 0 });
    const halt = new AbortController();
    const ended = this.run(experiment, status, halt).then(
      () => this.conclude(status, 'finished'),
      (error: unknown) =>
        hasCode(error, 'stopped')
          ? this.conclude(status, 'stopped')
          : this.conclude(status, 'failed', messageOf(error)),
    );
    this.running = { halt, ended };
  }

  async stop(): Promise<void> {
    if (!this.running) throw new IrsdError('conflict', 'no experiment is running');
    this.running.halt.abort();
    await this.running.ended;
  }

  private run(experiment: Experiment, status: ExperimentStatus, halt: AbortController): Promise<unknown> {
    return this.daemon.lend(`the experiment ${status.name} has the bench`, async (stopping, pulse) => {
      stopping.addEventListener('abort', () => halt.abort());
      if (stopping.aborted) halt.abort();
      const [{ runExperiment }, { isInMemory }] = await Promise.all([
        import('../experiments/run.js'),
        import('../experiments/plan.js'),
      ]);
      const onProgress = ({ done, total, remainingMs }: ExperimentProgress): void => {
        Object.assign(status, { done, total, remainingMs });
        pulse();
      };
      // A simulated trial says nothing until it ends, and holds no equipment that a restart would free.
      const pulses = isInMemory(experiment.settings.bench) ? setInterval(pulse, PULSE_MS) : undefined;
      const options = { out: status.folder, signal: halt.signal, logger: this.logger, onProgress };
      return runExperiment(experiment, options).finally(() => clearInterval(pulses));
    });
  }

  private conclude(status: ExperimentStatus, state: ExperimentStatus['state'], cause?: string): void {
    Object.assign(status, { state, cause, remainingMs: undefined });
    this.running = undefined;
    const reason = `the experiment ${status.name} has ${state}`;
    this.logger.info({ folder: status.folder }, `${reason}; see ${status.folder}`);
    appendQuietly(
      this.daemon.log,
      cause === undefined
        ? { type: 'control', request: 'reclaim', detail: { reason } }
        : { type: 'fault', source: 'experiment', cause, recovery: 'take the bench back' },
    );
  }
}
