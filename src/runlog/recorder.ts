import { hasCode } from '../core/errors.js';
import type { RunEvent } from './records.js';

/** Where events go. */
export interface Recorder {
  /** Gives the event's seq. Throws `storage` if it cannot be kept, and from then on. */
  append(event: RunEvent): number;
}

/** For timers and callbacks, which have no caller to tell. The loop meets the same failure at its next append. */
export function appendQuietly(log: Recorder, event: RunEvent): void {
  try {
    log.append(event);
  } catch (error) {
    if (!hasCode(error, 'storage')) throw error;
  }
}
