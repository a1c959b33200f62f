import type { Attacker, AttackerView, ProbedPowers, RoomView } from '../../attackers/attacker.js';
import { restingPattern } from '../../attackers/patterns.js';
import { rememberLast } from '../../core/remember.js';
import { validate } from '../../core/validate.js';
import { dbmToWatts, wattsToDbm } from '../../math/units.js';
import { regrouped, type Channel, type SurfaceModel } from '../../model/channel.js';
import { idealCodebook } from '../../model/codebook.js';
import type { Action, Design } from '../../model/design.js';
import { toElementStates, ungrouped, type Pattern } from '../../model/grouping.js';
import { mapReceivers } from '../../model/receivers.js';
import { pointSchema, toPoint, type Point } from '../../room/positions.js';
import { zoneOf } from '../../room/scene.js';
import { solverSettingsSchema } from '../../solvers/options.js';
import type { LoopContext } from './context.js';
import { measuredSpectrum, powersOf, signalOf } from './measured-rates.js';
import type { Plan } from './plan.js';
import type { Rig } from './rig.js';

const NO_SURFACE: SurfaceModel = { codebook: idealCodebook(2), grouping: ungrouped(0) };

/** Shows an attacker each round, and puts its move on Eve's board. */
export class Opponent {
  private round = 0;
  private grounded: Attacker | undefined;
  private reply: { channel: Channel; against: Action; colluding?: boolean; states: Pattern } | undefined;

  private readonly onHerBoard = rememberLast((truth: Channel): Channel => {
    const { eve } = this.rig.bench.surfaces;
    return eve ? regrouped(truth, 'eve', eve.grouping) : truth;
  });

  constructor(
    private readonly rig: Rig,
    private readonly context: LoopContext,
  ) {}

  /** Gives the pattern that Eve's board now holds, if she has one. */
  async play(attacker: Attacker, plan: Plan, action: Action, signal?: AbortSignal): Promise<Pattern | undefined> {
    const { scene, surfaces } = this.rig.bench;
    const room = this.roomFor(attacker);
    const surface = surfaces.eve;
    if (!surface && !(attacker.walks && room)) return undefined;
    const knowsTruth = scene && (scene.channel.surfaces.eve || !surface);
    const channel = knowsTruth ? this.onHerBoard(scene.channel) : plan.known.channel;
    const { codebook, grouping } = channel.surfaces.eve ?? surface ?? NO_SURFACE;
    const checked = (pattern: Pattern): Pattern | undefined => {
      if (!surface) return undefined;
      toElementStates(surface.grouping, surface.board.identity.levels, pattern, `attacker ${attacker.name}: pattern`);
      return [...pattern];
    };
    const view: AttackerView = {
      round: this.round++,
      surface: { codebook, grouping },
      channel,
      design: plan.design,
      action,
      room,
      signal,
      bestReply: async (believed, against) =>
        believed.surfaces.eve ? this.bestReply(plan, believed, against, signal) : restingPattern(surface ?? NO_SURFACE),
      solve: (believed, settings) =>
        this.context.compute(
          'solve',
          { channel: believed, settings: solverSettingsSchema.parse(settings) },
          { signal },
        ),
      probe: async (eve) => this.probe(plan.design, action, checked(eve), signal),
    };
    const states = checked(await attacker.move(view));
    const position = attacker.walks && room && scene ? [...scene.evePosition] : undefined;
    this.context.log.append({ type: 'attack', attacker: attacker.name, states: [...(states ?? [])], position });
    if (states) await this.rig.apply('eve', states, 'attack', signal);
    return states;
  }

  private roomFor(attacker: Attacker): RoomView | undefined {
    const { scene } = this.rig.bench;
    if (!scene?.equipment || !('eve' in scene.channel.direct)) {
      const message = `attacker ${attacker.name} stays in place: only a simulated Eve in a generated room can walk`;
      if (attacker.walks && this.grounded !== attacker) this.context.log.append({ type: 'warning', message });
      this.grounded = attacker;
      return undefined;
    }
    const checked = (point: unknown): Point =>
      toPoint(validate(pointSchema, point, `attacker ${attacker.name}: point`));
    return {
      position: scene.evePosition,
      zone: zoneOf(scene.settings),
      channelAt: (point) => this.onHerBoard(scene.withEveAt(checked(point))),
      walkTo: (point, when) =>
        when === 'between' ? scene.moveEveAfterCycle(checked(point)) : scene.moveEve(checked(point)),
    };
  }

  private async probe(
    design: Design,
    action: Action,
    eve: Pattern | undefined,
    signal?: AbortSignal,
  ): Promise<ProbedPowers> {
    const floors = this.rig.bench.noiseDbm;
    const measured = await this.rig.measureAction(action, eve, 'probe', signal);
    const sent = signalOf(design, action);
    const powers = powersOf(measured, sent, floors);
    const heard = mapReceivers(measured.readings, (reading, name) => {
      const { signalWatts, noiseWatts } = powers[name];
      // A meter may read less than its stated floor, and she learns from that too.
      const watts = 'powerDbm' in reading ? dbmToWatts(reading.powerDbm) : signalWatts + dbmToWatts(floors[name]);
      return wattsToDbm(watts + noiseWatts);
    });
    const noiseDbm = mapReceivers(powers, ({ noiseWatts }, name) => wattsToDbm(noiseWatts + dbmToWatts(floors[name])));
    return { ...heard, noiseDbm, ...(design.frequenciesHz && { spectrum: measuredSpectrum(measured, sent, floors) }) };
  }

  private async bestReply(
    { design, known }: Plan,
    channel: Channel,
    against: Action | Design,
    signal?: AbortSignal,
  ): Promise<Pattern> {
    if (channel === known.channel && against === design) return design.eveStates;
    const { colluding } = design;
    if (this.reply?.channel !== channel || this.reply.against !== against || this.reply.colluding !== colluding) {
      const job = { channel, action: against, threat: { colluding } };
      const { eveStates } = await this.context.compute('evaluate', job, { signal });
      this.reply = { channel, against, colluding, states: eveStates };
    }
    return this.reply.states;
  }
}
