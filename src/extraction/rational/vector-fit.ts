/** Relaxed vector fitting (Gustavsen), with complex poles that several traces share. */
import { minBy, range, sum } from '../../numeric/arrays.js';
import { abs2, add, complex, div, mul, ONE, sub, ZERO, type Complex } from '../../numeric/complex.js';
import { columnOf, complexSolver, zeroMatrix, type ComplexMatrix } from '../../numeric/complex-matrix.js';
import { at, tabulate, type ComplexVector } from '../../numeric/complex-vector.js';
import { aberth, logDerivativeAt } from '../../numeric/roots.js';
import { scratchVector } from '../../numeric/scratch.js';
import { inner, PoleBasis } from './pole-basis.js';

/** Linear least squares on fixed poles. */
export class PoleFit {
  readonly basis: PoleBasis;
  readonly solve: (right: ComplexVector) => ComplexVector;

  constructor(poles: readonly Complex[], omega: Float64Array, x: Float64Array, degree: number) {
    this.basis = new PoleBasis(poles, omega, x, degree);
    this.solve = complexSolver(withRidge(this.basis.gram(this.#ones(), true)));
  }

  /** The residues, then the polynomial's coefficients. */
  coefficients(trace: ComplexVector): ComplexVector {
    return this.solve(this.basis.project(trace));
  }

  /** The inner product of what the fit leaves of `a` with what it leaves of `b`. */
  leftover(a: ComplexVector, b: ComplexVector): Complex {
    return sub(inner(a, b), inner(this.basis.project(a), this.coefficients(b)));
  }

  /** One iteration: finds the σ for which σ·trace is best fitted on these poles, and returns its zeros. */
  relocated(traces: readonly ComplexVector[]): Complex[] {
    const { basis } = this;
    const { poles, size } = basis;
    const n = poles.length + 1;
    const power = scratchVector(basis.x.length);
    for (const trace of traces) addPower(power.re, trace);
    const whole = basis.gram(power);
    const system = leadingBlock(whole, n);
    for (const trace of traces) subtractFitted(system, basis.gram(trace), this.solve);
    for (let i = 0; i < n; i++) system.re[i * n + i] += 1e-14 * whole.re[i * size + i];
    const sigma = complexSolver(system)(basis.project(this.#ones()));
    return zerosOf(poles, sigma).map(({ re, im }) => complex(re, Math.max(Math.abs(im), 1e-6)));
  }

  /** The poles, less the one whose loss would raise the residual least. */
  withoutWeakest(traces: readonly ComplexVector[]): Complex[] {
    const { poles, size } = this.basis;
    const fits = traces.map((trace) => this.coefficients(trace));
    const worth = (k: number): number =>
      sum(fits.map((fit) => abs2(at(fit, k)))) / this.solve(tabulate(size, (i) => (i === k ? ONE : ZERO))).re[k];
    return poles.toSpliced(minBy(range(0, poles.length), worth), 1);
  }

  #ones(): ComplexVector {
    const ones = scratchVector(this.basis.x.length);
    ones.re.fill(1);
    return ones;
  }
}

function addPower(power: Float64Array, { re, im }: ComplexVector): void {
  for (let k = 0; k < re.length; k++) power[k] += re[k] * re[k] + im[k] * im[k];
}

function leadingBlock(matrix: ComplexMatrix, size: number): ComplexMatrix {
  const block = zeroMatrix(size);
  for (let i = 0; i < size; i++) {
    for (let j = 0; j < size; j++) {
      block.re[i * size + j] = matrix.re[i * matrix.size + j];
      block.im[i * size + j] = matrix.im[i * matrix.size + j];
    }
  }
  return block;
}

/** Takes Cᴴ·G⁻¹·C off the system, where C is the leading columns of `cross` and `solve` applies G⁻¹. */
function subtractFitted({ size, re, im }: ComplexMatrix, cross: ComplexMatrix, solve: PoleFit['solve']): void {
  const columns: ComplexVector[] = [];
  for (let j = 0; j < size; j++) columns.push(columnOf(cross, j));
  for (let j = 0; j < size; j++) {
    const solved = solve(columns[j]);
    for (let i = 0; i < size; i++) {
      const product = inner(columns[i], solved);
      re[i * size + j] -= product.re;
      im[i * size + j] -= product.im;
    }
  }
}

function withRidge(gram: ComplexMatrix): ComplexMatrix {
  for (let i = 0; i < gram.size; i++) gram.re[i * gram.size + i] *= 1 + 1e-13;
  return gram;
}

/** The zeros of Σ cₖ/(z − pₖ) + d, where `terms` holds the cₖ and then d. */
function zerosOf(poles: readonly Complex[], terms: ComplexVector): Complex[] {
  const starts = poles.map(({ re, im }, k) =>
    complex(re + 0.03 * im * Math.cos(2 * k + 1), im * (1 + 0.03 * Math.sin(2 * k + 1))),
  );
  const newtonStep = (z: Complex): Complex => {
    let vr = terms.re[poles.length],
      vi = terms.im[poles.length],
      sr = 0,
      si = 0;
    for (let k = 0; k < poles.length; k++) {
      const dr = z.re - poles[k].re,
        di = z.im - poles[k].im;
      const ur = dr / (dr * dr + di * di),
        ui = -di / (dr * dr + di * di);
      const tr = terms.re[k] * ur - terms.im[k] * ui,
        ti = terms.re[k] * ui + terms.im[k] * ur;
      vr += tr;
      vi += ti;
      sr -= tr * ur - ti * ui;
      si -= tr * ui + ti * ur;
    }
    const value = complex(vr, vi);
    return div(value, add(complex(sr, si), mul(value, logDerivativeAt(poles, z))));
  };
  return aberth(starts, newtonStep, 1e-8);
}
