import { IrsdError } from '../../core/errors.js';
import { withoutCredentials } from '../../core/secrets.js';

export interface Finding {
  subject: string;
  outcome: 'ok' | 'warning' | 'failed' | 'skipped';
  detail: string;
  fix?: string;
}

export type Verdict = Omit<Finding, 'subject'>;

export const warning = (detail: string, fix: string): Verdict => ({ outcome: 'warning', detail, fix });
export const failure = (detail: string, fix: string): Verdict => ({ outcome: 'failed', detail, fix });

/** `work` gives what it found, or throws what is wrong; `fixFor` then gives the remedy. */
export async function check(
  subject: string,
  work: () => Promise<string | Verdict>,
  fixFor: (error: IrsdError) => string,
): Promise<Finding> {
  try {
    const found = await work();
    return typeof found === 'string' ? { subject, outcome: 'ok', detail: found } : { subject, ...found };
  } catch (error) {
    if (!(error instanceof IrsdError) || error.code === 'stopped') throw error;
    return { subject, ...failure(withoutCredentials(error.message), fixFor(error)) };
  }
}
