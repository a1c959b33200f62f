export { IrsdError, type ErrorCode } from './core/errors.js';

export type { Board, BoardEvent, BoardStatus } from './boards/board.js';
export type { SurfaceConfigInput as SurfaceSettings } from './boards/config.js';
export { openAnyBoard as openBoard, type OpenBoardOptions } from './simulation/any-board.js';
export { createEmulator, type Emulator, type EmulatorOptions } from './simulation/emulator.js';
export { serveEmulator, type ServedEmulator } from './simulation/serve-emulator.js';

export type { AttackerView, Strategy as AttackerStrategy } from './attackers/attacker.js';
export type { AttackerModule, ModuleSetup } from './attackers/module.js';
export type { Defender, DefenderModule, DefenderView, Proposal } from './experiments/defender.js';
