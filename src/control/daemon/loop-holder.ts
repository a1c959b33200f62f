import { BoardRoll } from '../../boards/roll.js';
import type { Config } from '../../config/schema.js';
import { withDeadline } from '../../core/clock.js';
import { IrsdError, messageOf } from '../../core/errors.js';
import { appendQuietly } from '../../runlog/recorder.js';
import type { LoopContext } from '../cycle/context.js';
import { ControlLoop } from '../cycle/loop.js';

const REOPEN_TO_PARK_MS = 1000;
/** Leaves time to close the boards and the broker within the three seconds that a stop may take. */
const PARK_TIMEOUT_MS = 1200;
const STOPPED = 'irsd has stopped';

/** Opens and closes the daemon's bench, and remembers its boards from one opening to the next. */
export class LoopHolder {
  loop: ControlLoop | undefined;
  readonly roll = new BoardRoll();

  constructor(private readonly context: LoopContext) {}

  get opened(): ControlLoop {
    if (!this.loop) throw new IrsdError('conflict', 'the bench is not open at present');
    return this.loop;
  }

  async open(config: Config, signal?: AbortSignal): Promise<ControlLoop> {
    this.context.onActivity?.({ phase: 'starting' });
    const loop = await ControlLoop.open(config, { ...this.context, roll: this.roll }, signal);
    try {
      loop.checkPatterns(config);
    } catch (error) {
      await loop.close();
      throw error;
    }
    return (this.loop = loop);
  }

  /** Closing a port resets some boards, and whoever has the bench next will move it. */
  async close(reason: string, signal: AbortSignal): Promise<void> {
    const { loop } = this;
    await loop?.rig.gate.take(reason, signal);
    this.loop = undefined;
    await loop?.close(reason);
  }

  /** Leaves Bob's board as the config asks. A failure is logged, and does not hold up the stop. */
  async end(config: Config, hasFinished: boolean): Promise<void> {
    const { transmitter, onActivity } = this.context;
    // `--cycles 1` is how a lab sets a board and walks away, so that design is left standing.
    const leaveStanding = hasFinished && config.onStop === 'hold';
    if (!leaveStanding) transmitter.unwatch(STOPPED);
    // An experiment may have had the bench, and the safe pattern is owed all the same.
    if (!this.loop && config.onStop !== 'hold') {
      await this.open(config, AbortSignal.timeout(REOPEN_TO_PARK_MS)).catch((error: unknown) =>
        this.logFailure(`Bob's board was not reached for its last pattern: ${messageOf(error)}`),
      );
    }
    onActivity?.({ phase: 'stopped' });
    if (this.loop && !leaveStanding) await this.park(this.loop, config.onStop);
    await this.loop?.close(leaveStanding ? { leaveStanding } : STOPPED);
  }

  private async park(loop: ControlLoop, onStop: Config['onStop']): Promise<void> {
    const { rig } = loop;
    const safe = onStop === 'zero' ? rig.bench.surfaces.bob.grouping.elementOf.map(() => 0) : onStop;
    const giveUp = new AbortController();
    const parking = safe === 'hold' ? loop.restore(giveUp.signal) : rig.apply('bob', safe, 'stop', giveUp.signal);
    const deadline = { clock: this.context.clock, timeoutMs: PARK_TIMEOUT_MS };
    try {
      const readyToClose = parking.then(() => rig.gate.take(STOPPED, giveUp.signal));
      await withDeadline(readyToClose, { ...deadline, failure: "Bob's board took no last pattern" });
    } catch (error) {
      giveUp.abort();
      this.logFailure(messageOf(error));
    }
  }

  private logFailure(cause: string): void {
    appendQuietly(this.context.log, { type: 'fault', source: 'stop', cause, recovery: 'none' });
  }
}
