import type { ComplexVector } from '../../math/complex.js';
import { mapSurfaces, type Channel, type SurfaceChannel } from '../../model/channel.js';
import { quantise } from '../../model/codebook.js';
import type { Design } from '../../model/design.js';
import { cellState, FIXED } from '../../model/grouping.js';
import { Budget } from '../budget.js';
import { evaluate, toAction } from '../evaluate.js';
import type { SolveContext, SolverSettings } from '../options.js';
import { ratesAt, type Position } from './position.js';
import type { PaperSteps } from './steps.js';

/** How one of the paper's two iterative methods moves the surfaces. */
export interface Moves {
  bob(position: Position): Position;
  eve(position: Position): Position;
  /** The secrecy rate that the stopping rule watches. */
  watched(position: Position): number;
}

export interface Iteration {
  steps: PaperSteps;
  movesFrom: (start: Position) => Moves;
  iterations: number;
}

function phasesOfCells({ grouping, codebook }: SurfaceChannel, { re, im }: ComplexVector): number[] {
  return grouping.elementOf.map((n, cell) => {
    if (n !== FIXED) return Math.atan2(im[n], re[n]);
    const held = cellState(grouping, cell, 0);
    return Math.atan2(codebook.im[held], codebook.re[held]);
  });
}

/** The loop that the paper's two algorithms share. Like them it returns the last iterate, not the best. */
export function iterate(
  channel: Channel,
  settings: SolverSettings,
  context: SolveContext,
  { steps, movesFrom, iterations }: Iteration,
): Design {
  const budget = new Budget(settings, context);
  const trace: NonNullable<Design['trace']> = [];
  const record = (iteration: number, step: string, reached: Position): Position => {
    trace.push({ iteration, step, ...ratesAt(steps.problem, reached) });
    return reached;
  };
  context.onProgress?.({ stage: 'initialising', fraction: 0 });
  let position = record(0, 'start', steps.start());
  const moves = movesFrom(position);
  let previous = moves.watched(position);
  let converged = false;
  for (let iteration = 1; iteration <= iterations && !converged && budget.spend(); iteration++) {
    context.onProgress?.({ stage: `iteration ${iteration}`, fraction: iteration / (iterations + 1) });
    position = record(iteration, 'bob', moves.bob(position));
    position = record(iteration, 'beamformer', steps.moveBeamformer(position));
    position = record(iteration, 'eve', moves.eve(position));
    const rate = moves.watched(position);
    converged = Math.abs(rate - previous) <= settings.tolerance;
    previous = rate;
  }
  const { reflections, beamformer } = position;
  const states = quantise(channel.surfaces.bob.codebook, reflections.bob);
  const assumes = `${settings.continuous ? 'continuous phases, and ' : ''}Eve keeps the method's last pattern for her`;
  return {
    ...evaluate(channel, toAction(channel, { states, beamformer })),
    claim: { rate: ratesAt(steps.problem, position).secrecy, assumes },
    trace,
    converged,
    dualityGap: steps.dualityGap,
    work: budget.work,
    ...(settings.continuous && {
      continuousPhases: mapSurfaces(channel.surfaces, (surface, owner) => phasesOfCells(surface, reflections[owner])),
    }),
  };
}
