import type { Board } from '../boards/board.js';
import { declaredShape, type SurfaceConfig } from '../boards/config.js';
import { openBoard, type BoardContext } from '../boards/open.js';
import { IrsdError } from '../core/errors.js';
import { createEmulator, type Emulator } from './emulator.js';

/** The real native driver, over a link in memory to an emulated board. */
export async function openSimulatedBoard(
  config: SurfaceConfig,
  context: BoardContext,
): Promise<{ board: Board; emulator: Emulator }> {
  if (config.driver !== 'simulated') {
    throw new IrsdError('bad-input', `driver: found "${config.driver}", expected simulated`);
  }
  const emulator = createEmulator({ driver: 'native', ...declaredShape(config), clock: context.clock });
  const board = await openBoard(config, { ...context, connect: () => emulator.connector });
  return { board, emulator };
}
