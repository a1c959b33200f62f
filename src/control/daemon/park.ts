import type { Config } from '../../config/schema.js';
import { withDeadline, type Clock } from '../../core/clock.js';
import { messageOf } from '../../core/errors.js';
import { appendQuietly, type Recorder } from '../../runlog/recorder.js';
import type { ControlLoop } from '../cycle/loop.js';

/** Leaves time to close the boards and the broker within the three seconds that a stop may take. */
const PARK_TIMEOUT_MS = 1200;

/** Leaves Bob's board as the config asks. A failure is logged, and does not hold up the stop. */
export async function park(loop: ControlLoop, onStop: Config['onStop'], log: Recorder, clock: Clock): Promise<void> {
  const safe = onStop === 'zero' ? loop.rig.bench.surfaces.bob.grouping.elementOf.map(() => 0) : onStop;
  const giveUp = new AbortController();
  try {
    const parking = safe === 'hold' ? loop.restore(giveUp.signal) : loop.rig.apply('bob', safe, 'stop', giveUp.signal);
    // Closing a port resets some boards.
    await withDeadline(
      parking.then(() => loop.rig.gate.take('irsd has stopped', giveUp.signal)),
      { clock, timeoutMs: PARK_TIMEOUT_MS, failure: "Bob's board took no last pattern" },
    );
  } catch (error) {
    giveUp.abort();
    appendQuietly(log, { type: 'fault', source: 'stop', cause: messageOf(error), recovery: 'none' });
  }
}
