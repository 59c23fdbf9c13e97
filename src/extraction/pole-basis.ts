import { complex, conj, div, sub, type Complex } from '../numeric/complex.js';
import { zeroMatrix, type ComplexMatrix } from '../numeric/complex-matrix.js';
import { at, put, zeros, type ComplexVector } from '../numeric/complex-vector.js';

/** The functions 1/(Ω − pole), then 1, x, x² … up to `degree`, at the points of a sweep. */
export class PoleBasis {
  readonly size: number;
  readonly #functions: ComplexVector[];

  constructor(
    readonly poles: readonly Complex[],
    omega: Float64Array,
    readonly x: Float64Array,
    readonly degree: number,
  ) {
    this.size = poles.length + degree + 1;
    this.#functions = poles.map((pole) => {
      const values = zeros(omega.length);
      for (let k = 0; k < omega.length; k++) {
        const offset = omega[k] - pole.re;
        const inverse = 1 / (offset * offset + pole.im * pole.im);
        values.re[k] = offset * inverse;
        values.im[k] = pole.im * inverse;
      }
      return values;
    });
    const power = new Float64Array(x.length).fill(1);
    for (let d = 0; d <= degree; d++) {
      this.#functions.push({ re: power.slice(), im: new Float64Array(x.length) });
      for (let k = 0; k < x.length; k++) power[k] *= x[k];
    }
  }

  /** Σ conj(φᵢ)·values, for each function φᵢ. */
  project(values: ComplexVector): ComplexVector {
    return this.#moments(values)[0];
  }

  /**
   * Σ weight·conj(φᵢ)·φⱼ, for the functions j up to the constant one or, with `all`, for every j. The product of two
   * pole functions is a difference of them, so this takes time in proportion to the poles, not to their square.
   */
  gram(weight: ComplexVector, all = false): ComplexMatrix {
    const { poles, size } = this;
    const count = poles.length;
    const gram = zeroMatrix(size);
    const weighted = { re: weight.re.slice(), im: weight.im.slice() };
    for (let d = 0; d <= this.degree; d++) {
      const [conjugate, plain] = this.#moments(weighted);
      for (let i = 0; i < size; i++) {
        if (all || d === 0) put(gram, i * size + count + d, at(conjugate, i));
        if (i < count) put(gram, (count + d) * size + i, at(plain, i));
      }
      for (let i = 0; i < count && d === 0; i++) {
        for (let j = 0; j < count; j++)
          put(gram, i * size + j, div(sub(at(conjugate, i), at(plain, j)), sub(conj(poles[i]), poles[j])));
      }
      for (let k = 0; k < this.x.length; k++) {
        weighted.re[k] *= this.x[k];
        weighted.im[k] *= this.x[k];
      }
    }
    return gram;
  }

  /** The sums of `values` against each function's conjugate, and against each function. */
  #moments({ re, im }: ComplexVector): [ComplexVector, ComplexVector] {
    const conjugate = zeros(this.size);
    const plain = zeros(this.size);
    for (let i = 0; i < this.size; i++) {
      const { re: fr, im: fi } = this.#functions[i];
      let rr = 0,
        ii = 0,
        ri = 0,
        ir = 0;
      for (let k = 0; k < re.length; k++) {
        rr += fr[k] * re[k];
        ii += fi[k] * im[k];
        ri += fr[k] * im[k];
        ir += fi[k] * re[k];
      }
      put(conjugate, i, complex(rr + ii, ri - ir));
      put(plain, i, complex(rr - ii, ri + ir));
    }
    return [conjugate, plain];
  }
}

/** Σ conj(a)·b */
export function inner(a: ComplexVector, b: ComplexVector): Complex {
  let re = 0;
  let im = 0;
  for (let k = 0; k < a.re.length; k++) {
    re += a.re[k] * b.re[k] + a.im[k] * b.im[k];
    im += a.re[k] * b.im[k] - a.im[k] * b.re[k];
  }
  return complex(re, im);
}
