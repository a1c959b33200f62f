import type { Attacker, AttackerView } from '../../attackers/attacker.js';
import { restingPattern } from '../../attackers/patterns.js';
import { wattsToDbm } from '../../math/units.js';
import { byParty, regrouped, type Channel } from '../../model/channel.js';
import type { Action, Design } from '../../model/design.js';
import { toElementStates, type Pattern } from '../../model/grouping.js';
import { solverSettingsSchema } from '../../solvers/options.js';
import type { LoopContext } from './context.js';
import { totalWatts } from './measured-rates.js';
import type { Plan } from './planner.js';
import type { Rig } from './rig.js';

/** Shows an attacker each round, and puts its move on Eve's board. */
export class Opponent {
  private round = 0;
  private truth: { scene: Channel; grouped: Channel } | undefined;
  private reply: { channel: Channel; against: Action; states: Pattern } | undefined;

  constructor(
    private readonly rig: Rig,
    private readonly context: LoopContext,
  ) {}

  /** Gives the pattern that Eve's board now holds, if she has one. */
  async play(attacker: Attacker, plan: Plan, action: Action, signal?: AbortSignal): Promise<Pattern | undefined> {
    const surface = this.rig.bench.surfaces.eve;
    if (!surface) return undefined;
    const channel = this.channelForEve(plan);
    const { codebook, grouping } = channel.surfaces.eve ?? surface;
    const checked = (pattern: Pattern): Pattern => {
      toElementStates(surface.grouping, surface.board.identity.levels, pattern, `attacker ${attacker.name}: pattern`);
      return [...pattern];
    };
    const view: AttackerView = {
      round: this.round++,
      surface: { codebook, grouping },
      channel,
      design: plan.design,
      action,
      signal,
      bestReply: async (believed, against) =>
        believed.surfaces.eve ? this.bestReply(plan, believed, against, signal) : restingPattern(surface),
      solve: (believed, settings) =>
        this.context.compute(
          'solve',
          { channel: believed, settings: solverSettingsSchema.parse(settings) },
          { signal },
        ),
      probe: async (eve) => {
        const probe = { patterns: { bob: action.states, eve: checked(eve) }, beamformer: action.beamformer };
        const { readings } = await this.rig.measure(probe, 'probe', signal);
        return byParty((party) => wattsToDbm(totalWatts(readings[party], action.beamformer, channel.noiseDbm[party])));
      },
    };
    const states = checked(await attacker.move(view));
    this.context.log.append({ type: 'attack', attacker: attacker.name, states: [...states] });
    await this.rig.apply('eve', states, 'attack', signal);
    return states;
  }

  private channelForEve(plan: Plan): Channel {
    const { scene, surfaces } = this.rig.bench;
    if (!scene?.channel.surfaces.eve || !surfaces.eve) return plan.known.channel;
    if (this.truth?.scene !== scene.channel) {
      this.truth = { scene: scene.channel, grouped: regrouped(scene.channel, 'eve', surfaces.eve.grouping) };
    }
    return this.truth.grouped;
  }

  private async bestReply(
    plan: Plan,
    channel: Channel,
    against: Action | Design,
    signal?: AbortSignal,
  ): Promise<Pattern> {
    if (channel === plan.known.channel && against === plan.design) return plan.design.eveStates;
    if (this.reply?.channel !== channel || this.reply.against !== against) {
      const { eveStates } = await this.context.compute('evaluate', { channel, action: against }, { signal });
      this.reply = { channel, against, states: eveStates };
    }
    return this.reply.states;
  }
}
