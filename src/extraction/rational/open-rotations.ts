/** For the nodes that no rule fixes, as in a box section: least squares over rotations, from many starts. */
import type { CouplingMatrix, Entry } from '../../circuit/coupling-matrix.js';
import type { Topology } from '../../circuit/topology.js';
import { sortedBy, sumOfSquares } from '../../numeric/arrays.js';
import { complex } from '../../numeric/complex.js';
import { copyMatrix, rotate, type ComplexMatrix } from '../../numeric/complex-matrix.js';
import { minimize, normalEquations, type LeastSquaresProblem } from '../../numeric/least-squares.js';
import { Random } from '../../numeric/random.js';

/** How strongly the target draws the designed entries: first to find a plausible basin, then hardly at all. */
const PULLS = [0.3, 0.003];
const MOST_SOLUTIONS = 16;

/** `matrix` is nearly real in its open nodes, and `fixed` are the nodes that they may couple to. */
export function openRotations(
  matrix: ComplexMatrix,
  topology: Topology,
  target: CouplingMatrix,
  open: readonly number[],
  fixed: readonly number[],
  effort: number,
): ComplexMatrix[] {
  const { size } = matrix;
  const planes = open.flatMap((p, k) => open.slice(k + 1).map((q): Entry => [p, q]));
  const cells = open.flatMap((i, k) =>
    [...open.slice(k), ...fixed].map((j) => ({ i, j, free: i === j || topology[i].includes(j) })),
  );
  const unpack = (x: Float64Array): ComplexMatrix => ({
    size,
    re: x.subarray(0, size * size),
    im: x.subarray(size * size),
  });
  const move = (x: Float64Array, angles: Float64Array): Float64Array => {
    const moved = x.slice();
    const view = unpack(moved);
    planes.forEach(([p, q], k) => rotate(view, p, q, complex(Math.cos(angles[k])), complex(Math.sin(angles[k]))));
    return moved;
  };
  const problemFor = (pull: number): LeastSquaresProblem => {
    const weights = cells.map(({ i, j, free }) => (free ? (i === j ? pull / 2 : pull) : 1));
    // The nodes' signs are arbitrary, so a coupling is drawn toward the target's size with the sign that it has.
    const residuals = (x: Float64Array): number[] =>
      cells.map(
        ({ i, j }, c) =>
          weights[c] *
          (x[i * size + j] - (i === j ? target[i][j] : Math.sign(x[i * size + j]) * Math.abs(target[i][j]))),
      );
    const slope = (x: Float64Array, [p, q]: Entry, i: number, j: number): number =>
      i === p ? x[q * size + j] : i === q ? -x[p * size + j] : 0;
    return {
      move,
      cost: (x) => sumOfSquares(residuals(x)),
      linearize: (x) =>
        normalEquations(
          planes.map((plane) =>
            cells.map(({ i, j }, c) => weights[c] * (slope(x, plane, i, j) + slope(x, plane, j, i))),
          ),
          residuals(x),
        ),
    };
  };

  const random = new Random(1);
  const start = new Float64Array([...matrix.re, ...matrix.im]);
  const problems = PULLS.map(problemFor);
  const starts = Math.round(effort * Math.min(8 * planes.length, 120, 8000 / planes.length));
  const found: { x: Float64Array; cost: number }[] = [];
  for (let attempt = 0; attempt < starts; attempt++) {
    let x = move(
      start,
      new Float64Array(planes.length).map(() => random.uniform(-Math.PI, Math.PI)),
    );
    let cost = Infinity;
    // Every third start skips the pull, so that solutions far from the target are counted too.
    for (const problem of problems.slice(Number(attempt % 3 === 2)))
      ({ x, cost } = minimize(problem, x, { iterations: 40, damping: 0.01, tolerance: (now) => 1e-3 * now }));
    const same = (other: Float64Array): boolean =>
      cells.every(({ i, j }) => Math.abs(Math.abs(x[i * size + j]) - Math.abs(other[i * size + j])) < 0.01);
    if (!found.some((other) => same(other.x))) found.push({ x, cost });
  }
  return sortedBy(found, ({ cost }) => cost)
    .slice(0, MOST_SOLUTIONS * effort)
    .map(({ x }) => copyMatrix(unpack(x)));
}
