import { withoutCredentials } from './secrets.js';

const EXIT_STATUS = {
  /** A flag, config, file or message that the user must correct. */
  'bad-input': 2,
  /** Valid input that is past a stated limit. */
  'too-large': 2,
  timeout: 1,
  /** A port, socket or broker that cannot be reached or was lost. */
  link: 1,
  /** A board that refused, or is not what the config describes. */
  board: 1,
  receiver: 1,
  /** Readings that do not support a channel estimate. */
  estimation: 1,
  solver: 1,
  /** A file that cannot be written, such as the run log on a full disk. */
  storage: 1,
  /** A request that the present state does not allow. */
  conflict: 1,
  stopped: 1,
} as const;

/** Stable: programs may switch on it. */
export type ErrorCode = keyof typeof EXIT_STATUS;

const MAX_MESSAGE_CHARACTERS = 4000;

/** Keeps both ends, since a message starts with the place and ends with the remedy. */
export function clipped(text: string, most: number): string {
  const half = (most - 3) >> 1;
  return text.length > most ? `${text.slice(0, half)}...${text.slice(-half)}` : text;
}

/** Every expected failure. The message says what failed, where, and what to do. */
export class IrsdError extends Error {
  override readonly name = 'IrsdError';

  constructor(
    readonly code: ErrorCode,
    message: string,
    options?: ErrorOptions,
  ) {
    // Messages quote input, and go into logs and onto topics. Clipping must not part a password from its "@".
    super(
      message.length > MAX_MESSAGE_CHARACTERS ? clipped(withoutCredentials(message), MAX_MESSAGE_CHARACTERS) : message,
      options,
    );
  }

  get exitStatus(): number {
    return EXIT_STATUS[this.code];
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

export function hasCode(error: unknown, ...codes: ErrorCode[]): error is IrsdError {
  return error instanceof IrsdError && codes.includes(error.code);
}
