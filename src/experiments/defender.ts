import { z } from 'zod';
import type { ModuleSetup } from '../attackers/module.js';
import type { Compute } from '../control/compute/compute.js';
import type { LoopContext } from '../control/cycle/context.js';
import { threatOf, type Threat } from '../control/cycle/plan.js';
import { systemClock, withDeadline } from '../core/clock.js';
import { hasCode, IrsdError } from '../core/errors.js';
import { blamingModule, createFromModule } from '../core/user-module.js';
import { validate } from '../core/validate.js';
import { seededRandom } from '../math/random.js';
import type { Channel } from '../model/channel.js';
import { actionSchema, designSchema, type Action, type Design, type MixedAction } from '../model/design.js';
import { solverSettingsSchema } from '../solvers/options.js';
import { searchedPart } from '../solvers/zone/samples.js';
import type { defenderSchema } from './schema.js';

/** One action to hold, or a mix to hop over. An action may have `noise`. */
export type Proposal = Action | { mix: MixedAction[] };

/** What a defender knows when the channel is new to it. */
export interface DefenderView {
  /** As Alice knows it: estimated, loaded, or told by the simulation. Of a zone, only the samples for a search. */
  channel: Channel;
  /** What its proposal is scored against. */
  threat?: Threat;
  /** Its own last design, as scored. */
  previous?: Design;
  /** Runs a built-in method, on this channel or on a changed one. */
  solve: (channel: Channel, settings: z.input<typeof solverSettingsSchema>) => Promise<Design>;
  /** Scores a proposal under Eve's best reply. */
  evaluate: (channel: Channel, proposal: Proposal) => Promise<Design>;
  signal?: AbortSignal;
}

/** Chooses Alice's side. irsd certifies the proposal itself, so a defender cannot claim a rate. */
export interface Defender {
  design: (view: DefenderView) => Proposal | Promise<Proposal>;
}

/** The default export of a user's defender. */
export type DefenderModule = (setup: ModuleSetup) => Defender | Promise<Defender>;

export type DefenderModuleConfig = Extract<z.output<typeof defenderSchema>, { method: 'module' }>;

const mixSchema = z.object({ mix: designSchema.shape.mix.unwrap().min(1) });

function toAction(proposal: unknown, source: string): Action {
  if ((proposal as Partial<Design> | undefined)?.mix === undefined) return validate(actionSchema, proposal, source);
  const { mix } = validate(mixSchema, proposal, source);
  const design = { ...mix[0], mix };
  return design;
}

export async function createDesigner(
  config: DefenderModuleConfig,
  name: string,
  compute: Compute,
): Promise<LoopContext['designer']> {
  const { path, options, seed, timeoutMs } = config;
  const threat = threatOf(config);
  const setup: ModuleSetup = { options, random: seededRandom(seed, 'defender') };
  const defender = await createFromModule<Defender>(path, 'design', setup);
  const source = `${path}: its design`;
  return async (known, previous, signal) => {
    const startMs = systemClock.monotonicMs();
    const solve: DefenderView['solve'] = (channel, settings) =>
      compute('solve', { channel, settings: validate(solverSettingsSchema, settings, path) }, { signal });
    const score = async (channel: Channel, proposal: Proposal, against: Threat): Promise<Design> => {
      const action = toAction(proposal, source);
      return compute('evaluate', { channel, action, threat: against }, { signal }).catch((cause: unknown) => {
        throw hasCode(cause, 'bad-input')
          ? new IrsdError('bad-input', `${source}: ${cause.message}`, { cause })
          : cause;
      });
    };
    const evaluate: DefenderView['evaluate'] = (channel, proposal) =>
      score(channel, proposal, { colluding: threat.colluding });
    // A zone's rate holds only if it comes from samples that the defender never saw.
    const shown = threat.outage === undefined ? known : searchedPart(known);
    // A copy, since the certificate must be for the channel as it was given.
    const view = { ...structuredClone({ channel: shown, previous, threat }), solve, evaluate, signal };
    const deadline = { clock: systemClock, timeoutMs, failure: `${path} gave no design`, signal };
    const proposal = await withDeadline(
      blamingModule(path, () => defender.design(view)),
      deadline,
    );
    return { ...(await score(known, proposal, threat)), method: name, solveMs: systemClock.monotonicMs() - startMs };
  };
}
