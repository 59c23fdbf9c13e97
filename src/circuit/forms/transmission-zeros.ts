import { range } from '../../numeric/arrays.js';
import { add, inv, ONE, polar, ZERO, type Complex } from '../../numeric/complex.js';
import { complexSolver, zeroMatrix } from '../../numeric/complex-matrix.js';
import { at, tabulate } from '../../numeric/complex-vector.js';
import { aberth } from '../../numeric/roots.js';
import type { CouplingMatrix } from '../coupling-matrix.js';
import type { Section } from '../topology.js';

/** A section's zeros in Ω, without loss: the roots of the minor that lacks its first node's row and its last's column. */
export function transmissionZeros(matrix: CouplingMatrix, { first, last, inner, zeros }: Section): Complex[] {
  const [rows, columns] = [
    [...inner, last],
    [...inner, first],
  ];
  const size = rows.length;
  const newtonStep = (z: Complex): Complex => {
    const minor = zeroMatrix(size);
    rows.forEach((i, a) => columns.forEach((j, b) => (minor.re[a * size + b] = matrix[i][j])));
    for (let a = 0; a < inner.length; a++) {
      minor.re[a * size + a] += z.re;
      minor.im[a * size + a] = z.im;
    }
    const solve = complexSolver(minor);
    const diagonal = inner.map((_, a) => at(solve(tabulate(size, (k) => (k === a ? ONE : ZERO))), a));
    return inv(diagonal.reduce(add, ZERO));
  };
  return aberth(
    range(0, zeros).map((k) => polar(1.3, (2 * Math.PI * (k + 0.3)) / zeros)),
    newtonStep,
    1e-8,
  );
}
