/** From the transversal matrix to a topology that can be built. */
import { InputError } from '../errors.js';
import {
  couplingsOf,
  nodeSigns,
  orderOf,
  withSigns,
  type CouplingMatrix,
  type Entry,
} from '../circuit/coupling-matrix.js';
import type { Cascade, Form } from '../design/design.js';
import { forceNodes, shares, splitSection, type Zero } from '../circuit/forms/rotations.js';
import { foldedCouplings, mainLine, sectionsOf, topologyOf } from '../circuit/topology.js';
import { range, sortedBy, sum } from '../numeric/arrays.js';
import type { Complex } from '../numeric/complex.js';
import { copyMatrix, fromRealRows, realRows, type ComplexMatrix } from '../numeric/complex-matrix.js';
import { culDeSac } from './cul-de-sac.js';

const MAX_SOLUTIONS = 5040;

/** Entries below this are rounding, not couplings. */
const ROUNDING = 1e-8;

export function zeroCapacity(form: Form, order: number): number {
  if (form === 'cul-de-sac') return Math.max(0, order - 3);
  return typeof form === 'string' ? order : form.triplets.length + 2 * form.quadruplets.length;
}

/** Every solution, the easiest to build first. */
export function inForm(transversal: CouplingMatrix, form: Form, zeros: readonly Complex[]): CouplingMatrix[] {
  if (form === 'transversal') return [transversal];
  if (form === 'cul-de-sac') return [culDeSac(transversal)];
  if (typeof form !== 'string') return sortedBy(cascades(transversal, form, zeros), couplingSpread);
  const order = orderOf(transversal);
  const spokes = range(0, order).map((node): Entry => [node, order + 1]);
  const couplings = form === 'folded' ? foldedCouplings(range(0, order + 2)) : [...mainLine(order), ...spokes];
  const matrix = fromRealRows(transversal);
  forceNodes(matrix, topologyOf(order, couplings), [0, order + 1], range(1, order + 1));
  // A path from source to load through fewer than N − zeros resonators would make a zero too many.
  const possible = couplings.filter(([i, j]) => j - i - 1 <= zeros.length);
  return [tidy(matrix, possible)];
}

/** The strongest coupling between resonators over the weakest. One range of spacings has to give them all. */
export function couplingSpread(matrix: CouplingMatrix): number {
  const sizes = couplingsOf(matrix)
    .filter(([i, j]) => i > 0 && j <= orderOf(matrix))
    .map(([i, j]) => Math.abs(matrix[i][j]));
  return Math.max(...sizes) / Math.min(...sizes);
}

/** Real, with nothing outside the topology, and a positive main line. */
function tidy(matrix: ComplexMatrix, couplings: readonly Entry[]): CouplingMatrix {
  const order = matrix.size - 2;
  const topology = topologyOf(order, couplings);
  const rows = realRows(matrix);
  const clean = rows.map((row, i) =>
    row.map((value, j) =>
      (i === j || topology[i].includes(j)) && Math.abs(value) > ROUNDING ? (value + rows[j][i]) / 2 : 0,
    ),
  );
  return withSigns(
    clean,
    nodeSigns(
      clean,
      clean.map((row) => row.map(() => 1)),
      mainLine(order),
    ),
  );
}

function cascadeCouplings({ triplets, quadruplets }: Cascade, order: number): { across: Entry[]; diagonals: Entry[] } {
  const across = sortedBy(
    [...triplets.map((i): Entry => [i, i + 2]), ...quadruplets.map((i): Entry => [i, i + 3])],
    ([i]) => i,
  );
  across.forEach(([first, last], k) => {
    // A triplet may end on the load.
    if (last > order + Number(last - first === 2))
      throw new InputError(
        `the section that begins at resonator ${first} needs resonator ${last}, but the filter has ${order}`,
      );
    if (k > 0 && first < across[k - 1][1])
      throw new InputError(`the sections that begin at resonators ${across[k - 1][0]} and ${first} overlap`);
  });
  return { across, diagonals: quadruplets.map((i) => [i + 1, i + 3]) };
}

/** One solution for each way to share the zeros among the sections. */
function cascades(transversal: CouplingMatrix, cascade: Cascade, zeros: readonly Complex[]): CouplingMatrix[] {
  const order = orderOf(transversal);
  const { across, diagonals } = cascadeCouplings(cascade, order);
  const couplings = [...mainLine(order), ...across, ...diagonals];
  const topology = topologyOf(order, couplings);
  const sections = sectionsOf(topology).slice(0, -1);

  const build = (plain: boolean): CouplingMatrix[] => {
    const found: CouplingMatrix[] = [];
    const extend = (matrix: ComplexMatrix, index: number, unused: readonly Zero[]): void => {
      if (index === sections.length) {
        if (found.push(tidy(matrix, couplings)) > MAX_SOLUTIONS)
          throw new InputError(
            `this cascade has more than ${MAX_SOLUTIONS} solutions, which is the limit; use fewer sections`,
          );
        return;
      }
      const { first, last, inner } = sections[index];
      for (const { taken, left } of shares(unused, inner.length)) {
        if (
          Math.abs(sum(taken.map((zero) => zero?.im ?? 0))) > ROUNDING ||
          (taken.length === 2 && taken[0]?.im && taken[0].re !== taken[1]?.re)
        )
          continue;
        const next = copyMatrix(matrix);
        splitSection(next, first, [...inner, last], taken, range(first + 1, order + 1));
        forceNodes(next, topology, [first, last], inner);
        if (!plain || inner.length < 2 || Math.abs(next.re[inner[0] * next.size + last]) < 1e-6)
          extend(next, index + 1, left);
      }
    };
    const atInfinity = range(zeros.length, zeroCapacity(cascade, order)).map(() => null);
    extend(fromRealRows(transversal), 0, [...zeros, ...atInfinity]);
    return found;
  };
  // Quadruplets get a diagonal coupling only when no solution does without.
  const plain = build(true);
  const solutions = plain.length > 0 ? plain : build(false);
  if (solutions.length === 0)
    throw new InputError('a pair of complex zeros needs a quadruplet of its own; a triplet holds one real zero');
  return solutions;
}
