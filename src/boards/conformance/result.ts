import { hasCode, IrsdError } from '../../core/errors.js';

export interface CheckResult {
  name: string;
  outcome: 'pass' | 'fail' | 'skip';
  detail?: string;
}

/** Throws to fail, and resolves with a reason to skip. */
export type Check<Subject> = (subject: Subject) => Promise<string | void>;

export function demand(condition: boolean, failure: string): asserts condition {
  if (!condition) throw new IrsdError('board', failure);
}

export async function runCheck(name: string, check: () => Promise<string | void>): Promise<CheckResult> {
  try {
    const skipped = await check();
    return skipped ? { name, outcome: 'skip', detail: skipped } : { name, outcome: 'pass' };
  } catch (error) {
    if (!hasCode(error, 'board', 'timeout', 'link')) throw error;
    return { name, outcome: 'fail', detail: error.message };
  }
}
