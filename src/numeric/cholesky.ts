/**
 * The lower factor of a symmetric n × n matrix (by rows; only its lower half is read), or null if it is not positive.
 * `lower` may be the matrix itself.
 */
export function cholesky(
  matrix: Float64Array,
  n: number,
  lower: Float64Array = new Float64Array(n * n),
): Float64Array | null {
  for (let j = 0; j < n; j++) {
    const top = j * n;
    let rest = matrix[top + j];
    for (let k = 0; k < j; k++) rest -= lower[top + k] * lower[top + k];
    if (!(rest > 0)) return null;
    lower[top + j] = Math.sqrt(rest);
    fillColumn(lower, matrix, n, j);
  }
  return lower;
}

/** Below the diagonal. Four rows at a time, whose sums need not wait for each other. The last row fills up the last four. */
function fillColumn(lower: Float64Array, matrix: Float64Array, n: number, j: number): void {
  const top = j * n;
  const last = (n - 1) * n;
  const pivot = lower[top + j];
  for (let a = top + n; a <= last; a += 4 * n) {
    const b = Math.min(a + n, last),
      c = Math.min(b + n, last),
      d = Math.min(c + n, last);
    let restA = matrix[a + j],
      restB = matrix[b + j],
      restC = matrix[c + j],
      restD = matrix[d + j];
    for (let k = 0; k < j; k++) {
      const above = lower[top + k];
      restA -= lower[a + k] * above;
      restB -= lower[b + k] * above;
      restC -= lower[c + k] * above;
      restD -= lower[d + k] * above;
    }
    lower[a + j] = restA / pivot;
    lower[b + j] = restB / pivot;
    lower[c + j] = restC / pivot;
    lower[d + j] = restD / pivot;
  }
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
  const x = right.slice();
  forward(lower, x, 0);
  return backSubstituted(lower, x);
}

/** Solves Lᵀ·y = x, in place. It turns unit noise into a draw from the Gaussian whose information was factored. */
export function backSubstituted(lower: Float64Array, x: Float64Array): Float64Array {
  const n = x.length;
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

/** The whole inverse of the factored matrix, by rows. */
export function choleskyInverse(lower: Float64Array, n: number): Float64Array {
  const inverse = new Float64Array(n * n);
  for (let i = 0; i < n; i++) inverse.set(choleskySolve(lower, new Float64Array(n).fill(1, i, i + 1)), i * n);
  return inverse;
}
