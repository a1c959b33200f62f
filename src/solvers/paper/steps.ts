import type { Owner } from '../../model/channel.js';
import { dot, multiply, rowOf, squaredMagnitude, squaredNorm, zeroVector } from '../../math/complex.js';
import type { ComplexMatrix, ComplexVector } from '../../math/complex.js';
import { stackRows } from '../../math/hermitian.js';
import { seededRandom, type Random } from '../../math/random.js';
import { bestBeamformer } from '../beamformer.js';
import type { SolverSettings } from '../options.js';
import { byPair, type Pair, type Problem } from '../problem.js';
import { relativeGap, type Relaxation, type RelaxationSolver } from '../sdp/relaxation.js';
import { forUnitModulus, phaseSet, type PhaseSet } from './phases.js';
import { gainsAt, liftedRows, rivalOf, type Position } from './position.js';
import { bestDraw } from './randomise.js';

/** For each antenna, the row whose product with [reflections, 1] is its gain to `owner` by `owner`'s surface alone. */
function ownGainRows(problem: Problem, owner: Owner): ComplexVector[] {
  const { elements, cascade } = problem.surfaces[owner];
  return Array.from({ length: problem.antennas }, (_, antenna) => {
    const row = zeroVector(elements + 1);
    for (let n = 0; n <= elements; n++) {
      const gains = n < elements ? rowOf(cascade[owner], n) : problem.direct[owner];
      [row.re[n], row.im[n]] = [gains.re[antenna], gains.im[antenna]];
    }
    return row;
  });
}

/** The steps of the paper's alternating optimisation, which also start its gradient method. */
export class PaperSteps {
  readonly phases: Pair<PhaseSet>;
  /** The largest relative duality gap of any relaxation so far. */
  dualityGap = 0;
  private readonly random: Random;

  constructor(
    readonly problem: Problem,
    private readonly settings: SolverSettings,
    private readonly solver: RelaxationSolver,
  ) {
    this.phases = byPair((owner) => phaseSet(problem.surfaces[owner].codebook, settings.continuous));
    this.random = seededRandom(settings.seed, 'randomisation');
  }

  /** Each surface maximises its own receiver's gain, then the beamformer is set, then Eve replies. */
  start(): Position {
    const reflections = byPair((owner) => this.strongestReflections(owner));
    return this.moveSurface({ reflections, beamformer: bestBeamformer(gainsAt(this.problem, reflections)) }, 'eve');
  }

  moveBeamformer({ reflections }: Position): Position {
    return { reflections, beamformer: bestBeamformer(gainsAt(this.problem, reflections)) };
  }

  /** Raises the ratio of `owner`'s SNR to the rival's, by relaxation and randomisation. */
  moveSurface(position: Position, owner: Owner): Position {
    if (this.problem.surfaces[owner].elements === 0) return position;
    const rows = liftedRows(this.problem, position, owner);
    const [own, rival, phases] = [rows[owner], rows[rivalOf(owner)], this.phases[owner]];
    const relaxation = this.solver.ratio(forUnitModulus(own, phases), forUnitModulus(rival, phases));
    const moved = this.round(
      relaxation,
      owner,
      (lifted) => (1 + squaredMagnitude(dot(own, lifted))) / (1 + squaredMagnitude(dot(rival, lifted))),
    );
    return { ...position, reflections: { ...position.reflections, [owner]: moved } };
  }

  private strongestReflections(owner: Owner): ComplexVector {
    if (this.problem.surfaces[owner].elements === 0) return zeroVector(0);
    const rows = ownGainRows(this.problem, owner);
    const relaxation = this.solver.gain(stackRows(rows.map((row) => forUnitModulus(row, this.phases[owner]))));
    const matrix: ComplexMatrix = stackRows(rows);
    const gains = zeroVector(matrix.rows);
    return this.round(relaxation, owner, (lifted) => squaredNorm(multiply(matrix, lifted, gains)));
  }

  private round(relaxation: Relaxation, owner: Owner, score: (lifted: ComplexVector) => number): ComplexVector {
    this.dualityGap = Math.max(this.dualityGap, relativeGap(relaxation));
    const { random, settings, phases } = this;
    return bestDraw({ factor: relaxation.factor, phases: phases[owner], draws: settings.draws, random, score });
  }
}
