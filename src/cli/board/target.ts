import { declaredShape, surfaceConfigSchema, type SurfaceConfig } from '../../boards/config.js';
import type { BoardContext } from '../../boards/open.js';
import { systemClock } from '../../core/clock.js';
import { IrsdError } from '../../core/errors.js';
import { validate } from '../../core/validate.js';
import { createEmulator } from '../../emulators/emulator.js';
import type { MqttSettings } from '../../transports/mqtt-settings.js';
import { createLogger } from '../printing/logger.js';
import { stopSignal } from '../signals.js';
import { accessOf, type MqttFlags } from './flags.js';

export interface TargetFlags extends MqttFlags {
  config?: string;
  surface?: 'bob' | 'eve';
  driver?: string;
  url?: string;
  rows?: number;
  columns?: number;
  levels?: number;
  panel?: number;
  frequencyHz?: number;
  pitchMm?: number[];
  answerTimeoutMs?: number;
}

export interface Target {
  config: SurfaceConfig;
  context: BoardContext & { signal: AbortSignal };
}

async function configured({ config, surface = 'bob' }: TargetFlags): Promise<{ base?: object; mqtt?: MqttSettings }> {
  if (config === undefined) return {};
  const { loadConfig } = await import('../../config/load.js');
  const { surfaces, mqtt } = await loadConfig(config);
  if (!surfaces[surface]) throw new IrsdError('bad-input', `${config}: there is no surfaces.${surface}`);
  return { base: surfaces[surface], mqtt };
}

/** The surface that the flags name. Flags override the config file. */
export async function targetOf(flags: TargetFlags): Promise<Target> {
  const { driver, url, rows, columns, levels, panel, frequencyHz, answerTimeoutMs } = flags;
  if (flags.config === undefined && driver === undefined) {
    throw new IrsdError('bad-input', 'name the board with --driver and --url, or with --config');
  }
  const { base, mqtt } = await configured(flags);
  const pitchMm = flags.pitchMm && { across: flags.pitchMm[0], down: flags.pitchMm.at(-1) };
  const given = {
    driver,
    url,
    rows,
    columns,
    levels,
    panel,
    frequencyHz,
    pitchMm,
    answerTimeoutMs,
    mqtt: accessOf(flags),
  };
  const overrides = Object.fromEntries(Object.entries(given).filter(([, value]) => value !== undefined));
  const config = validate(surfaceConfigSchema, { ...base, ...overrides }, 'options');
  const emulator = config.driver === 'simulated' && createEmulator({ driver: 'native', ...declaredShape(config) });
  const connect = emulator ? () => emulator.connector : undefined;
  return { config, context: { clock: systemClock, logger: createLogger(), mqtt, signal: stopSignal(), connect } };
}
