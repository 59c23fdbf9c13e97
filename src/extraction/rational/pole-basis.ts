import { complex, conj, div, sub, type Complex } from '../../numeric/complex.js';
import { zeroMatrix, type ComplexMatrix } from '../../numeric/complex-matrix.js';
import { at, put, type ComplexVector } from '../../numeric/complex-vector.js';
import { paddedColumns, paddedRows, putProducts } from '../../numeric/gram.js';
import { scratch, scratchCopy, scratchVector } from '../../numeric/scratch.js';

/** Writes 1/(Ω − pole): its real part from `first` on, and its imaginary part `rows` later. */
function putPoleFunction(
  columns: Float64Array,
  first: number,
  rows: number,
  { re, im }: Complex,
  omega: Float64Array,
): void {
  for (let k = 0; k < omega.length; k++) {
    const offset = omega[k] - re;
    const inverse = 1 / (offset * offset + im * im);
    columns[first + k] = offset * inverse;
    columns[first + rows + k] = im * inverse;
  }
}

/** The functions 1/(Ω − pole), then 1, x, x² … up to `degree`, at the points of a sweep. */
export class PoleBasis {
  readonly size: number;
  /** Each function's real part, then its imaginary part. */
  readonly #columns: Float64Array;
  readonly #products: ComplexVector;

  constructor(
    readonly poles: readonly Complex[],
    omega: Float64Array,
    readonly x: Float64Array,
    readonly degree: number,
  ) {
    this.size = poles.length + degree + 1;
    const [width, rows] = [paddedColumns(2 * this.size), paddedRows(omega.length)];
    const columns = (this.#columns = scratch(width * rows));
    this.#products = scratchVector(width);
    poles.forEach((pole, i) => putPoleFunction(columns, 2 * i * rows, rows, pole, omega));
    for (let d = 0; d <= degree; d++) {
      const first = 2 * (poles.length + d) * rows;
      for (let k = 0; k < x.length; k++) columns[first + k] = d === 0 ? 1 : columns[first - 2 * rows + k] * x[k];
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
    const weighted = { re: scratchCopy(weight.re), im: scratchCopy(weight.im) };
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
  #moments(values: ComplexVector): [ComplexVector, ComplexVector] {
    const conjugate = scratchVector(this.size);
    const plain = scratchVector(this.size);
    const { re, im } = this.#products;
    putProducts(this.#products, this.#columns, values);
    for (let i = 0; i < this.size; i++) {
      conjugate.re[i] = re[2 * i] + im[2 * i + 1];
      conjugate.im[i] = im[2 * i] - re[2 * i + 1];
      plain.re[i] = re[2 * i] - im[2 * i + 1];
      plain.im[i] = im[2 * i] + re[2 * i + 1];
    }
    return [conjugate, plain];
  }
}

/** Σ conj(a)·b */
export function inner({ re: aRe, im: aIm }: ComplexVector, { re: bRe, im: bIm }: ComplexVector): Complex {
  let re = 0;
  let im = 0;
  for (let k = 0; k < aRe.length; k++) {
    re += aRe[k] * bRe[k] + aIm[k] * bIm[k];
    im += aRe[k] * bIm[k] - aIm[k] * bRe[k];
  }
  return complex(re, im);
}
