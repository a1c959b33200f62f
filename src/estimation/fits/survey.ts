import { choleskySolver } from '../../math/cholesky-solver.js';
import { conjugateGradient } from '../../math/conjugate-gradient.js';
import { seededRandom, type Random } from '../../math/random.js';
import { realDot } from '../../math/real-vector.js';
import { levelsOf } from '../../model/codebook.js';
import type { Sounding } from '../../model/reading.js';
import { nameCells, observeLayout, pathStates, type Layout } from './paths.js';
import { PatternMatrix } from './pattern-matrix.js';
import { refuseOversize, type SoundingSetup } from '../setup.js';

/** Beyond this many paths, iterating costs less than factoring, and grows with the square instead of the cube. */
const MOST_PATHS_FACTORED = 400;
const MAX_ITERATIONS = 1000;

/** What a list of soundings did to the surfaces, whatever was read. */
export interface Survey {
  layout: Layout;
  /** The distinct patterns, as path states. */
  patterns: Uint8Array[];
  /** For each sounding, an index into `patterns`. */
  patternOf: number[];
  /** How often each pattern was sounded. */
  counts: number[];
  /** Whether the surfaces have no other pattern. */
  exhaustive: boolean;
  matrix: PatternMatrix;
}

/** Solves X^H diag(counts) X h = b for each block of b, to the given relative accuracy or better. */
export type NormalSolver = (rightSide: Float64Array, accuracy: number) => Float64Array;

export const gaussians = (length: number, random: Random): Float64Array =>
  new Float64Array(length).map(() => random.gaussian());

/** Numbers equal keys alike, from 0, in order of appearance. */
export function numberKeys(keys: readonly string[]): number[] {
  const numbers = new Map<string, number>();
  return keys.map((key) => numbers.get(key) ?? numbers.set(key, numbers.size).size - 1);
}

export function surveyOf(
  setup: SoundingSetup,
  soundings: readonly Sounding[],
  layout = observeLayout(setup, soundings),
): Survey {
  const states = soundings.map((sounding) => pathStates(layout, sounding.patterns));
  const patternOf = numberKeys(states.map(({ buffer }) => Buffer.from(buffer).toString('latin1')));
  const patterns: Uint8Array[] = [];
  const counts: number[] = [];
  patternOf.forEach((pattern, row) => {
    patterns[pattern] = states[row];
    counts[pattern] = (counts[pattern] ?? 0) + 1;
  });
  refuseOversize(setup, patterns.length, layout.paths);
  const possible = layout.surfaces.reduce(
    (all, { codebook, grouping }) => all * levelsOf(codebook) ** grouping.elements,
    1,
  );
  const matrix = new PatternMatrix(layout, patterns);
  return { layout, patterns, patternOf, counts, exhaustive: patterns.length === possible, matrix };
}

function normalProduct({ matrix, counts }: Survey, unknowns: Float64Array): Float64Array {
  return matrix.adjointTimes(matrix.times(unknowns).map((gain, at) => gain * counts[at % matrix.rows]));
}

function factoredSolver({ matrix, counts, patternOf }: Survey): NormalSolver {
  const { paths } = matrix;
  const gram = matrix.gram(counts);
  // Keeps a singular matrix factorable, so that its null space can be named.
  for (let path = 0; path < paths; path++) gram.re[path * (paths + 1)] += 1e-11 * patternOf.length;
  const solveInPlace = choleskySolver(gram);
  return (rightSide) => {
    const result = rightSide.slice();
    for (let at = 0; at < result.length; at += 2 * paths) {
      solveInPlace(result.subarray(at, at + paths), result.subarray(at + paths, at + 2 * paths));
    }
    return result;
  };
}

function iterativeSolver(survey: Survey): NormalSolver {
  return (rightSide, accuracy) => {
    const tolerance = accuracy ** 2 * realDot(rightSide, rightSide);
    return conjugateGradient((vector) => normalProduct(survey, vector), rightSide, tolerance, MAX_ITERATIONS);
  };
}

function namePaths(layout: Layout, paths: readonly number[]): string {
  const names = layout.surfaces.flatMap(({ owner, firstPath, grouping }) => {
    const elements = new Set(paths.map((path) => path - firstPath).filter((element) => element >= 0));
    const cells = [...grouping.elementOf.keys()].filter((cell) => elements.has(grouping.elementOf[cell]));
    return cells.length > 0 ? [nameCells(cells, owner)] : [];
  });
  return names.join(' and ');
}

/** The paths that belong to some combination which the patterns leave unseen: a random channel does not come back. */
function unseenPaths(survey: Survey, solve: NormalSolver): number[] {
  const { paths } = survey.layout;
  const trial = gaussians(2 * paths, seededRandom(0, 'rank'));
  const recovered = solve(normalProduct(survey, trial), 1e-9);
  const missed = (at: number): boolean => !(Math.abs(recovered[at] - trial[at]) < 1e-3);
  return [...new Array(paths).keys()].filter((path) => path > 0 && (missed(path) || missed(paths + path)));
}

export interface Analysis {
  solve: NormalSolver;
  /** The paths whose gains the patterns do not determine, and why. */
  unseen?: { paths: number[]; cause: string };
}

export function analyse(survey: Survey): Analysis {
  const { layout } = survey;
  const solve = layout.paths <= MOST_PATHS_FACTORED ? factoredSolver(survey) : iterativeSolver(survey);
  const unseen = unseenPaths(survey, solve);
  if (unseen.length === 0) return { solve };
  const cause = `the patterns cannot tell apart ${namePaths(layout, unseen)}, whose states depend on one another`;
  return { solve, unseen: { paths: unseen, cause } };
}
