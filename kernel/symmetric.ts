/** L·D·Lᵀ of a symmetric matrix, without pivoting. Its lower half is packed row after row. */
import { dot } from './products';

function rowAt(matrix: usize, i: i32): usize {
  return matrix + 4 * i * (i + 1);
}

/** In place, with D on the diagonal. */
export function factorSymmetric(matrix: usize, size: i32): void {
  for (let i = 0; i < size; i++) {
    const row = rowAt(matrix, i);
    for (let j = 1; j < i; j++) store<f64>(row + 8 * j, load<f64>(row + 8 * j) - dot(row, rowAt(matrix, j), 8 * j));
    let pivot = load<f64>(row + 8 * i);
    for (let j = 0; j < i; j++) {
      const value = load<f64>(row + 8 * j);
      const factor = value / load<f64>(rowAt(matrix, j) + 8 * j);
      pivot -= factor * value;
      store<f64>(row + 8 * j, factor);
    }
    store<f64>(row + 8 * i, pivot);
  }
}

/** Replaces the right-hand side at `x` with the solution. */
export function solveFactored(matrix: usize, size: i32, x: usize): void {
  for (let i = 1; i < size; i++) store<f64>(x + 8 * i, load<f64>(x + 8 * i) - dot(rowAt(matrix, i), x, 8 * i));
  for (let i = 0; i < size; i++) store<f64>(x + 8 * i, load<f64>(x + 8 * i) / load<f64>(rowAt(matrix, i) + 8 * i));
  for (let i = size - 1; i > 0; i--) {
    const row = rowAt(matrix, i);
    const known = load<f64>(x + 8 * i);
    const both = f64x2.splat(known);
    const length = <usize>(8 * i);
    let k: usize = 0;
    for (; k + 16 <= length; k += 16)
      v128.store(x + k, f64x2.sub(v128.load(x + k), f64x2.mul(both, v128.load(row + k))));
    if (k < length) store<f64>(x + k, load<f64>(x + k) - known * load<f64>(row + k));
  }
}
