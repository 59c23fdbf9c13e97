import { divide, range, timesEach } from '../../numeric/arrays.js';
import { abs2, add, complex, div, mul, ONE, polar, scale, sub, ZERO, type Complex } from '../../numeric/complex.js';
import { zeros, type ComplexVector } from '../../numeric/complex-vector.js';
import { aberth } from '../../numeric/roots.js';
import { inner } from './pole-basis.js';

/** 1/E at each point, times its weight. */
function overPoles(poles: readonly Complex[], omega: Float64Array, weights?: Float64Array): ComplexVector {
  const { re, im } = zeros(omega.length);
  for (let k = 0; k < omega.length; k++) re[k] = weights ? 1 / weights[k] : 1;
  for (const pole of poles) multiplyByDistance({ re, im }, omega, pole);
  for (let k = 0; k < omega.length; k++) {
    const power = re[k] * re[k] + im[k] * im[k];
    re[k] /= power;
    im[k] /= -power;
  }
  return { re, im };
}

/** By Ω − pole, in place. */
function multiplyByDistance({ re, im }: ComplexVector, omega: Float64Array, pole: Complex): void {
  for (let k = 0; k < omega.length; k++) {
    const real = re[k] * (omega[k] - pole.re) + im[k] * pole.im;
    im[k] = im[k] * (omega[k] - pole.re) - re[k] * pole.im;
    re[k] = real;
  }
}

/** Takes a·x + b·y off the values, in place. */
function subtractBoth(values: Float64Array, a: number, x: Float64Array, b: number, y: Float64Array): void {
  for (let k = 0; k < values.length; k++) values[k] -= a * x[k] + b * y[k];
}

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
    let next = overPoles(poles, omega, weights);
    for (let m = 0; m <= degree; m++) {
      const norm = Math.sqrt(inner(next, next).re);
      const own = { re: divide(next.re, norm), im: divide(next.im, norm) };
      next = { re: timesEach(own.re, omega), im: timesEach(own.im, omega) };
      const centre = inner(own, next).re;
      const before = this.functions.at(-1) ?? zeros(omega.length);
      subtractBoth(next.re, centre, own.re, norm, before.re);
      subtractBoth(next.im, centre, own.im, norm, before.im);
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
