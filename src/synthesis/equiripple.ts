import { Matrix, solve } from 'ml-matrix';
import { InputError } from '../errors.js';
import type { Band } from '../circuit/frequency-map.js';
import { largest, range } from '../numeric/arrays.js';
import type { Complex } from '../numeric/complex.js';
import { bisect } from '../numeric/roots.js';

/** A filtering function F/P whose ripples are equal within each band. */
export interface Ripple {
  /** The reflection zeros of each band, ascending. */
  readonly roots: readonly (readonly number[])[];
  /** The edges and the tops of the ripples of each band. */
  readonly peaks: readonly (readonly number[])[];
  /** log|F/P| at the peaks of each band. */
  readonly levels: readonly number[];
}

export function logRatio(roots: readonly number[], zeros: readonly Complex[], omega: number): number {
  let ratio = 1;
  for (const root of roots) ratio *= (omega - root) ** 2;
  for (const { re, im } of zeros) ratio /= (omega - re) ** 2 + im * im;
  return Math.log(ratio) / 2;
}

function peakBetween(roots: readonly number[], zeros: readonly Complex[], low: number, high: number): number {
  const slope = (omega: number): number => {
    let total = 0;
    for (const root of roots) total += 1 / (omega - root);
    for (const { re, im } of zeros) total -= (omega - re) / ((omega - re) ** 2 + im * im);
    return total;
  };
  // The top is flat, so 24 halvings give its height to 14 digits.
  return bisect(slope, low, high, 24);
}

/** How log|F/P| minus its band's level changes at each peak: a column for each root, then one for each level. */
export function peakJacobian({ roots, peaks }: Pick<Ripple, 'roots' | 'peaks'>): Matrix {
  const all = roots.flat();
  return new Matrix(
    peaks.flatMap((tops, band) =>
      tops.map((top) => [...all.map((root) => 1 / (root - top)), ...peaks.map((_, k) => -Number(k === band))]),
    ),
  );
}

function chebyshevRoots([low, high]: Band, order: number): number[] {
  return range(0, order).map((k) => (low + high) / 2 - ((high - low) / 2) * Math.cos((Math.PI * (k + 0.5)) / order));
}

/** Newton's method on the heights of the peaks, with the roots as the unknowns, which stays accurate at any order. */
export function equiripple(
  bands: readonly Band[],
  orders: readonly number[],
  zeros: readonly Complex[],
  start?: Ripple['roots'],
): Ripple {
  let roots = start ?? bands.map((band, k) => chebyshevRoots(band, orders[k]));
  for (let iteration = 0; iteration < 200; iteration++) {
    const all = roots.flat();
    const peaks = roots.map((own, k) => [
      bands[k][0],
      ...own.slice(1).map((root, r) => peakBetween(all, zeros, own[r], root)),
      bands[k][1],
    ]);
    const heights = peaks.map((tops) => tops.map((top) => logRatio(all, zeros, top)));
    if (!heights.flat().every(Number.isFinite)) break;
    if (heights.every((own) => Math.max(...own) - Math.min(...own) < 1e-9))
      return { roots, peaks, levels: heights.map(largest) };
    const steps = solve(peakJacobian({ roots, peaks }), Matrix.columnVector(heights.flat()).neg()).to1DArray();
    const moves = roots.map((own) => steps.splice(0, own.length));
    const fraction = Math.min(
      ...roots.map((own, k) => safeFraction([bands[k][0], ...own, bands[k][1]], [0, ...moves[k], 0])),
    );
    roots = roots.map((own, k) => own.map((root, r) => root + fraction * moves[k][r]));
  }
  throw new InputError(
    'the equiripple iteration does not converge; move the zeros further from the band edges, or widen the narrowest band',
  );
}

/** The part of a step that closes no interval by more than 70 %, so the roots keep their order and their band. */
function safeFraction(positions: readonly number[], moves: readonly number[]): number {
  return Math.min(
    1,
    ...positions
      .slice(1)
      .map((position, k) =>
        moves[k] > moves[k + 1] ? (0.7 * (position - positions[k])) / (moves[k] - moves[k + 1]) : 1,
      ),
  );
}
