import type { Complex } from './complex.js';
import { at, put, type ComplexVector } from './complex-vector.js';
import { scratch, scratchCopy, scratchVector } from './scratch.js';

/** A square matrix, by rows, in scratch memory. */
export interface ComplexMatrix extends ComplexVector {
  readonly size: number;
}

export function zeroMatrix(size: number): ComplexMatrix {
  return { size, re: scratch(size * size), im: scratch(size * size) };
}

export function copyMatrix({ size, re, im }: ComplexMatrix): ComplexMatrix {
  return { size, re: scratchCopy(re), im: scratchCopy(im) };
}

export function fromRealRows(rows: readonly (readonly number[])[]): ComplexMatrix {
  const matrix = zeroMatrix(rows.length);
  matrix.re.set(rows.flat());
  return matrix;
}

export function realRows({ size, re }: ComplexMatrix): number[][] {
  return Array.from({ length: size }, (_, i) => [...re.subarray(i * size, (i + 1) * size)]);
}

export function element(matrix: ComplexMatrix, i: number, j: number): Complex {
  return at(matrix, i * matrix.size + j);
}

export function columnOf({ size, re, im }: ComplexMatrix, j: number): ComplexVector {
  const column = scratchVector(size);
  for (let i = 0; i < size; i++) {
    column.re[i] = re[i * size + j];
    column.im[i] = im[i * size + j];
  }
  return column;
}

export function putSymmetric(matrix: ComplexMatrix, i: number, j: number, value: Complex): void {
  put(matrix, i * matrix.size + j, value);
  put(matrix, j * matrix.size + i, value);
}

/** Replaces elements a and b by c·a + s·b and c·b − s·a. */
export function rotatePair({ re, im }: ComplexVector, a: number, b: number, c: Complex, s: Complex): void {
  const ar = re[a],
    ai = im[a],
    br = re[b],
    bi = im[b];
  re[a] = c.re * ar - c.im * ai + s.re * br - s.im * bi;
  im[a] = c.re * ai + c.im * ar + s.re * bi + s.im * br;
  re[b] = c.re * br - c.im * bi - s.re * ar + s.im * ai;
  im[b] = c.re * bi + c.im * br - s.re * ai - s.im * ar;
}

/** A similarity rotation in the plane (p, q), in place. With c² + s² = 1 it keeps a symmetric matrix symmetric. */
export function rotate(matrix: ComplexMatrix, p: number, q: number, c: Complex, s: Complex): void {
  const { size } = matrix;
  for (let k = 0; k < size; k++) rotatePair(matrix, p * size + k, q * size + k, c, s);
  for (let k = 0; k < size; k++) rotatePair(matrix, k * size + p, k * size + q, c, s);
}

/** Factors a copy of the matrix (LU with row pivoting), and returns a function that solves with it. */
export function complexSolver(matrix: ComplexMatrix): (right: ComplexVector) => ComplexVector {
  const factors = copyMatrix(matrix);
  const { size: n, re, im } = factors;
  const rows = Int32Array.from({ length: n }, (_, i) => i * n);
  for (let k = 0; k < n; k++) {
    let best = k;
    let largest = -1;
    for (let i = k; i < n; i++) {
      const size = Math.abs(re[rows[i] + k]) + Math.abs(im[rows[i] + k]);
      if (size > largest) {
        largest = size;
        best = i;
      }
    }
    const top = rows[best];
    rows[best] = rows[k];
    rows[k] = top;
    // A singular matrix then gives a huge solution along its null vector, which is what inverse iteration wants.
    if (largest < 1e-100) re[top + k] = 1e-30;
    const norm = re[top + k] ** 2 + im[top + k] ** 2;
    const pr = (re[top + k] /= norm);
    const pi = (im[top + k] /= -norm);
    for (let i = k + 1; i < n; i++) {
      const row = rows[i];
      const fr = re[row + k] * pr - im[row + k] * pi;
      const fi = re[row + k] * pi + im[row + k] * pr;
      re[row + k] = fr;
      im[row + k] = fi;
      for (let j = k + 1; j < n; j++) {
        re[row + j] -= fr * re[top + j] - fi * im[top + j];
        im[row + j] -= fr * im[top + j] + fi * re[top + j];
      }
    }
  }
  return (right) => solveFactored(factors, rows, right);
}

/** `rows` has where each row of the factors begins. Their diagonal holds the pivots' inverses. */
function solveFactored({ size: n, re, im }: ComplexMatrix, rows: Int32Array, right: ComplexVector): ComplexVector {
  const x = scratchVector(n);
  const { re: xRe, im: xIm } = x;
  for (let i = 0; i < n; i++) {
    const row = rows[i];
    let real = right.re[row / n];
    let imaginary = right.im[row / n];
    for (let j = 0; j < i; j++) {
      real -= re[row + j] * xRe[j] - im[row + j] * xIm[j];
      imaginary -= re[row + j] * xIm[j] + im[row + j] * xRe[j];
    }
    xRe[i] = real;
    xIm[i] = imaginary;
  }
  for (let i = n - 1; i >= 0; i--) {
    const row = rows[i];
    let real = xRe[i];
    let imaginary = xIm[i];
    for (let j = i + 1; j < n; j++) {
      real -= re[row + j] * xRe[j] - im[row + j] * xIm[j];
      imaginary -= re[row + j] * xIm[j] + im[row + j] * xRe[j];
    }
    xRe[i] = real * re[row + i] - imaginary * im[row + i];
    xIm[i] = real * im[row + i] + imaginary * re[row + i];
  }
  return x;
}
