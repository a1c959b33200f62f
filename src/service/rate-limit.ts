import { systemClock, type Clock } from '../core/clock.js';

const BURST_SECONDS = 2;
const MAX_CLIENTS = 1024;

/** A token bucket for each client. The one that was heard from longest ago is forgotten first. */
export class RateLimit {
  private readonly buckets = new Map<string, { left: number; atMs: number }>();

  constructor(
    private readonly perSecond: number,
    private readonly clock: Clock = systemClock,
  ) {}

  admits(client: string): boolean {
    const nowMs = this.clock.monotonicMs();
    const full = this.perSecond * BURST_SECONDS;
    const { left, atMs } = this.buckets.get(client) ?? { left: full, atMs: nowMs };
    const available = Math.min(full, left + ((nowMs - atMs) * this.perSecond) / 1000);
    this.buckets.delete(client);
    this.buckets.set(client, { left: available >= 1 ? available - 1 : available, atMs: nowMs });
    if (this.buckets.size > MAX_CLIENTS) this.buckets.delete(this.buckets.keys().next().value ?? client);
    return available >= 1;
  }
}
