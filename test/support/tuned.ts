/** A filter in copper as it leaves the bench: its designed entries make up for its taps, slopes and strays in the passbands. */
import { linspace, sumOfSquares } from '../../src/numeric/arrays.js';
import { minimize, normalEquations } from '../../src/numeric/least-squares.js';
import { denseResponse, times } from './reference.js';

/** What it costs to move an entry by 1, against a misfit of S at one point. It keeps the entries from wandering. */
const RELUCTANCE = 0.05;
const STEP = 1e-6;

/** Nobody looks at the stopband, so no zero is put in its place on purpose. The ports' phases and delays are free. */
export function tunedMatrix({ target, entries, designed, bands, order }, { matrixAt }) {
  const omegas = bands.flatMap(([low, high]) => [...linspace(low, high, Math.ceil((3 * order) / bands.length) + 3)]);
  const meant = omegas.map((omega) => denseResponse(target, 0, omega));
  const matrixOf = (x) => {
    const matrix = target.map((row) => [...row]);
    entries.slice(0, designed).forEach(([i, j], k) => (matrix[i][j] = matrix[j][i] = target[i][j] + x[k + 4]));
    return matrix;
  };
  const misfits = (x) => {
    const matrix = matrixOf(x);
    const own = omegas.flatMap((omega, k) =>
      denseResponse(matrixAt(matrix, omega), 0, omega).flatMap((value, t) => {
        const angle = (2 - t) * (x[0] + x[1] * omega) + t * (x[2] + x[3] * omega);
        return times(value, [Math.cos(angle), Math.sin(angle)]).map((part, p) => part - meant[k][t][p]);
      }),
    );
    return [...own, ...x.slice(4).map((change) => RELUCTANCE * change)];
  };
  const linearize = (x) => {
    const here = misfits(x);
    const column = (value, k) => misfits(x.with(k, value + STEP)).map((there, r) => (there - here[r]) / STEP);
    return normalEquations(Array.from(x, column), here);
  };
  const problem = { cost: (x) => sumOfSquares(misfits(x)), linearize };
  return matrixOf(
    minimize(problem, new Float64Array(designed + 4), { iterations: 12, tolerance: (cost) => cost / 50 }).x,
  );
}
