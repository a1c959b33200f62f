import type { BoardContext } from '../../boards/open.js';
import type { Clock } from '../../core/clock.js';
import type { Logger } from '../../core/logger.js';
import type { Random } from '../../math/random.js';
import type { Channel } from '../../model/channel.js';
import type { Design } from '../../model/design.js';
import type { Recorder } from '../../runlog/recorder.js';
import type { Broker } from '../permit/announcer.js';
import type { ChannelHistory } from '../sources/history.js';
import type { Compute } from '../compute/compute.js';
import type { Transmitter } from '../permit/transmitter.js';

export interface Activity {
  phase: 'starting' | 'idle' | 'waiting' | 'tracking' | 'sounding' | 'estimating' | 'solving' | 'playing' | 'stopped';
  /** From 0 to 1, where it is known. */
  fraction?: number;
  remainingMs?: number;
}

/** What a control loop is given by its host: the daemon, or an experiment's trial. */
export interface LoopContext extends Pick<BoardContext, 'connect' | 'roll'> {
  clock: Clock;
  logger: Logger;
  log: Recorder;
  compute: Compute;
  /** Scores the standing design while `compute` is solving. */
  spareCompute?: Compute;
  transmitter: Transmitter;
  history?: ChannelHistory;
  /** For hopping: `secureRandom` on a live bench. */
  draws: Random;
  broker?: Broker;
  /** A user's defender, in place of the solver. Its designs are logged with no solver settings. */
  designer?: (channel: Channel, previous?: Design, signal?: AbortSignal) => Promise<Design>;
  onActivity?: (activity: Activity) => void;
  /** A live source has a new channel. */
  onChannelArrived?: () => void;
}
