import { range } from '../numeric/arrays.js';
import { abs2, add, complex, div, mul, ONE, polar, scale, sub, ZERO, type Complex } from '../numeric/complex.js';
import { zeros, type ComplexVector } from '../numeric/complex-vector.js';
import { aberth } from '../numeric/roots.js';
import { inner } from './pole-basis.js';

/**
 * Fits S21 = P/E for given poles, with P of just the degree that the topology allows. Zeros taken from free residues
 * would be far noisier. P is expanded in the polynomials that are orthogonal over the sweep with the weight 1/|E|².
 */
export class Numerator {
  /** Each polynomial over E, at the points of the sweep. They are orthonormal. */
  readonly functions: ComplexVector[] = [];
  readonly #centres: number[] = [];
  readonly #norms: number[] = [];

  /** With `weights`, each point counts so much more, and a trace has to be multiplied by them too. */
  constructor(
    poles: readonly Complex[],
    omega: Float64Array,
    readonly degree: number,
    weights?: Float64Array,
  ) {
    let next = zeros(omega.length);
    for (let k = 0; k < omega.length; k++) {
      let re = 1 / (weights?.[k] ?? 1),
        im = 0;
      for (const pole of poles) {
        const real = re * (omega[k] - pole.re) + im * pole.im;
        im = im * (omega[k] - pole.re) - re * pole.im;
        re = real;
      }
      next.re[k] = re / (re * re + im * im);
      next.im[k] = -im / (re * re + im * im);
    }
    for (let m = 0; m <= degree; m++) {
      const norm = Math.sqrt(inner(next, next).re);
      const own = { re: next.re.map((value) => value / norm), im: next.im.map((value) => value / norm) };
      next = { re: own.re.map((value, k) => value * omega[k]), im: own.im.map((value, k) => value * omega[k]) };
      const centre = inner(own, next).re;
      const before = this.functions.at(-1) ?? zeros(omega.length);
      for (let k = 0; k < omega.length; k++) {
        next.re[k] -= centre * own.re[k] + norm * before.re[k];
        next.im[k] -= centre * own.im[k] + norm * before.im[k];
      }
      this.functions.push(own);
      this.#centres.push(centre);
      this.#norms.push(norm);
    }
  }

  coefficients(trace: ComplexVector): Complex[] {
    return this.functions.map((values) => inner(values, trace));
  }

  /** How much of the trace's energy the fit explains. */
  explained(trace: ComplexVector): number {
    return this.coefficients(trace).reduce((total, term) => total + abs2(term), 0);
  }

  evaluate(coefficients: readonly Complex[], z: Complex): { value: Complex; slope: Complex } {
    let [value, slope, before, slopeBefore] = [ZERO, ZERO, ZERO, ZERO];
    let [own, ownSlope] = [scale(ONE, 1 / this.#norms[0]), ZERO];
    coefficients.forEach((term, m) => {
      value = add(value, mul(term, own));
      slope = add(slope, mul(term, ownSlope));
      const offset = sub(z, complex(this.#centres[m]));
      const next = scale(sub(mul(offset, own), scale(before, this.#norms[m])), 1 / this.#norms[m + 1]);
      const nextSlope = scale(
        sub(add(own, mul(offset, ownSlope)), scale(slopeBefore, this.#norms[m])),
        1 / this.#norms[m + 1],
      );
      [before, slopeBefore, own, ownSlope] = [own, ownSlope, next, nextSlope];
    });
    return { value, slope };
  }

  zeros(coefficients: readonly Complex[]): Complex[] {
    const starts = range(0, this.degree).map((k) => polar(1.1, (2 * Math.PI * (k + 0.3)) / this.degree));
    return aberth(
      starts,
      (z) => {
        const { value, slope } = this.evaluate(coefficients, z);
        return div(value, slope);
      },
      1e-9,
    );
  }
}
