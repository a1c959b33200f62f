import type { z } from 'zod';
import { hasCode } from '../core/errors.js';
import type { Channel } from '../model/channel.js';
import type { Design } from '../model/design.js';
import { METHOD_NAMES } from './names.js';
import type { SolveContext, SolverSettings, solverSettingsSchema } from './options.js';
import { solve } from './solve.js';

type Method = SolverSettings['method'];

/** A method's design, or why it has none. */
export type Compared = { method: Method; design: Design } | { method: Method; refused: string };

export type CompareSettings = Omit<z.input<typeof solverSettingsSchema>, 'method'> & { methods?: readonly Method[] };

/** Runs each method in turn on one channel. One that cannot solve it does not cost the others their results. */
export async function compare(
  channel: Channel,
  { methods = METHOD_NAMES, ...settings }: CompareSettings = {},
  { onProgress }: Pick<SolveContext, 'onProgress'> = {},
): Promise<Compared[]> {
  const results: Compared[] = [];
  for (const [done, method] of methods.entries()) {
    const context: SolveContext = {
      onProgress: ({ stage, fraction }) =>
        onProgress?.({
          stage: stage === method ? method : `${method}, ${stage}`,
          fraction: (done + fraction) / methods.length,
        }),
    };
    try {
      results.push({ method, design: await solve(channel, { ...settings, method }, context) });
    } catch (error) {
      if (!hasCode(error, 'too-large', 'solver')) throw error;
      results.push({ method, refused: error.message });
    }
  }
  return results;
}
