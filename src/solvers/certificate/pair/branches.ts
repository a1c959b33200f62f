import { levelsOf } from '../../../model/codebook.js';
import { addElement, climb, type Choice, type PowerRatio } from './ratio.js';
import { boundSector, type Sector, type SectorBound } from './sector.js';

/** A sector, with some elements held in given states. Between them the branches hold every pattern. */
interface Region extends Sector {
  held: readonly (readonly [element: number, state: number])[];
}

export type Branch = Region & Omit<SectorBound, 'best'>;

const FIRST_SECTORS = 16;
const MAX_SECTORS = 2000;

/** The ratio among the other elements: the held ones join the base. */
export function holding(ratio: PowerRatio, held: Region['held']): PowerRatio {
  if (held.length === 0) return ratio;
  const [base, terms] = [ratio.base.slice(), ratio.terms.slice()];
  for (const [element, state] of held) {
    addElement(base, terms, element, ratio.codebook.re[state], ratio.codebook.im[state]);
    terms.fill(0, 4 * element, 4 * element + 4);
  }
  return { ...ratio, base, terms };
}

/** Branch and bound, always on the branch with the highest bound. */
export class Branches {
  /** Lowest bound first. */
  private readonly open: Branch[] = [];

  /** `tolerance` is in bit/s/Hz. */
  constructor(
    private readonly ratio: PowerRatio,
    public best: Choice,
    private readonly tolerance: number,
  ) {
    for (let k = 0; k < FIRST_SECTORS; k++) {
      this.add({ centre: (2 * Math.PI * k) / FIRST_SECTORS, halfWidth: Math.PI / FIRST_SECTORS, held: [] }, Infinity);
    }
  }

  /** No pattern has a greater advantage. */
  get bound(): number {
    return Math.max(this.top.bound, this.best.advantage);
  }

  /** Those that may still hold a better pattern, most promising first. */
  get live(): Branch[] {
    return this.open.filter((branch) => this.gapOf(branch) > this.tolerance).reverse();
  }

  /** Halves sectors until the bound is near the best pattern, or no longer due to their width. */
  splitSectors(): void {
    while (this.open.length < MAX_SECTORS && this.gapOf(this.top) > this.tolerance && this.isWide(this.top))
      this.halve();
  }

  /** What is then left of the gap is due to blending patterns. Tries each state of the elements that were blended. */
  splitElements(newBranches: number): void {
    const levels = levelsOf(this.ratio.codebook);
    const limit = this.open.length + newBranches;
    while (this.open.length + levels <= limit && this.gapOf(this.top) > this.tolerance) {
      const { centre, halfWidth, held, bound, undecided } = this.top;
      if (this.isWide(this.top) || undecided === undefined) {
        this.halve();
        continue;
      }
      this.open.pop();
      for (let state = 0; state < levels; state++)
        this.add({ centre, halfWidth, held: [...held, [undecided, state]] }, bound);
    }
  }

  private get top(): Branch {
    return this.open[this.open.length - 1];
  }

  private gapOf({ bound }: Branch): number {
    return Math.log2(bound / this.best.advantage);
  }

  private isWide(branch: Branch): boolean {
    const lostToWidth = -2 * Math.log2(Math.cos(branch.halfWidth));
    return lostToWidth > Math.min(this.gapOf(branch), 0.1) / 8;
  }

  private halve(): void {
    const { centre, halfWidth, held, bound } = this.top;
    this.open.pop();
    for (const side of [-0.5, 0.5])
      this.add({ centre: centre + side * halfWidth, halfWidth: halfWidth / 2, held }, bound);
  }

  private add(region: Region, inherited: number): void {
    const { centre, halfWidth, held } = region;
    const enough = this.best.advantage * 2 ** this.tolerance;
    const { best, bound, direction, undecided } = boundSector(holding(this.ratio, held), region, enough);
    if (best.advantage > this.best.advantage) {
      for (const [element, state] of held) best.states[element] = state;
      this.best = climb(this.ratio, best.states);
    }
    const branch = { centre, halfWidth, held, direction, undecided, bound: Math.min(bound, inherited) };
    this.open.splice(this.open.findLastIndex((other) => other.bound < branch.bound) + 1, 0, branch);
  }
}
