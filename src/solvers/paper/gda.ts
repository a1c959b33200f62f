import { dot, multiply, rowOf, scaled, squaredNorm, zeroVector, type ComplexVector } from '../../math/complex.js';
import type { ComplexMatrix } from '../../math/complex.js';
import { conjugate, outerGram } from '../../math/hermitian.js';
import type { Solver } from '../options.js';
import { byPair, normalise, PAIR, type Pair, type Problem } from '../problem.js';
import { BUILT_IN_SOLVER } from '../sdp/solver.js';
import { requireElementsWithin } from '../size-limit.js';
import { iterate, type Moves } from './iterate.js';
import { allowedReflections, forUnitModulus, toUnitModulus, type PhaseSet } from './phases.js';
import { liftedRows, type Position } from './position.js';
import { liftedPower, plusForm, projectLifted, type Lifted, type LiftedTarget } from './projection.js';
import { PaperSteps } from './steps.js';

/** Each of Eve's steps decomposes a dense matrix of her size many times. */
const MAX_ELEMENTS = { bob: 4096, eve: 256 };
const DEFAULT_ITERATIONS = 20;

/** The iterate, which is continuous whatever the surfaces allow. */
export interface Iterate {
  /** Of unit modulus. */
  bob: ComplexVector;
  /** Eve's lifted matrix, with unit diagonal. */
  eve: ComplexMatrix;
  beamformer: ComplexVector;
}

function eveRows(problem: Problem, phases: Pair<PhaseSet>, { bob, beamformer }: Iterate): Pair<ComplexVector> {
  const reflections = { bob: scaled(bob, phases.bob.radius), eve: zeroVector(0) };
  const rows = liftedRows(problem, { reflections, beamformer }, 'eve');
  return byPair((receiver) => forUnitModulus(rows[receiver], phases.eve));
}

export function liftedSecrecy(problem: Problem, phases: Pair<PhaseSet>, at: Iterate): number {
  const rows = eveRows(problem, phases, at);
  return Math.log2(liftedPower(rows.bob, at.eve) / liftedPower(rows.eve, at.eve));
}

/** Of `liftedSecrecy` in Bob's reflections, as d/d(re) + j d/d(im). They enter only the last entry of each of Eve's rows. */
export function bobGradient(problem: Problem, phases: Pair<PhaseSet>, at: Iterate): ComplexVector {
  const rows = eveRows(problem, phases, at);
  const gradient = zeroVector(at.bob.re.length);
  for (const receiver of PAIR) {
    const pull = dot(rowOf(at.eve, at.eve.rows - 1), conjugate(rows[receiver]));
    const weight = ((receiver === 'bob' ? 2 : -2) * phases.bob.radius) / Math.LN2 / liftedPower(rows[receiver], at.eve);
    const terms = multiply(problem.surfaces.bob.cascade[receiver], at.beamformer);
    for (let n = 0; n < gradient.re.length; n++) {
      gradient.re[n] += weight * (terms.re[n] * pull.re - terms.im[n] * pull.im);
      gradient.im[n] -= weight * (terms.re[n] * pull.im + terms.im[n] * pull.re);
    }
  }
  return gradient;
}

/** A step up f = tr(H Theta) + lambda, whose gradient is (H, 1), as long as `stepSize` of a Theta of rank one. */
export function eveAscent({ matrix, scale }: Lifted, eveRow: ComplexVector, stepSize: number): LiftedTarget {
  const length = (stepSize * matrix.rows) / Math.hypot(squaredNorm(eveRow), 1);
  return { matrix: plusForm(matrix, length, eveRow), scale: 1 + length, unit: scale };
}

function gradientMoves({ problem, phases }: PaperSteps, stepSize: number, start: Position): Moves {
  let bob = toUnitModulus(start.reflections.bob);
  const { re, im } = toUnitModulus(start.reflections.eve);
  const column = { re: Float64Array.of(...re, 1), im: Float64Array.of(...im, 0) };
  const matrix = outerGram({ rows: re.length + 1, columns: 1, ...column });
  const startRows = eveRows(problem, phases, { bob, eve: matrix, beamformer: start.beamformer });
  let eve: Lifted = { matrix, scale: 1 / liftedPower(startRows.bob, matrix) };
  const iterateAt = ({ beamformer }: Position): Iterate => ({ bob, eve: eve.matrix, beamformer });
  return {
    bob(position) {
      const gradient = bobGradient(problem, phases, iterateAt(position));
      const slope = Math.sqrt(squaredNorm(gradient) / bob.re.length);
      const length = slope > 0 ? stepSize / slope : 0;
      bob = toUnitModulus({
        re: bob.re.map((x, n) => x + length * gradient.re[n]),
        im: bob.im.map((x, n) => x + length * gradient.im[n]),
      });
      return { ...position, reflections: { ...position.reflections, bob: allowedReflections(phases.bob, bob) } };
    },
    eve(position) {
      const { elements } = problem.surfaces.eve;
      if (elements === 0) return position;
      const rows = eveRows(problem, phases, iterateAt(position));
      eve = projectLifted(eveAscent(eve, rows.eve, stepSize), rows.bob);
      // At rank one the last column is [reflections, 1]; at any rank it is their mean.
      const mean = conjugate(rowOf(eve.matrix, elements));
      const units = toUnitModulus({ re: mean.re.slice(0, elements), im: mean.im.slice(0, elements) });
      return { ...position, reflections: { ...position.reflections, eve: allowedReflections(phases.eve, units) } };
    },
    // A quantised copy can stand still while the iterate moves, so it would stop the method too soon.
    watched: (position) => liftedSecrecy(problem, phases, iterateAt(position)),
  };
}

/** The paper's Algorithm 2. */
export const solveGda: Solver = (channel, settings, context) => {
  requireElementsWithin(channel, 'gda', MAX_ELEMENTS);
  const steps = new PaperSteps(normalise(channel), settings, BUILT_IN_SOLVER);
  const movesFrom = (start: Position): Moves => gradientMoves(steps, settings.stepSize, start);
  const iterations = settings.iterations ?? DEFAULT_ITERATIONS;
  return Promise.resolve(iterate(channel, settings, context, { steps, movesFrom, iterations }));
};
