import type { BenchConfig } from '../../config/schema.js';

export type PermitSettings = Required<NonNullable<BenchConfig['permit']>>;

/** With no broker there is no transmitter to wait for, unless the config says so. */
export function permitSettings({ permit, mqtt }: Pick<BenchConfig, 'permit' | 'mqtt'>): PermitSettings {
  return {
    validForMs: permit?.validForMs ?? 1500,
    guardMs: permit?.guardMs ?? (mqtt ? 100 : 0),
    hopGuardMs: permit?.hopGuardMs ?? (mqtt ? 5 : 0),
    follows: permit?.follows ?? 'promised',
  };
}
