import { join, relative } from 'node:path';
import { createAttacker } from '../attackers/create.js';
import type { Config } from '../config/schema.js';
import type { Bench } from '../control/bench/bench.js';
import { truthPath } from '../control/bench/channel-fit.js';
import type { Compute } from '../control/compute/compute.js';
import type { Activity, LoopContext } from '../control/cycle/context.js';
import { ControlLoop, type CycleResult } from '../control/cycle/loop.js';
import { Session } from '../control/daemon/session.js';
import { Transmitter } from '../control/permit/transmitter.js';
import { systemClock as clock } from '../core/clock.js';
import { hasCode, messageOf } from '../core/errors.js';
import { silentLogger, type Logger } from '../core/logger.js';
import { secureRandom, seededRandom } from '../math/random.js';
import { mapSurfaces } from '../model/channel.js';
import { eavesdroppersOf } from '../model/receivers.js';
import type { Recorder } from '../runlog/recorder.js';
import { createDesigner } from './defender.js';
import { hasSimulatedRoom, isInMemory, planTrial, type Trial } from './plan.js';
import { TRIAL_FORMAT, type RoundResult, type TrialResult } from './results.js';
import type { Experiment } from './schema.js';
import { spectrumOf } from './spectrum.js';

export interface TrialHost {
  /** The experiment's output folder. */
  out: string;
  compute: Compute;
  signal?: AbortSignal;
  logger?: Logger;
  onActivity?: (activity: Activity) => void;
}

type Played = Omit<TrialResult, 'format' | 'log' | keyof Trial['label']>;

function discardingLog(): Recorder {
  let seq = 0;
  return { append: () => seq++ };
}

function layoutOf({ surfaces, scene, receivers }: Bench, config: Config): TrialResult['layout'] {
  return {
    surfaces: mapSurfaces(surfaces, ({ board: { identity } }) => {
      const { rows, columns, levels } = identity;
      return { rows, columns, levels };
    }),
    positions: scene && truthPath(config) === undefined ? config.simulation.positions : undefined,
    eavesdroppers: receivers && eavesdroppersOf(receivers).length,
  };
}

function roundOf({
  rate,
  transmit,
  reason,
  eavesdroppers,
  limitedBy,
  gainDb,
  measured,
  truth,
}: CycleResult): RoundResult {
  return { ...rate, transmit, reason, eavesdroppers, limitedBy, gainDb, measured, truth };
}

async function playRounds(trial: Trial, count: number, context: LoopContext, signal?: AbortSignal): Promise<Played> {
  const { config, label } = trial;
  const startMs = clock.monotonicMs();
  const attacker = await createAttacker(config.attacker, label.attacker);
  const designer = trial.module && (await createDesigner(trial.module, label.defender, context.compute));
  const loop = await ControlLoop.open(config, { ...context, designer }, signal);
  const rounds: RoundResult[] = [];
  let failure: string | undefined;
  try {
    for (let cycle = 0; cycle < count; cycle++) {
      const result = await loop.cycle({ cycle, solver: config.solver, hop: config.hop, attacker }, signal);
      if (result) rounds.push(roundOf(result));
    }
  } catch (error) {
    // These would happen again, and so are the trial's result. Any other failure leaves it still to be done.
    if (!hasCode(error, 'estimation', 'solver', 'too-large')) throw error;
    failure = error.message;
    context.log.append({ type: 'fault', source: 'cycle', cause: failure, recovery: 'end the trial' });
  } finally {
    await loop.close('the trial is over');
  }
  const { solveMs, ...design } = loop.plan?.design ?? {};
  const { bob, eve } = loop.rig.held;
  return {
    rounds,
    design: loop.plan && (design as TrialResult['design']),
    spectrum: loop.plan && spectrumOf(loop.plan.known.channel, loop.plan.design),
    patterns: { bob: bob && [...bob], eve: eve && [...eve] },
    layout: layoutOf(loop.rig.bench, config),
    failure,
    timing: { durationMs: clock.monotonicMs() - startMs, solveMs },
  };
}

/** Opens the bench, plays the rounds through the daemon's own control loop, and closes it again. */
export async function runTrial(experiment: Experiment, index: number, host: TrialHost): Promise<TrialResult> {
  const { out, compute, signal, logger = silentLogger, onActivity } = host;
  const { name, rounds, logs } = experiment.settings;
  const trial = planTrial(experiment, index);
  const { config, label, module } = trial;
  const about = { experiment: name, ...label, module };
  const logged = { ...config, runs: join(out, 'runs'), trial: about };
  const statusDetails = (): object => ({ experiment: name, trial: index });
  const run =
    logs || !isInMemory(config) ? await Session.open(logged, { clock, logger, signal, statusDetails }) : undefined;
  const context: LoopContext = {
    clock,
    logger,
    compute,
    onActivity,
    log: run?.log ?? discardingLog(),
    transmitter: run?.transmitter ?? new Transmitter(),
    broker: run?.broker,
    draws: hasSimulatedRoom(config) ? seededRandom(label.seed, 'hops') : secureRandom(),
  };
  const played = await playRounds(trial, rounds, context, signal).catch(async (error: unknown) => {
    await run?.close({ reason: hasCode(error, 'stopped') ? 'stopped' : 'failed', cause: messageOf(error) });
    throw error;
  });
  await run?.close({ reason: 'finished', cause: played.failure });
  return { format: TRIAL_FORMAT, ...label, ...played, log: run && relative(out, run.log.folder) };
}
