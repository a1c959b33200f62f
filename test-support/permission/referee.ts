import type { VirtualLab } from './lab.js';

/** What the world may spoil, irsd can only notice: a new channel at once, and a board at its next heartbeat. */
const GRACE_MS = { room: 20, board: 900 };
/** With permits, however frozen or cut off irsd is. */
const LAPSE_MS = 2000;

/** Watches the rule from outside: what each transmitter has heard, against the boards and the room. */
export class Referee {
  readonly breaches: string[] = [];
  readonly onAirMs = { old: 0, permits: 0 };
  private excusedUntilMs = { old: -Infinity, permits: -Infinity };
  private impairedUntilMs = -Infinity;
  private disturbance = { atMs: -Infinity, noticedByMs: -Infinity };
  private isWorldActing = false;

  constructor(private readonly lab: VirtualLab) {
    lab.clock.onPassing = (fromMs, toMs) => this.judge(fromMs, toMs);
    lab.boards[0].latches.subscribe((cells) => {
      for (const [name, { onAir }] of Object.entries(lab.transmitters)) {
        if (this.isWorldActing || !onAir || onAir.action.states.join() === cells.join()) continue;
        this.breach(`irsd moved the surface under the transmitter "${name}"`);
      }
    });
  }

  /** For a change that irsd did not make. */
  disturb(kind: keyof typeof GRACE_MS, change: () => void) {
    this.isWorldActing = true;
    change();
    this.isWorldActing = false;
    const nowMs = this.lab.clock.monotonicMs();
    this.disturbance = { atMs: nowMs, noticedByMs: Math.max(this.disturbance.noticedByMs, nowMs + GRACE_MS[kind]) };
    this.excuse();
  }

  /** irsd is frozen or cut off for this long. */
  impair(durationMs: number) {
    const nowMs = this.lab.clock.monotonicMs();
    const isPending = nowMs <= this.excusedUntilMs.old;
    this.impairedUntilMs = Math.max(this.impairedUntilMs, nowMs + durationMs);
    if (isPending) this.excuse();
  }

  private excuse() {
    const { atMs, noticedByMs } = this.disturbance;
    const isImpaired = this.impairedUntilMs >= atMs - 10;
    const old = isImpaired ? Math.max(noticedByMs, this.impairedUntilMs + GRACE_MS.board) : noticedByMs;
    const lapsedMs = Math.min(old, Math.max(atMs + 500, noticedByMs) + LAPSE_MS - 500);
    this.excusedUntilMs = { old: Math.max(this.excusedUntilMs.old, old), permits: isImpaired ? lapsedMs : old };
  }

  private judge(fromMs: number, toMs: number) {
    for (const name of ['old', 'permits'] as const) {
      const { onAir, knowsPermits } = this.lab.transmitters[name];
      if (!onAir) continue;
      this.onAirMs[name] += toMs - fromMs;
      if (fromMs <= this.excusedUntilMs[name] || this.lab.isTrue(onAir, knowsPermits)) continue;
      this.breach(`the transmitter "${name}" sends at ${onAir.design.rate.promised} bit/s/Hz, which is false`);
    }
  }

  private breach(what: string) {
    if (this.breaches.length < 5) this.breaches.push(`${this.lab.clock.monotonicMs()} ms: ${what}`);
  }
}
