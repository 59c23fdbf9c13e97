/** The polynomials of a matrix that was given, and not synthesized. */
import { couplingsOf, orderOf, type CouplingMatrix } from '../circuit/coupling-matrix.js';
import { response } from '../circuit/response.js';
import { sectionsOf, topologyOf } from '../circuit/topology.js';
import { transmissionZeros } from '../circuit/forms/transmission-zeros.js';
import { linspace, maxBy, range } from '../numeric/arrays.js';
import { abs, add, complex, inv, ONE, polar, ZERO, type Complex } from '../numeric/complex.js';
import { complexSolver, zeroMatrix } from '../numeric/complex-matrix.js';
import { at, magnitudes, tabulate } from '../numeric/complex-vector.js';
import { aberth, productAt } from '../numeric/roots.js';
import { inS, rootPairs } from './polynomials.js';
import type { Node } from '../circuit/wiring.js';
import { ofNetwork, type Synthesis } from './synthesize.js';

/** The roots of det A in Ω. With the source's conductance at 1 they are the poles, and at −1 the zeros of S11. */
function naturalFrequencies(matrix: CouplingMatrix, sourceConductance: number): Complex[] {
  const size = matrix.length;
  const resonators = range(1, size - 1);
  const newtonStep = (z: Complex): Complex => {
    const a = zeroMatrix(size);
    a.re.set(matrix.flat());
    for (const i of resonators) [a.re[i * size + i], a.im[i * size + i]] = [matrix[i][i] + z.re, z.im];
    [a.im[0], a.im[size * size - 1]] = [-sourceConductance, -1];
    const solve = complexSolver(a);
    return inv(resonators.map((i) => at(solve(tabulate(size, (k) => (k === i ? ONE : ZERO))), i)).reduce(add));
  };
  return aberth(
    resonators.map((k) => polar(1.1, (2 * Math.PI * (k + 0.3)) / resonators.length)),
    newtonStep,
    1e-12,
  );
}

export function analyse(matrix: CouplingMatrix, nodes?: readonly Node[]): Synthesis {
  if (nodes) return ofNetwork({ matrix, nodes });
  const [poles, reflectionZeros] = [1, -1].map((conductance) => naturalFrequencies(matrix, conductance));
  const zeros = sectionsOf(topologyOf(orderOf(matrix), couplingsOf(matrix))).flatMap((section) =>
    transmissionZeros(matrix, section),
  );
  const omega = linspace(-1, 1, 41);
  const s21 = magnitudes(response(matrix, 0, omega)[1]);
  const k = maxBy(range(0, omega.length), (point) => s21[point]);
  const sizeOf = (roots: readonly Complex[]): number => abs(productAt(roots, complex(omega[k])));
  return {
    matrix,
    alternatives: [],
    epsilon: sizeOf(zeros) / (sizeOf(poles) * s21[k]),
    P: inS(zeros),
    F: inS(reflectionZeros),
    E: inS(poles),
    zeros: rootPairs(zeros),
    reflectionZeros: rootPairs(reflectionZeros),
  };
}
