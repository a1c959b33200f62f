import type { Design } from '../../model/design.js';
import type { SolverSettings } from '../../solvers/options.js';
import type { ChannelSource, KnownChannel } from '../sources/source.js';
import type { LoopContext } from './context.js';
import type { ActionMeasurement } from './rig.js';

/** A design, and what it was made from. */
export interface Plan {
  design: Design;
  /** Of the design's event in the run log. */
  seq: number;
  known: KnownChannel;
  settings: SolverSettings;
  /** How it measured under Eve's predicted reply. */
  check?: { measurement: ActionMeasurement; agrees: boolean };
}

/** The settings that a design's rates depend on. */
export type Threat = Pick<SolverSettings, 'colluding' | 'outage'>;

export function threatOf({ colluding, outage }: Threat): Threat {
  return { ...(colluding && { colluding }), ...(outage !== undefined && { outage }) };
}

/** The same action, with its rates on another channel. */
export async function rescored(
  plan: Plan,
  known: KnownChannel,
  source: ChannelSource,
  { compute, log }: Pick<LoopContext, 'compute' | 'log'>,
  signal?: AbortSignal,
): Promise<Plan> {
  const input = { channel: known.channel, action: plan.design, threat: threatOf(plan.settings) };
  const design = { ...(await compute('evaluate', input, { signal })), method: plan.design.method };
  const seq = log.append({ type: 'design', channel: source.seqOf?.(known) ?? known.seq, design, rescored: plan.seq });
  return { ...plan, design, seq, known };
}
