type LogMethod = (fields: object, message: string) => void;

/** The part of pino that irsd uses. Diagnostics only: results belong in the run log. */
export interface Logger {
  debug: LogMethod;
  info: LogMethod;
  warn: LogMethod;
  error: LogMethod;
}

const ignore = (): void => undefined;

export const silentLogger: Logger = { debug: ignore, info: ignore, warn: ignore, error: ignore };
