import { EigenvalueDecomposition, Matrix } from 'ml-matrix';
import { emptyMatrix, orderOf, type CouplingMatrix } from '../circuit/coupling-matrix.js';
import { realize } from '../circuit/forms/realization.js';
import { forceNodes } from '../circuit/forms/rotations.js';
import { foldedCouplings, topologyOf } from '../circuit/topology.js';
import { range, sum } from '../numeric/arrays.js';
import { complex, conj, div, mul, scale, sqrt, type Complex } from '../numeric/complex.js';
import { realRows } from '../numeric/complex-matrix.js';
import { bisect, productAt } from '../numeric/roots.js';
import { epsilonOf, isCanonical, modeRoots, polesOf, type FilteringFunction } from './polynomials.js';

interface Resonance {
  readonly omega: number;
  readonly toSource: number;
  readonly toLoad: number;
}

/** The transversal matrix of a filtering function, and the poles of its S-parameters. */
export function transversal(shape: FilteringFunction): { matrix: CouplingMatrix; poles: Complex[] } {
  const sourceToLoad = isCanonical(shape) ? -Math.tan(Math.atan(1 / shape.gain) / 2) : 0;
  const symmetric = shape.reflectionZeros.every(({ im }) => im === 0);
  const { poles, resonances } = (symmetric ? fromModes : fromResidues)(shape, sourceToLoad);
  const load = poles.length + 1;
  const matrix = emptyMatrix(poles.length);
  matrix[0][load] = matrix[load][0] = sourceToLoad;
  resonances
    .sort((a, b) => a.omega - b.omega)
    .forEach(({ omega, toSource, toLoad }, k) => {
      matrix[k + 1][k + 1] = -omega;
      matrix[0][k + 1] = matrix[k + 1][0] = toSource;
      matrix[load][k + 1] = matrix[k + 1][load] = toLoad;
    });
  return { matrix, poles };
}

/**
 * With S11 = S22 the even and odd modes are all-passes. Each resonates where its reflection is +1, found by bisecting
 * a monotonic phase, and its group delay there gives the coupling. Nothing in this loses digits at high order.
 */
function fromModes(shape: FilteringFunction, sourceToLoad: number): { poles: Complex[]; resonances: Resonance[] } {
  const roots = modeRoots(shape);
  const modes = [roots.filter(({ im }) => im < 0).map(conj), roots.filter(({ im }) => im >= 0)];
  const resonances = modes.flatMap((poles, odd) => {
    const sign = odd ? -1 : 1;
    const phase = (omega: number): number =>
      2 * sum(poles.map(({ re, im }) => Math.atan2(im, omega - re))) - 2 * Math.atan(sign * sourceToLoad);
    const reach = 10 + 10 * sum(poles.map(({ re, im }) => Math.abs(re) + im));
    return poles.map((_, k) => {
      const omega = bisect((x) => phase(x) - Math.PI * (2 * k + 1), -reach, reach, 70);
      const coupling = Math.sqrt(0.5 / sum(poles.map(({ re, im }) => im / ((omega - re) ** 2 + im * im))));
      return { omega, toSource: coupling, toLoad: sign * coupling };
    });
  });
  return { poles: modes.flat(), resonances };
}

/** For reflection zeros off the axis: from the residues of S, by way of the folded form, which is real. */
function fromResidues(shape: FilteringFunction, sourceToLoad: number): { poles: Complex[]; resonances: Resonance[] } {
  const poles = polesOf(shape);
  const epsilon = epsilonOf(shape);
  const modes = poles.map((pole, k) => {
    const slope = productAt(poles.toSpliced(k, 1), pole);
    const source = sqrt(mul(complex(0, shape.gain / epsilon / 2), div(productAt(shape.reflectionZeros, pole), slope)));
    return { pole, source, load: div(scale(div(productAt(shape.zeros, pole), slope), -0.5 / epsilon), source) };
  });
  const order = poles.length;
  const folded = realize(modes, sourceToLoad);
  forceNodes(folded, topologyOf(order, foldedCouplings(range(0, order + 2))), [0, order + 1], range(1, order + 1));
  return { poles, resonances: resonancesOf(realRows(folded)) };
}

function resonancesOf(matrix: CouplingMatrix): Resonance[] {
  const order = orderOf(matrix);
  const full = new Matrix(matrix);
  const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(full.subMatrix(1, order, 1, order), {
    assumeSymmetric: true,
  });
  const ports = full.selection([0, order + 1], range(1, order + 1)).mmul(eigenvectorMatrix);
  return realEigenvalues.map((value, k) => ({ omega: -value, toSource: ports.get(0, k), toLoad: ports.get(1, k) }));
}
