import { rememberLast } from '../core/remember.js';
import { seededRandom } from '../math/random.js';
import type { Channel } from '../model/channel.js';
import type { Design } from '../model/design.js';
import { withError } from '../room/channel-error.js';
import type { AttackerView, Strategy } from './attacker.js';
import { restingPattern } from './patterns.js';
import type { Knowledge } from './settings.js';

/** What Eve believes in one round. */
export interface Belief extends Omit<AttackerView, 'design' | 'action' | 'room'> {
  /** What she takes Alice to be playing: one action, or a design with its mix. */
  target: AttackerView['action'] | Design;
  /** Stays the same object for as long as Alice keeps her design. */
  epoch: Design;
}

/** Shows `move` only what the settings let Eve know. Her surface rests until her first observation has arrived. */
export function knowing(
  { seed, channelError, delayRounds, readsControl }: Knowledge,
  move: (belief: Belief) => ReturnType<Strategy['move']>,
): Strategy['move'] {
  const errors = seededRandom(seed, "Eve's channel error");
  const believed = rememberLast((channel: Channel) => withError(channel, channelError, errors));
  const guessed = rememberLast(({ noise, colluding }: Design, channel: Channel, view: AttackerView) =>
    view.solve(channel, { effort: 'low', seed: errors.integer(2 ** 31), artificialNoise: noise && true, colluding }),
  );
  const history: AttackerView[] = [];
  return async (view) => {
    history.push(view);
    const seen = history.length > delayRounds ? history.shift() : undefined;
    if (!seen) return restingPattern(view.surface);
    const channel = believed(seen.channel);
    const { round, surface, bestReply, solve, probe, signal } = view;
    const read = readsControl === 'draws' ? seen.action : seen.design;
    const target = readsControl === 'none' ? await guessed(seen.design, channel, view) : read;
    return move({ round, surface, bestReply, solve, probe, signal, channel, target, epoch: seen.design });
  };
}
