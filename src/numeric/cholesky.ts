/**
 * The lower factor of a symmetric n × n matrix (by rows; only its lower half is read), or null if it is not positive.
 */
export function cholesky(matrix: Float64Array, n: number): Float64Array | null {
  const lower = new Float64Array(n * n);
  for (let i = 0; i < n; i++) {
    for (let j = 0; j <= i; j++) {
      let rest = matrix[i * n + j];
      for (let k = 0; k < j; k++) rest -= lower[i * n + k] * lower[j * n + k];
      if (j < i) lower[i * n + j] = rest / lower[j * n + j];
      else if (rest > 0) lower[i * n + i] = Math.sqrt(rest);
      else return null;
    }
  }
  return lower;
}

function forward(lower: Float64Array, x: Float64Array, from: number, to = x.length): void {
  const n = x.length;
  for (let i = from; i < to; i++) {
    let rest = x[i];
    for (let k = from; k < i; k++) rest -= lower[i * n + k] * x[k];
    x[i] = rest / lower[i * n + i];
  }
}

export function choleskySolve(lower: Float64Array, right: Float64Array): Float64Array {
  const n = right.length;
  const x = right.slice();
  forward(lower, x, 0);
  for (let i = n - 1; i >= 0; i--) {
    x[i] /= lower[i * n + i];
    for (let k = 0; k < i; k++) x[k] -= lower[i * n + k] * x[i];
  }
  return x;
}

/**
 * The first `count` of the diagonal of the factored matrix's inverse: variances, if it was an information matrix. With
 * `free` below n, they are those of its leading block, as when the later variables are held.
 */
export function inverseDiagonal(lower: Float64Array, n: number, free = n, count = free): Float64Array {
  const column = new Float64Array(n);
  return new Float64Array(count).map((_, i) => {
    column.fill(0);
    column[i] = 1;
    forward(lower, column, i, free);
    let total = 0;
    for (let k = i; k < free; k++) total += column[k] * column[k];
    return total;
  });
}

export function logDeterminant(lower: Float64Array, n: number): number {
  let total = 0;
  for (let i = 0; i < n; i++) total += 2 * Math.log(lower[i * n + i]);
  return total;
}
