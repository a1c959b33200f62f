import type { Estimate } from '../../estimation/estimate.js';
import type { SoundingSetup } from '../../estimation/training/training.js';
import type { Channel } from '../../model/channel.js';
import type { Action, Design } from '../../model/design.js';
import type { Sounding } from '../../model/reading.js';
import type { MapRequest, SecrecyMap } from '../../room/map.js';
import type { SolveContext, SolveProgress, SolverSettings } from '../../solvers/options.js';

/** The heavy steps of a cycle, as plain data that can cross to a worker. */
export interface Jobs {
  solve: {
    input: { channel: Channel; settings: SolverSettings } & Omit<SolveContext, 'onProgress'>;
    output: Design;
  };
  evaluate: {
    input: { channel: Channel; action: Action | Design; threat?: Pick<SolverSettings, 'colluding' | 'outage'> };
    output: Design;
  };
  estimate: {
    input: { setup: SoundingSetup; soundings: Sounding[]; seed: number; bestEffort?: boolean };
    output: Estimate;
  };
  map: { input: MapRequest; output: SecrecyMap };
}

export interface JobControl {
  signal?: AbortSignal;
  onProgress?: (progress: SolveProgress) => void;
}

/** Runs one job at a time. */
export type Compute = <Name extends keyof Jobs>(
  name: Name,
  input: Jobs[Name]['input'],
  control?: JobControl,
) => Promise<Jobs[Name]['output']>;
