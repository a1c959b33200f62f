import type { AttackerModule, AttackerStrategy, AttackerView, Channel, Design, ModuleSetup } from 'irsd';
import type { Defender, DefenderModule, DefenderView, Proposal } from 'irsd';

export const attacker: AttackerModule = ({ options, random }: ModuleSetup): AttackerStrategy => ({
  hidesInTraining: options.hidden === true,
  async move({ round, surface, channel, design, action, bestReply, solve, probe, signal }: AttackerView) {
    signal?.throwIfAborted();
    const guess = random.pattern(surface.grouping.elementOf.length, surface.codebook.re.length);
    const { bob, eve } = await probe(guess);
    if (eve - bob > random.uniform()) return guess;
    if (round === 0) return (await solve(channel, { method: 'nash' })).eveStates;
    return bestReply(channel, design.mix ? design : action);
  },
});

async function propose({ channel, previous, solve, evaluate }: DefenderView): Promise<Proposal> {
  const { states, beamformer } = previous ?? (await solve(channel, { method: 'greedy' }));
  const mixed: Proposal = { mix: [{ probability: 1, states, beamformer }] };
  return (await evaluate(channel, mixed)).rate.certified > 0 ? mixed : { states, beamformer };
}

export const defender: DefenderModule = (): Defender => ({ design: propose });

/** Views made by hand, as a user's own tests would have. */
export function viewsOf(channel: Channel, design: Design): [AttackerView, DefenderView] {
  const solve = (): Promise<Design> => Promise.resolve(design);
  return [
    {
      round: 0,
      surface: channel.surfaces.bob,
      channel,
      design,
      action: design,
      bestReply: () => Promise.resolve([0]),
      solve,
      probe: () => Promise.resolve({ bob: -50, eve: -60 }),
    },
    { channel, solve, evaluate: solve },
  ];
}
