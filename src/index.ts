// Every name here is a promise to users. docs/library.md describes each.
export { IrsdError, type ErrorCode } from './core/errors.js';

export type { Channel } from './model/channel.js';
export type { ByReceiver, Eavesdropper, ReceiverName } from './model/receivers.js';
export { parseChannel, readChannel, writeChannel, type ChannelOptions } from './formats/channel-file.js';
export { simulateChannel, type SceneSettings } from './room/simulate-channel.js';

export type { Action, Design, Noise } from './model/design.js';
export type { EvaluateOptions } from './solvers/evaluate.js';
export type { SolveContext, SolveSettings } from './solvers/options.js';
export { evaluate, solve } from './solvers/library.js';

export type { BoardEvent, BoardStatus, PublicBoard as Board } from './boards/board.js';
export type { SurfaceConfigInput as SurfaceSettings } from './boards/config.js';
export { openAnyBoard as openBoard, type OpenBoardOptions } from './emulators/any-board.js';
export { createEmulator, type Emulator, type EmulatorOptions } from './emulators/emulator.js';
export { serveEmulator, type ServedEmulator } from './emulators/serve-emulator.js';

export type { ConfigInput as AnyConfig } from './config/schema.js';
export type { CycleResult } from './control/cycle/loop.js';
export { runLoop, type ConfigWithEve as Config, type RunLoopOptions } from './control/daemon/run-loop.js';
export { readRun } from './runlog/reader.js';
export type { RunRecord } from './runlog/records.js';

export type { AttackerView, ProbedPowers, RoomView, Strategy as AttackerStrategy } from './attackers/attacker.js';
export type { AttackerModule, ModuleSetup } from './attackers/module.js';
export type { Defender, DefenderModule, DefenderView, Proposal } from './experiments/defender.js';
