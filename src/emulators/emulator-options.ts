import { z } from 'zod';
import { MAX_PAYLOAD_BYTES, MIN_PAYLOAD_BYTES } from '../boards/native/framing.js';
import { MAX_CELLS, MAX_LEVELS } from '../model/limits.js';
import { MODELS, type Model } from './devices/models.js';

export const FAULT_KINDS = ['drop', 'corrupt', 'split', 'noise', 'late', 'reboot', 'hang', 'unplug'] as const;
export type FaultKind = (typeof FAULT_KINDS)[number];

const chance = (what: string): z.ZodDefault<z.ZodNumber> => z.number().min(0).max(1).default(0).describe(what);
const duration = z.number().min(0).max(3_600_000);

/** Each fault has a chance for each command, and a command meets at most one. */
export const faultsSchema = z
  .strictObject({
    drop: chance('A byte of the command or its answer is lost'),
    corrupt: chance('A bit of the command or its answer is flipped'),
    split: chance('The command or its answer arrives in two pieces'),
    noise: chance('Stray bytes come before the answer'),
    late: chance('The command or its answer is held up for lateMs'),
    reboot: chance('The board reboots instead of running the command'),
    hang: chance('The board ignores all input for hangMs'),
    unplug: chance('The link closes, and the board is without power for unplugMs'),
    bootNoise: z.boolean().default(false).describe('Stray bytes at each boot, as from a boot loader'),
    lateMs: duration.default(400),
    hangMs: duration.default(1000),
    unplugMs: duration.default(500),
  })
  .refine(
    (faults) => FAULT_KINDS.reduce((sum, kind) => sum + faults[kind], 0) <= 1 + 1e-9,
    'expected chances that add up to 1 at most',
  );

type ModelName = keyof typeof MODELS;

const emulatorFields = z.strictObject({
  driver: z.enum(Object.keys(MODELS) as [ModelName, ...ModelName[]]),
  faults: faultsSchema.prefault({}),
  seed: z.int().min(0).default(1),
  baud: z.int().min(300).optional().describe('Pace the bytes as a serial line would; unpaced if absent'),
  bootMs: duration.optional().describe('How long the board is deaf after a reboot'),
  rows: z.int().min(1).optional(),
  columns: z.int().min(1).optional(),
  levels: z.int().min(2).max(MAX_LEVELS).optional(),
  maxPayloadBytes: z.int().min(MIN_PAYLOAD_BYTES).max(MAX_PAYLOAD_BYTES).optional(),
  slots: z.int().min(0).max(0xffff).optional(),
  readBack: z.boolean().optional(),
  firmware: z
    .string()
    .regex(/^[ -~]{1,32}$/, 'expected up to 32 printable ASCII characters')
    .optional(),
  serialNumber: z.int().min(0).max(999).optional(),
  debugLines: z.boolean().optional(),
  panels: z.int().min(1).max(3).optional(),
  polarisation: z.enum(['both', 'first', 'second']).optional(),
});

export const emulatorSchema = emulatorFields.superRefine((settings, context) => {
  const expect = (key: string, what: string): void =>
    context.addIssue({ code: 'custom', path: [key], message: `expected ${what}` });
  const { driver, rows = 16, columns = 16, firmware = '1.1' } = settings;
  const own: Model['options'] = MODELS[driver].options;
  const fixed = driver === 'native' ? {} : { rows: 16 * (settings.panels ?? 1), columns: 16, levels: 2 };
  for (const key of new Set(Object.values(MODELS).flatMap((model): Model['options'] => model.options))) {
    const isSo = key in fixed && settings[key] === fixed[key as keyof typeof fixed];
    if (settings[key] !== undefined && !own.includes(key) && !isSo) expect(key, `none: ${driver} has no such choice`);
  }
  if (rows * columns > MAX_CELLS) expect('rows', `at most ${MAX_CELLS} cells, not ${rows} x ${columns}`);
  if (driver === 'opensourceris' && !['1.0', '1.1'].includes(firmware)) expect('firmware', '1.0 or 1.1');
});

export type Faults = z.output<typeof faultsSchema>;
export type FaultsInput = z.input<typeof faultsSchema>;
export type EmulatorSettings = z.output<typeof emulatorFields>;
export type EmulatorSettingsInput = z.input<typeof emulatorFields>;

/** Every kind of fault, equally likely, with this chance in all. */
export function evenFaults(chanceOfAny: number): FaultsInput {
  const chances = FAULT_KINDS.map((kind): [FaultKind, number] => [kind, chanceOfAny / FAULT_KINDS.length]);
  return { ...Object.fromEntries(chances), bootNoise: true };
}
