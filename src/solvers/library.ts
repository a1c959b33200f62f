// As the library types them. Programs put these results and stored designs, which may lack the promise, in one variable.
import type { Channel } from '../model/channel.js';
import type { Action, Design } from '../model/design.js';
import { evaluate as scoreAction, type EvaluateOptions } from './evaluate.js';
import type { SolveContext, SolveSettings } from './options.js';
import { solve as findDesign } from './solve.js';

/** Finds a design by the method that the settings name. It keeps the calling thread busy until it is done. */
export const solve: (channel: Channel, settings?: SolveSettings, context?: SolveContext) => Promise<Design> =
  findDesign;

/** Scores an action under Eve's best reply, and certifies it. */
export const evaluate: (channel: Channel, action: Action, options?: EvaluateOptions) => Design = scoreAction;
