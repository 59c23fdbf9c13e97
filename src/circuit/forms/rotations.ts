/** Similarity transforms that move a matrix toward a topology and leave its response alone. They work in place. */
import { abs2, add, complex, div, mul, sqrt, type Complex } from '../../numeric/complex.js';
import {
  complexSolver,
  element,
  rotate,
  rotatePair,
  zeroMatrix,
  type ComplexMatrix,
} from '../../numeric/complex-matrix.js';
import { at, put, tabulate, type ComplexVector } from '../../numeric/complex-vector.js';
import { minBy, sum } from '../../numeric/arrays.js';
import type { Topology } from '../topology.js';

/** A transmission zero in Ω, or null for one at infinity. */
export type Zero = Complex | null;

/** Turns the space of the `open` nodes so that `direction`, given on those nodes, becomes the node `onto`. */
function gather(matrix: ComplexMatrix, direction: ComplexVector, open: readonly number[], onto: number): void {
  const own = open.indexOf(onto);
  open.forEach((node, k) => {
    const [a, b] = [at(direction, own), at(direction, k)];
    if (k === own || abs2(b) === 0) return;
    const length = sqrt(add(mul(a, a), mul(b, b)));
    const [c, s] = [div(a, length), div(b, length)];
    rotate(matrix, onto, node, c, s);
    rotatePair(direction, own, k, c, s);
  });
}

function couplingsInto(matrix: ComplexMatrix, from: number, open: readonly number[]): ComplexVector {
  return tabulate(open.length, (k) => element(matrix, from, open[k]));
}

/**
 * Fixes every node that the topology leaves no choice about: when a fixed node has just one open neighbour, that
 * neighbour takes all of its coupling. This is Lanczos's method for a line, and the usual rotations for a folded
 * filter. It works inward from all of `fixed` in turn, so errors are not carried further than they must be.
 * Returns the nodes that are still open.
 */
export function forceNodes(
  matrix: ComplexMatrix,
  topology: Topology,
  fixed: readonly number[],
  nodes: readonly number[],
): number[] {
  const known = [...fixed];
  let open = [...nodes];
  while (open.length > 0) {
    const openNeighbours = (node: number): number[] => topology[node].filter((next) => open.includes(next));
    const from = known.find((node) => openNeighbours(node).length === 1);
    if (from === undefined) break;
    const [onto] = openNeighbours(from);
    gather(matrix, couplingsInto(matrix, from, open), open, onto);
    known.push(onto);
    open = open.filter((node) => node !== onto);
  }
  return open;
}

/**
 * Separates a section that begins at `from` from the rest of the `open` nodes. At a zero z of the section no field
 * gets past it, so (M + z)⁻¹b lies within it, where b is the coupling from `from`. `nodes` are its inner nodes and
 * then its far end; `zeros` fill the first of them, and the others are zeros at infinity.
 */
export function splitSection(
  matrix: ComplexMatrix,
  from: number,
  nodes: readonly number[],
  zeros: readonly Zero[],
  open: readonly number[],
): void {
  const done = [from];
  let rest = [...open];
  nodes.forEach((onto, k) => {
    // All that is done so far couples into the rest along one direction; the strongest row gives it most accurately.
    const rows = done.map((node) => couplingsInto(matrix, node, rest));
    const feed = minBy(rows, ({ re, im }) => -sum(re.map((x, i) => x * x + im[i] * im[i])));
    const zero = zeros[k];
    gather(matrix, zero ? complexSolver(shiftedBlock(matrix, rest, zero))(feed) : feed, rest, onto);
    done.push(onto);
    rest = rest.filter((node) => node !== onto);
  });
}

function shiftedBlock(matrix: ComplexMatrix, nodes: readonly number[], shift: Complex): ComplexMatrix {
  const block = zeroMatrix(nodes.length);
  nodes.forEach((i, a) =>
    nodes.forEach((j, b) => put(block, a * nodes.length + b, add(element(matrix, i, j), a === b ? shift : complex(0)))),
  );
  return block;
}

/** Every distinct way to take `count` of the zeros. */
export function shares(zeros: readonly Zero[], count: number): { taken: Zero[]; left: Zero[] }[] {
  if (count === 0) return [{ taken: [], left: [...zeros] }];
  const same = (a: Zero, b: Zero): boolean => a?.re === b?.re && a?.im === b?.im;
  const sorted = zeros.toSorted((a, b) => (a?.re ?? 1e300) - (b?.re ?? 1e300) || (a?.im ?? 0) - (b?.im ?? 0));
  return sorted.flatMap((zero, k) =>
    k > 0 && same(zero, sorted[k - 1])
      ? []
      : shares(sorted.slice(k + 1), count - 1).map(({ taken, left }) => ({
          taken: [zero, ...taken],
          left: [...sorted.slice(0, k), ...left],
        })),
  );
}
