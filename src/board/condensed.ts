/** A board as a small circuit: one unknown for each loop's resonance and each port, with all else folded into them. */
import { emptyMatrix, type CouplingMatrix } from '../circuit/coupling-matrix.js';
import { range } from '../numeric/arrays.js';
import { complex, div, mul, polar, scale, sub, type Complex } from '../numeric/complex.js';
import { complexSolver, type ComplexMatrix } from '../numeric/complex-matrix.js';
import { at, zeros } from '../numeric/complex-vector.js';
import { addScaled, combined, products, symmetricSolver, type Rows } from '../numeric/dense.js';
import { tabulateSweep, type Sweep } from '../sweep/sweep.js';
import type { Pencil } from './loop-basis.js';
import { FREE_SPACE_OHM, wavenumber } from './microstrip.js';

export interface Condensed {
  readonly centerHz: number;
  readonly order: number;
  /** The length in air of the plain line before each port. */
  readonly feedAirMm: number;
  /** The circuit's matrix is Σ terms[n]·δⁿ, with δ = (f/f₀)² − 1. The loops come first, and then the ports. */
  readonly terms: readonly Rows[];
}

/** How many terms it takes: at the centre alone, around the passbands, and over the whole span of the model. */
export const TERMS = { centre: 2, bands: 4, whole: 12 };
/** In f/f₀. Toward the second passband the series no longer converges. */
export const HIGHEST_RATIO = 1.5;

/** The Schur complement on the `leading` unknowns, as a series about k² = `squared`. */
export function condensed({ stiffness, inductance }: Pencil, leading: number, squared: number, count: number): Rows[] {
  const matrix = combined(stiffness, inductance, -squared);
  const solve = symmetricSolver(matrix.slice(leading).map((row) => row.subarray(leading)));
  const withRest = (rest: Float64Array, factor: number): Float64Array => {
    const whole = new Float64Array(matrix.length);
    return (addScaled(whole.subarray(leading), rest, factor), whole);
  };
  const shapes = range(0, leading).map((i) => withRest(solve(matrix[i].subarray(leading)), -1).fill(1, i, i + 1));
  const fluxOf = (currents: Rows): Rows =>
    products(currents, inductance).map((row) => row.map((value) => -squared * value));
  let flux = fluxOf(shapes);
  const terms: Rows[] = [products(shapes, matrix.slice(0, leading)), products(shapes, flux)];
  while (terms.length < count) {
    const next = flux.map((row) => withRest(solve(row.subarray(leading)), -1));
    terms.push(products(next, flux));
    flux = fluxOf(next);
    terms.push(products(next, flux));
  }
  return terms;
}

/** The circuit with a share of the difference between two others, which may have fewer terms. */
export function toward(circuit: Condensed, from: Condensed, to: Condensed, share: number): Condensed {
  const moved = (term: Rows, n: number): Rows =>
    to.terms[n] ? combined(term, combined(to.terms[n], from.terms[n], -1), share) : term;
  return { ...circuit, terms: circuit.terms.map(moved) };
}

/** A port's load, in the method's units. */
const loadOf = (hz: number, ohm: number): number => (4 * Math.PI * wavenumber(hz) * ohm) / FREE_SPACE_OHM;

export interface Conditions {
  /** Of every resonance. */
  readonly unloadedQ: number;
  readonly impedanceOhm: number;
  /** The loops after this one are shorted. */
  readonly shortedAfter?: number | null;
}

/** Σ terms[n]·δⁿ by Horner's rule. Each entry has its `series` in a row, and the matrix is symmetric. */
function putSeries({ size, re, im }: ComplexMatrix, series: Float64Array, delta: Complex): void {
  const count = series.length / (size * size);
  for (let i = 0; i < size; i++) {
    for (let j = 0; j <= i; j++) {
      const first = (i * size + j) * count;
      let real = 0,
        imaginary = 0;
      for (let n = first + count - 1; n >= first; n--) {
        const next = real * delta.re - imaginary * delta.im + series[n];
        imaginary = real * delta.im + imaginary * delta.re;
        real = next;
      }
      re[i * size + j] = re[j * size + i] = real;
      im[i * size + j] = im[j * size + i] = imaginary;
    }
  }
}

/** Above `HIGHEST_RATIO` it gives the reflection that it has there. */
export function sweepOf(
  { centerHz, order, terms, feedAirMm }: Condensed,
  frequencyHz: Float64Array,
  { unloadedQ, impedanceOhm, shortedAfter }: Conditions,
): Sweep {
  const size = order + 2;
  const series = Float64Array.from(
    range(0, size * size).flatMap((k) => terms.map((term) => term[Math.floor(k / size)][k % size])),
  );
  const matrix = { size, ...zeros(size * size) };
  const drives = [0, 1].map((port) => ({
    re: new Float64Array(size).fill(1, order + port, order + port + 1),
    im: new Float64Array(size),
  }));
  const sweep = tabulateSweep(frequencyHz, (_, given) => {
    const hz = Math.min(Math.max(given, 1), HIGHEST_RATIO * centerHz);
    const delta = complex((hz / centerHz) ** 2 - 1, -((hz / centerHz) ** 2) / unloadedQ);
    putSeries(matrix, series, delta);
    const load = loadOf(hz, impedanceOhm);
    for (const node of [order, order + 1]) matrix.im[node * (size + 1)] += load;
    for (const node of range(shortedAfter ?? order, order)) matrix.re[node * (size + 1)] = 1e9;
    const [first, second] = drives.map(complexSolver(matrix));
    const line = polar(1, -2 * wavenumber(given) * feedAirMm);
    const wave = (direct: number, current: Complex): Complex =>
      mul(line, sub(complex(direct), mul(complex(0, 2 * load), current)));
    const through = wave(0, at(first, order + 1));
    return { S11: wave(1, at(first, order)), S21: through, S12: through, S22: wave(1, at(second, order + 1)) };
  });
  return { ...sweep, referenceOhm: [impedanceOhm, impedanceOhm] };
}

/** k between two loops, with the sign of the coupling matrix; for one loop, by how much f² is low, as a share. */
export function couplingOf({ terms: [level, slope] }: Condensed, i: number, j: number): number {
  return -level[i][j] / Math.sqrt(slope[i][i] * slope[j][j]);
}

/** The matrix at the centre, loop by loop. It leaves out all slopes, so it is a start for a fit and no more. */
export function plainMatrix(circuit: Condensed, fraction: number, impedanceOhm: number): CouplingMatrix {
  const {
    order,
    terms: [level, slope],
  } = circuit;
  const matrix = emptyMatrix(order);
  for (const i of range(0, order))
    for (const j of range(0, order)) matrix[i + 1][j + 1] = couplingOf(circuit, i, j) / fraction;
  for (const [port, loop, node] of [
    [order, 0, 0],
    [order + 1, order - 1, order + 1],
  ]) {
    const loaded = scale(
      div(complex(level[port][loop] ** 2), complex(level[port][port], loadOf(circuit.centerHz, impedanceOhm))),
      -1 / (slope[loop][loop] * fraction),
    );
    matrix[loop + 1][loop + 1] += loaded.re;
    matrix[loop + 1][node] = matrix[node][loop + 1] = Math.sqrt(Math.abs(loaded.im));
  }
  return matrix;
}
