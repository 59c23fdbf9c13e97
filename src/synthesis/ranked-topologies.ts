/** The usual topologies for a filter's zeros, the easiest to make and to tune first. */
import { couplingsOf, orderOf, type CouplingMatrix } from '../circuit/coupling-matrix.js';
import type { FilterSpecification } from '../design/design.js';
import { InputError } from '../errors.js';
import { sortedBy } from '../numeric/arrays.js';
import { couplingSpread, inForm } from './forms.js';
import { shapeOf } from './synthesize.js';
import { nameOf, proposalsFor, type Proposal } from './topologies.js';
import { transversal } from './transversal.js';

export interface RankedTopology extends Proposal {
  readonly crossCouplings: number;
  /** These take a probe or a turned loop. */
  readonly negative: number;
  /** These cross another, or share a resonator with one, so that no one screw sets a zero. */
  readonly entangled: number;
  /** The strongest coupling between resonators over the weakest. */
  readonly spread: number;
  /** Several give the very same sweep, and only a test move tells them apart. */
  readonly solutions: number;
}

/** In cross couplings. These are a judgement, and no measurement. */
const HARDSHIP = { negative: 0.5, entangled: 1, decadeOfSpread: 1, severalSolutions: 1 };

function figuresOf([matrix, ...others]: readonly CouplingMatrix[]): Omit<RankedTopology, keyof Proposal> {
  const cross = couplingsOf(matrix).filter(([i, j]) => j - i > 1);
  const mainSign = (i: number, j: number): number => (i < j ? Math.sign(matrix[i][i + 1]) * mainSign(i + 1, j) : 1);
  return {
    crossCouplings: cross.length,
    negative: cross.filter(([i, j]) => matrix[i][j] * mainSign(i, j) < 0).length,
    entangled: cross.filter((own) => cross.some((other) => other !== own && other[0] < own[1] && own[0] < other[1]))
      .length,
    spread: couplingSpread(matrix),
    solutions: 1 + others.length,
  };
}

export function rankedTopologies(specification: FilterSpecification): RankedTopology[] {
  const { shape } = shapeOf(specification);
  const { matrix } = transversal(shape);
  const all = proposalsFor(orderOf(matrix), shape.zeros).flatMap(({ name, topology }) => {
    try {
      const figures = figuresOf(inForm(matrix, topology, shape.zeros));
      return [{ name: typeof topology === 'string' ? name : nameOf(topology), topology, ...figures }];
    } catch (error) {
      if (error instanceof InputError) return [];
      throw error;
    }
  });
  return sortedBy(
    all,
    ({ crossCouplings, negative, entangled, spread, solutions }) =>
      crossCouplings +
      HARDSHIP.negative * negative +
      HARDSHIP.entangled * entangled +
      HARDSHIP.decadeOfSpread * Math.log10(spread) +
      HARDSHIP.severalSolutions * Number(solutions > 1),
  );
}
