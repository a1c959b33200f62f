// Every request that a client can make. The HTTP routes, the MQTT topics and the OpenAPI description follow from it.
import { z } from 'zod';
import { builtInAttackerSchema } from '../attackers/config.js';
import { IrsdError } from '../core/errors.js';
import { validate } from '../core/validate.js';
import { withBandAxis } from '../model/band.js';
import { designSchema } from '../model/design.js';
import { runEventSchema, stampSchema } from '../runlog/records.js';
import { solverSettingsSchema } from '../solvers/options.js';
import type { ServiceContext } from './context.js';
import { KEPT_TYPES } from './journal.js';
import { patternRequestSchema, requestedPattern } from './pattern-request.js';
import { statusOf, statusSchema } from './status.js';

/** Holds the longest pattern, however it is spaced. */
export const MAX_REQUEST_BYTES = 256 * 1024;
const MAX_WAIT_MS = 30_000;

export interface RequestKind {
  method: 'GET' | 'POST';
  summary: string;
  arguments: z.ZodType;
  answer: z.ZodType;
  /** `seesDraws` is for a client that has shown the token. */
  perform(value: unknown, context: ServiceContext, seesDraws: boolean): Promise<object>;
}

function query<S extends z.ZodType>(
  summary: string,
  schemas: { arguments: S; answer: z.ZodType },
  read: (given: z.output<S>, context: ServiceContext, seesDraws: boolean) => object | Promise<object>,
): RequestKind {
  const perform: RequestKind['perform'] = async (value, context, seesDraws) =>
    read(validate(schemas.arguments, value, 'request'), context, seesDraws);
  return { method: 'GET', summary, ...schemas, perform };
}

/** Answers with the status that follows. */
function command<S extends z.ZodType>(
  summary: string,
  schema: S,
  act: (given: z.output<S>, context: ServiceContext) => void | Promise<void>,
): RequestKind {
  const kind = query(summary, { arguments: schema, answer: statusSchema }, async (given, context, seesDraws) => {
    await act(given, context);
    return statusOf(context, seesDraws);
  });
  return { ...kind, method: 'POST' };
}

const nothing = z.strictObject({});

/** Without the defaults, so that a key that is left out keeps its value. */
const solverChangesSchema = z.strictObject(
  Object.fromEntries(
    Object.entries(solverSettingsSchema.shape).map(([key, field]: [string, z.ZodType]) => {
      const bare = field instanceof z.ZodDefault ? (field.unwrap() as z.ZodType) : field;
      return [key, bare.optional().meta({ description: field.description })];
    }),
  ),
);

export const recordSchema = z.intersection(stampSchema, runEventSchema);

const eventsQuery = z.strictObject({
  after: z.int().min(-1).default(-1).describe('Only those with a greater seq'),
  types: z.array(z.enum(KEPT_TYPES)).default(KEPT_TYPES),
  waitMs: z.int().min(0).max(MAX_WAIT_MS).default(0).describe('If there is none yet, wait this long for the first'),
});

const publishedDesignSchema = designSchema
  .omit({ trace: true })
  .partial({ states: true, beamformer: true })
  .extend({
    id: z.string().describe('What a permit names'),
    withdrawn: z.string().optional().describe('Why it may not be used at present'),
  });

const matrix = z.array(z.array(z.number()));
const overBand = {
  beamformer: z.object({ re: matrix, im: matrix }).describe('Subcarriers x antennas'),
  noise: z
    .object({ re: z.array(matrix), im: z.array(matrix) })
    .optional()
    .describe('Subcarriers x antennas x streams'),
};
const bandDesignSchema = publishedDesignSchema
  .extend({ ...overBand, mix: z.array(designSchema.shape.mix.unwrap().element.extend(overBand)).optional() })
  .partial({ beamformer: true })
  .required({ frequenciesHz: true });

const roomMapSchema = z.object({
  xs: z.array(z.number()).describe("The tiles' centres, in metres"),
  ys: z.array(z.number()),
  rates: z.array(z.array(z.number())).describe('A row for each of ys. Not clipped at zero'),
  places: z.record(z.string(), z.array(z.number())).describe('x and y of Alice, the surfaces and the receivers'),
  design: z.int().describe('The seq of the design, which may be an earlier one while designs change fast'),
  promised: z.number().describe("That design's rate"),
});

export const REQUESTS = {
  status: query('What irsd is doing', { arguments: nothing, answer: statusSchema }, (_, context, seesDraws) =>
    statusOf(context, seesDraws),
  ),

  design: query(
    'The design, as the transmitter gets it. With hop, the mix and no draw',
    { arguments: nothing, answer: z.union([publishedDesignSchema, bandDesignSchema]) },
    (_, { daemon }) => {
      const { design } = daemon.status();
      if (!design) throw new IrsdError('conflict', 'there is no design yet');
      return withBandAxis(design, design);
    },
  ),

  map: query(
    'The secrecy rate with Eve at each place of the simulated room. Empty on any other bench',
    { arguments: nothing, answer: z.object({ map: roomMapSchema.optional() }) },
    async (_, { daemon }) => ({ map: await daemon.roomMap() }),
  ),

  events: query(
    'Recent results and incidents, oldest first',
    { arguments: eventsQuery, answer: z.object({ events: z.array(recordSchema) }) },
    async (given, { journal }, seesDraws) => ({ events: await journal.recent(given, seesDraws) }),
  ),

  pause: command('Stop cycling, and leave the design on the board', nothing, (_, { daemon, experiments }) => {
    experiments.checkIdle();
    return daemon.pause();
  }),

  resume: command('Cycle again', nothing, (_, { daemon }) => daemon.resume()),

  sound: command('Start a cycle with a fresh channel, even while paused', nothing, (_, { daemon, experiments }) => {
    experiments.checkIdle();
    daemon.soundNow();
  }),

  solver: command("Change the method, or other solver's settings", solverChangesSchema, (changes, { daemon }) =>
    daemon.setSolver(changes),
  ),

  attacker: command("Change what drives Eve's surface", builtInAttackerSchema, (attacker, { daemon }) =>
    daemon.setAttacker(attacker),
  ),

  pattern: command(
    'Pause, and answer once the board holds this pattern',
    patternRequestSchema,
    ({ surface, pattern }, { daemon, experiments }) => {
      experiments.checkIdle();
      const { surfaces } = daemon.status();
      if (!surfaces) throw new IrsdError('conflict', 'the bench is not open at present; resume opens it');
      if (!surfaces[surface]) throw new IrsdError('bad-input', `the config has no surfaces.${surface}`);
      return daemon.setPattern(surface, requestedPattern(pattern, surfaces[surface]));
    },
  ),

  'accept-boards': command(
    "Take the boards that are now at the config's addresses for the right ones, and open the bench afresh",
    nothing,
    (_, { daemon, experiments }) => {
      experiments.checkIdle();
      return daemon.acceptBoards();
    },
  ),

  'experiment/start': command(
    'Hand the bench to an experiment that the config lists',
    z.strictObject({ name: z.string() }),
    ({ name }, { experiments }) => experiments.start(name),
  ),

  'experiment/stop': command('Stop the experiment, and keep its finished trials', nothing, (_, { experiments }) =>
    experiments.stop(),
  ),
} satisfies Record<string, RequestKind>;

export type RequestName = keyof typeof REQUESTS;
