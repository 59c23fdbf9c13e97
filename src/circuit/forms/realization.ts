import { add, complex, mul, neg, scale, sub, type Complex } from '../../numeric/complex.js';
import { putSymmetric, zeroMatrix, type ComplexMatrix } from '../../numeric/complex-matrix.js';

/** A pole of the response. The ports' block of A⁻¹ has the residue w·wᵀ there, with w = (source, load). */
export interface Mode {
  readonly pole: Complex;
  readonly source: Complex;
  readonly load: Complex;
}

/** A complex symmetric coupling matrix with these modes. Losses are the imaginary part, with its sign reversed. */
export function realize(modes: readonly Mode[], sourceToLoad: number): ComplexMatrix {
  const last = modes.length + 1;
  const matrix = zeroMatrix(last + 1);
  const minusJ = complex(0, -1);
  putSymmetric(matrix, 0, last, complex(sourceToLoad));
  modes.forEach(({ pole, source, load }, k) => {
    const toSource = add(mul(minusJ, source), scale(load, sourceToLoad));
    const toLoad = add(mul(minusJ, load), scale(source, sourceToLoad));
    putSymmetric(matrix, 0, k + 1, neg(toSource));
    putSymmetric(matrix, last, k + 1, neg(toLoad));
    // The poles include the loading by the ports, which is taken out again here.
    modes.slice(0, k + 1).forEach((other, l) => {
      const loading = add(mul(toSource, other.source), mul(toLoad, other.load));
      putSymmetric(matrix, k + 1, l + 1, l === k ? sub(loading, pole) : loading);
    });
  });
  return matrix;
}
