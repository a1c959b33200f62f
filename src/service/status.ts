import { z } from 'zod';
import { ATTACKER_KINDS } from '../attackers/config.js';
import { PRESETS } from '../boards/presets.js';
import type { DaemonStatus } from '../control/daemon/status.js';
import { VERSION } from '../core/version.js';
import { mapSurfaces, OWNERS } from '../model/channel.js';
import { mapReceivers } from '../model/receivers.js';
import { boardIdentitySchema, runEventSchema, type EventOf } from '../runlog/records.js';
import { METHOD_NAMES } from '../solvers/names.js';
import { solverSettingsSchema } from '../solvers/options.js';
import type { ServiceContext } from './context.js';
import { designSummarySchema, summaryOf } from './design-summary.js';
import { experimentStatusSchema } from './experiments.js';
import { unmeasured } from './journal.js';

const surfaceSchema = boardIdentitySchema.extend({
  state: z.enum(['ready', 'unknown']),
  cause: z.string().optional(),
  retries: z.int(),
  reconnections: z.int(),
  pattern: z.array(z.int()).readonly().optional().describe('As acknowledged; absent while a command is in flight'),
  hidden: z.boolean().describe('The pattern is withheld, since it may tell a hopping draw'),
});

const receiverSchema = z.object({ kind: z.string(), reading: z.string() });
const receiversSchema = z
  .object({ bob: receiverSchema, eve: receiverSchema.optional(), failure: z.string().optional() })
  .catchall(z.union([receiverSchema, z.string().optional()]));
const resultSchema = runEventSchema.options.find(({ shape }) => shape.type.value === 'result');
const bySubcarrier = z.array(z.object({ bob: z.number(), eve: z.number(), secrecy: z.number() }));
const names = z.array(z.string()).readonly();

export const statusSchema = z.object({
  certificate: z.object({
    holds: z.boolean().describe('Whether Alice may send'),
    promised: z.number().optional().describe('The rate at which she may, while it holds'),
    reason: z.string().optional().describe('Why she may not'),
  }),
  design: designSummarySchema.optional().describe('Absent before the first, and after a pattern is set by hand'),
  spectrum: z
    .object({
      frequenciesHz: z.array(z.number()),
      predicted: bySubcarrier.describe("Under Eve's best reply"),
      measured: bySubcarrier.optional().describe('In the last round. Withheld if it may tell a hopping draw'),
    })
    .optional()
    .describe("Over a band: the design's rates on each subcarrier"),
  version: z.string(),
  runId: z.string(),
  seq: z.int().describe('Of the last event in the run log that this client may see'),
  activity: z.object({
    phase: z.string(),
    fraction: z.number().optional().describe('From 0 to 1'),
    remainingMs: z.number().optional(),
  }),
  paused: z.boolean(),
  cycles: z.int().describe('Completed so far'),
  method: z.string(),
  solver: solverSettingsSchema.pick({ artificialNoise: true, colluding: true, outage: true }),
  attacker: z.string(),
  hopping: z.boolean(),
  notReady: z.string().optional().describe('Why /readyz answers 503'),
  failure: z.string().optional().describe('Why the last cycle failed, until one succeeds'),
  channelAgeMs: z.number().optional().describe('Since the channel was last confirmed'),
  surfaces: z.object({ bob: surfaceSchema, eve: surfaceSchema.optional() }).optional(),
  receivers: receiversSchema.optional().describe('By name: bob, and any of eve, eve2 and so on'),
  broker: z
    .object({
      label: z.string(),
      connected: z.boolean(),
      problem: z.string().optional().describe('What it fails to deliver'),
    })
    .optional(),
  lastResult: (resultSchema as z.ZodType<EventOf<'result'>>).optional(),
  experiment: experimentStatusSchema.optional().describe('The running one, or the last'),
  choices: z.object({ methods: names, attackers: names, presets: names, experiments: names }),
});

export type ServiceStatus = z.output<typeof statusSchema>;
export type SurfaceView = z.output<typeof surfaceSchema>;

/** Unlike the certificate, readiness does not lapse for each probe or sounding. */
function whyNotReady({ surfaces, broker, failure, design }: DaemonStatus): string | undefined {
  if (!surfaces) return 'the bench is not open';
  const lost = OWNERS.find((owner) => surfaces[owner]?.state === 'unknown');
  if (lost) return `the state of the ${lost} board is unknown`;
  if (broker?.connected === false) return 'the broker is away';
  return broker?.problem ?? failure ?? (design ? undefined : 'there is no design yet');
}

export function statusOf({ daemon, journal, experiments }: ServiceContext, seesDraws = false): ServiceStatus {
  const status = daemon.status();
  const { runId, activity, paused, cycles, method, attacker, hopping, certificate } = status;
  const { failure, channelAgeMs, surfaces, broker, design, spectrum } = status;
  const { receivers, solver } = daemon.config;
  const seq = seesDraws ? journal.lastSeq.any : journal.lastSeq.open;
  const lastResult =
    status.lastResult && journal.resultTells && !seesDraws ? unmeasured(status.lastResult) : status.lastResult;
  return {
    certificate,
    design: design && !journal.byHand ? summaryOf(design) : undefined,
    spectrum:
      spectrum && !journal.byHand
        ? { ...spectrum, measured: hopping && !seesDraws ? undefined : spectrum.measured }
        : undefined,
    ...{ version: VERSION, runId, seq, activity, paused, cycles, method, attacker, hopping },
    solver: { artificialNoise: solver.artificialNoise, colluding: solver.colluding, outage: solver.outage },
    ...{ notReady: whyNotReady(status), failure, channelAgeMs, broker, lastResult },
    surfaces:
      surfaces &&
      mapSurfaces(surfaces, (surface, owner) => {
        // Eve's surface too: an attacker who answers each draw would give it away.
        const hidden = hopping && !seesDraws && !(owner === 'bob' && journal.byHand);
        return { ...surface, pattern: hidden ? undefined : surface.pattern, hidden };
      }),
    receivers: receivers && {
      ...mapReceivers(receivers, ({ kind, reading }) => ({ kind, reading })),
      failure: journal.receiverFailure,
    },
    experiment: experiments.status,
    choices: {
      methods: METHOD_NAMES,
      attackers: ATTACKER_KINDS,
      presets: PRESETS,
      experiments: daemon.config.experiments.map(({ name }) => name),
    },
  };
}
