import { z } from 'zod';
import { attackerConfigSchema } from '../attackers/config.js';
import { shareABoard } from '../boards/config-checks.js';
import { declaredShape, surfaceConfigSchema } from '../boards/config.js';
import { channelFileSettingsSchema } from '../formats/channel-file.js';
import { frequenciesSchema } from '../model/band.js';
import type { Owner } from '../model/channel.js';
import { patternSchema } from '../model/design.js';
import type { Pattern } from '../model/grouping.js';
import { MAX_ANTENNAS, MAX_LEVELS } from '../model/limits.js';
import { byReceiverSchema, eavesdroppersOf, receiversOf } from '../model/receivers.js';
import { receiverConfigSchema } from '../receivers/config.js';
import { simulationSchema } from '../room/radio-scene.js';
import { retentionSchema } from '../runlog/retention-settings.js';
import { solverSettingsSchema } from '../solvers/options.js';
import { refusalOf } from '../solvers/scope.js';
import { mqttSettingsSchema } from '../transports/mqtt-settings.js';
import { httpSettingsSchema } from './http.js';

export const CONFIG_FORMAT = 'irsd-config/1';

/** Longer timers overflow. */
const durationMs = z
  .number()
  .min(0)
  .max(2 ** 31 - 1);

const staleAfterMs = durationMs
  .positive()
  .describe('Withdraw the certificate when nothing has confirmed the channel for this long');

const levelsEve = z
  .int()
  .min(2)
  .max(MAX_LEVELS)
  .optional()
  .describe("Levels of Eve's surface, when neither the channel nor a board tells");

const channelSourceSchema = z.discriminatedUnion('source', [
  z.strictObject({ source: z.literal('sounding'), staleAfterMs: staleAfterMs.default(60_000) }),
  z.strictObject({
    source: z.literal('file'),
    path: z.string().min(1),
    watch: z.boolean().default(false).describe('Solve again whenever the file changes'),
    ...channelFileSettingsSchema.shape,
    levelsEve,
    staleAfterMs: staleAfterMs.optional(),
  }),
  z.strictObject({
    source: z.literal('simulation'),
    error: z.number().min(0).max(10).default(0).describe('RMS error of each gain, relative to its link'),
    staleAfterMs: staleAfterMs.optional(),
  }),
  z.strictObject({ source: z.literal('mqtt'), levelsEve, staleAfterMs: staleAfterMs.default(60_000) }),
]);

const soundingSchema = z.strictObject({
  patterns: z.int().positive().optional().describe('Training patterns; by default, what the surfaces need'),
  repeats: z.int().min(1).max(1000).default(1),
  settleMs: durationMs.optional().describe('Between acknowledgement and reading: 5, or 0 on the simulated bench'),
  retries: z.int().min(0).max(100).default(2).describe('For each reading that fails'),
  refits: z.int().min(0).max(100).default(3).describe('When a design does not measure as predicted'),
  seed: z.int().min(0).default(1),
  bestEffort: z
    .boolean()
    .optional()
    .describe('Design from fewer `patterns` than a fit needs; only readings then promise a rate'),
});

const trackingSchema = z.strictObject({
  enabled: z.boolean().default(true).describe('If false, sound in every cycle'),
  probes: z.int().min(0).max(1000).default(3).describe('Patterns tried beside the design; 0 never interrupts Alice'),
  probeEvery: z.int().min(1).optional().describe('Cycles from one round of those probes to the next: 10'),
  maxAgeMs: durationMs.optional().describe('Sound again after this long, even with no sign of drift'),
});

const permitSchema = z.strictObject({
  validForMs: durationMs.min(100).optional().describe('How long each permit runs: 1500'),
  guardMs: durationMs
    .max(60_000)
    .optional()
    .describe("From a confirmed withdrawal to the surface's move: 100; 0 with no broker"),
  hopGuardMs: durationMs.max(60_000).optional().describe("From a dwell's end to the next move: 5; 0 with no broker"),
  follows: z
    .enum(['promised', 'certified'])
    .optional()
    .describe("For experiments only: `certified` ignores an estimate's error, and seldom holds on one"),
});

const mqttSchema = mqttSettingsSchema.extend({
  control: z.boolean().default(false).describe('Take requests such as pause from anyone whom the broker lets publish'),
});

const experimentsSchema = z
  .array(
    z.strictObject({
      name: z.string().regex(/^\w[\w.-]{0,63}$/, 'expected up to 64 letters, digits, dots, dashes and underscores'),
      path: z.string().min(1).describe('The experiment file'),
      bench: z
        .enum(['file', 'daemon'])
        .default('file')
        .describe("Whose equipment it runs on: the file's, or this config's"),
    }),
  )
  .refine((list) => new Set(list.map(({ name }) => name)).size === list.length, 'expected each name only once')
  .describe('The only experiments that a request may start, by name');

export const hopSchema = z
  .strictObject({
    dwellMs: durationMs.default(50).describe('How long Alice sends on each draw'),
    perCycle: z.int().min(1).max(100_000).default(20),
  })
  .prefault({});

/** Where the equipment is. A change to any of these means opening it again. */
export const benchShape = {
  powerDbm: z.number().min(-100).max(100).optional().describe("Alice's power; overrides a channel file's"),
  antennas: z.int().min(1).max(MAX_ANTENNAS).optional().describe('By default 1, or as in the channel file'),
  frequenciesHz: frequenciesSchema.optional(),
  mqtt: mqttSchema.optional(),
  surfaces: z.strictObject({ bob: surfaceConfigSchema, eve: surfaceConfigSchema.optional() }),
  receivers: byReceiverSchema(receiverConfigSchema).optional(),
  channel: channelSourceSchema.default({ source: 'sounding', staleAfterMs: 60_000 }),
  simulation: simulationSchema.prefault({}),
  sounding: soundingSchema.prefault({}),
  tracking: trackingSchema.prefault({}),
  permit: permitSchema.optional(),
};

const uncheckedSchema = z.strictObject({
  $schema: z.string().optional().describe('For editors'),
  format: z.literal(CONFIG_FORMAT).default(CONFIG_FORMAT),
  ...benchShape,
  solver: solverSettingsSchema.prefault({}),
  attacker: attackerConfigSchema.prefault({ kind: 'best-reply' }),
  hop: hopSchema,
  intervalMs: durationMs.optional().describe('Rest between cycles: 1000, or 0 with --cycles'),
  onStop: z
    .union([z.enum(['hold', 'zero']), patternSchema])
    .default('hold')
    .describe("What Bob's board is left with"),
  http: httpSettingsSchema.prefault({}),
  experiments: experimentsSchema.default([]),
  runs: z.string().min(1).default('./runs'),
  rotateMb: z.number().positive().default(256).describe('Size at which the run log continues in a new file'),
  retention: retentionSchema,
});

export type Config = z.output<typeof uncheckedSchema>;
export type ConfigInput = z.input<typeof uncheckedSchema>;
export type BenchConfig = Pick<Config, keyof typeof benchShape>;

const kindsOf = ({ receivers }: BenchConfig): string[] =>
  receivers ? receiversOf(receivers).map((name) => receivers[name].kind) : [];

export const isAllSimulated = (config: BenchConfig): boolean =>
  config.receivers !== undefined && kindsOf(config).every((kind) => kind === 'simulated');

/** The rules that span sections. */
export function checkBench(config: BenchConfig, context: z.RefinementCtx): void {
  const expect = (path: string[], message: string): void => context.addIssue({ code: 'custom', path, message });
  const { channel, receivers, surfaces } = config;
  if (surfaces.eve && shareABoard(surfaces.bob, surfaces.eve)) {
    expect(
      ['surfaces', 'eve', surfaces.eve.tiles ? 'tiles' : 'url'],
      'expected a board that surfaces.bob does not use',
    );
  }
  if (channel.source === 'sounding' && !receivers) {
    expect(['receivers'], 'expected bob and any eavesdroppers, since the channel comes from sounding');
  }
  if (channel.source === 'sounding' && config.powerDbm === undefined) {
    expect(['powerDbm'], "expected Alice's power in dBm, since the channel comes from sounding");
  }
  if (channel.source === 'simulation' && !isAllSimulated(config)) {
    expect(['channel', 'source'], 'expected another source, since only simulated receivers have a known room');
  }
  if (channel.source === 'simulation' && config.powerDbm === undefined && !config.simulation.channelFile) {
    expect(['powerDbm'], "expected Alice's power in dBm, since the channel is simulated");
  }
  const onMqtt = channel.source === 'mqtt' || kindsOf(config).includes('mqtt');
  if (onMqtt && !config.mqtt) expect(['mqtt'], "expected the broker's url, since receivers or channels come over MQTT");
}

/** The patterns that a config spells out, each with its surface and its key. */
export function statedPatterns(config: Config): { owner: Owner; path: string[]; states: Pattern }[] {
  const { onStop, attacker, surfaces } = config;
  const eveStates = surfaces.eve && 'states' in attacker ? attacker.states : undefined;
  return [
    ...(typeof onStop === 'string' ? [] : [{ owner: 'bob' as const, path: ['onStop'], states: onStop }]),
    ...(eveStates ? [{ owner: 'eve' as const, path: ['attacker', 'states'], states: eveStates }] : []),
  ];
}

/** As far as the surfaces are known with no board touched. A simulated one may take its size from a channel file. */
function checkPatterns(config: Config, context: z.RefinementCtx): void {
  for (const { owner, path, states } of statedPatterns(config)) {
    const surface = config.surfaces[owner];
    if (!surface || surface.driver === 'simulated') continue;
    const { rows, columns, levels = Infinity } = declaredShape(surface);
    const beyond = states.findIndex((state) => state >= levels);
    if (rows && columns && states.length !== rows * columns) {
      context.addIssue({ code: 'custom', path, message: `expected one state for each of ${rows * columns} cells` });
    } else if (beyond >= 0) {
      context.addIssue({ code: 'custom', path: [...path, beyond], message: `expected 0 to ${levels - 1}` });
    }
  }
}

/** A loaded channel may have more eavesdroppers than the bench, so its solve is the judge of that. */
function checkMethod({ solver, channel, receivers, frequenciesHz }: Config, context: z.RefinementCtx): void {
  const isOfBench = receivers && ['sounding', 'simulation'].includes(channel.source);
  const refusal = refusalOf(solver, isOfBench ? eavesdroppersOf(receivers).length : 1, frequenciesHz?.length);
  if (refusal) context.addIssue({ code: 'custom', path: ['solver', 'method'], message: `but ${refusal}` });
}

export const configSchema = uncheckedSchema.superRefine(checkBench).superRefine(checkMethod).superRefine(checkPatterns);
