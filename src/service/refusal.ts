import { IrsdError, messageOf, type ErrorCode } from '../core/errors.js';
import type { Logger } from '../core/logger.js';

const GUARD_STATUS = { unauthorised: 401, forbidden: 403, 'not-found': 404, 'wrong-method': 405, busy: 429 } as const;

const STATUS = {
  ...GUARD_STATUS,
  'bad-input': 400,
  conflict: 409,
  'too-large': 413,
  internal: 500,
  estimation: 500,
  solver: 500,
  storage: 500,
  link: 502,
  board: 502,
  receiver: 502,
  stopped: 503,
  timeout: 504,
} as const satisfies Record<ErrorCode, number> & Record<string, number>;

/** A message may quote the request, and must not grow with it. */
const MAX_MESSAGE_LENGTH = 2000;

export const REFUSAL_CODES = Object.keys(STATUS);

/** What a client is told of a request that failed. */
export interface Refusal {
  code: keyof typeof STATUS;
  message: string;
}

export const httpStatusOf = ({ code }: Refusal): (typeof STATUS)[Refusal['code']] => STATUS[code];

/** An unexpected error goes to the operator's log, and not to the client. */
export function refusalOf(error: unknown, logger: Logger): Refusal {
  if (error instanceof IrsdError) {
    const { code, message } = error;
    return {
      code,
      message: message.length > MAX_MESSAGE_LENGTH ? `${message.slice(0, MAX_MESSAGE_LENGTH)}...` : message,
    };
  }
  logger.error({ stack: error instanceof Error ? error.stack : undefined }, `a request failed: ${messageOf(error)}`);
  return { code: 'internal', message: "the request failed; see irsd's log" };
}
