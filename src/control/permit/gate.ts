import { sleep, type Clock } from '../../core/clock.js';
import type { Action } from '../../model/design.js';
import type { PermitSettings } from './settings.js';
import type { Transmitter } from './transmitter.js';

/** The one way by which Bob's surface comes to move: only after Alice has been told, and has had time to stop. */
export class Gate {
  private reason: string | undefined = 'the design is not on the board yet';
  private hops = 0;
  private dwellEndsMs = -Infinity;

  constructor(
    private readonly transmitter: Transmitter,
    private readonly clock: Clock,
    private readonly settings: PermitSettings,
  ) {}

  /** Why Alice may not have the surface. */
  get busy(): string | undefined {
    return this.reason;
  }

  /** Withdraws the design, and resolves once the surface may move. Rejects if the broker does not confirm. */
  async take(reason: string, signal?: AbortSignal): Promise<void> {
    this.withhold(reason);
    const silentMs = await this.transmitter.silence(signal);
    await this.until(silentMs + this.settings.guardMs, signal);
    await this.endOfDwell(signal);
  }

  /** Withdraws the design, with no move to follow. */
  withhold(reason: string): void {
    this.reason = reason;
    this.transmitter.review();
  }

  /** Between the draws of a mix Alice is silent by herself, so the next needs no withdrawal. */
  async takeBetweenHops(signal?: AbortSignal): Promise<void> {
    const { published } = this.transmitter;
    if (this.reason === undefined && published?.mix) return this.endOfDwell(signal);
    return this.take(this.reason ?? 'the design is changing', signal);
  }

  /** Gives the surface back to Alice. Whether she may send is still for `permission` to say. */
  release(): void {
    this.reason = undefined;
    this.transmitter.review();
  }

  /** Lets Alice send on the draw that the board holds. The surface stays until its time is over. */
  grantHop(action: Action, dwellMs: number): void {
    const startMs = this.clock.wallMs();
    if (this.transmitter.hop({ hop: this.hops, ...action, startMs, dwellMs })) {
      this.hops++;
      this.dwellEndsMs = this.clock.monotonicMs() + dwellMs;
    }
  }

  private endOfDwell(signal?: AbortSignal): Promise<void> {
    return this.until(this.dwellEndsMs + this.settings.hopGuardMs, signal);
  }

  /** A timer may fire a little early. */
  private async until(dueMs: number, signal?: AbortSignal): Promise<void> {
    while (this.clock.monotonicMs() < dueMs) await sleep(this.clock, dueMs - this.clock.monotonicMs(), signal);
  }
}
