import type { PublicBoard } from '../boards/board.js';
import { surfaceConfigSchema, type SurfaceConfigInput } from '../boards/config.js';
import { openBoard } from '../boards/open.js';
import { systemClock } from '../core/clock.js';
import { silentLogger, type Logger } from '../core/logger.js';
import { validate } from '../core/validate.js';
import { openSimulatedBoard } from './simulated-board.js';

export interface OpenBoardOptions {
  /** Told of faults and recoveries, as a pino logger would be. Silent if absent. */
  logger?: Logger;
  /** Stops the opening. An open board is ended with `close()`. */
  signal?: AbortSignal;
}

/** Opens a surface, real or simulated, from the keys that it would have in a config. Its cells are left as they are. */
export async function openAnyBoard(
  settings: SurfaceConfigInput,
  { logger = silentLogger, signal }: OpenBoardOptions = {},
): Promise<PublicBoard> {
  const config = validate(surfaceConfigSchema, settings, 'surface');
  const context = { clock: systemClock, logger, signal };
  return config.driver === 'simulated' ? (await openSimulatedBoard(config, context)).board : openBoard(config, context);
}
