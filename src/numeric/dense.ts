/** Small dense real algebra on arrays of rows, for the inner loops of the field model. */
export type Rows = readonly Float64Array[];

export function dot(a: Float64Array, b: Float64Array, length = a.length): number {
  let p = 0,
    q = 0,
    r = 0,
    s = 0,
    k = 0;
  for (; k + 3 < length; k += 4) {
    p += a[k] * b[k];
    q += a[k + 1] * b[k + 1];
    r += a[k + 2] * b[k + 2];
    s += a[k + 3] * b[k + 3];
  }
  for (; k < length; k++) p += a[k] * b[k];
  return p + q + r + s;
}

export function addScaled(to: Float64Array, from: Float64Array, factor: number, length = to.length): Float64Array {
  for (let k = 0; k < length; k++) to[k] += factor * from[k];
  return to;
}

export function zeroRows(count: number, length = count): Float64Array[] {
  const all = new Float64Array(count * length);
  return Array.from({ length: count }, (_, i) => all.subarray(i * length, (i + 1) * length));
}

/** A·Bᵀ: the product of each row of `a` with each row of `b`. */
export function products(a: Rows, b: Rows): Float64Array[] {
  const out = zeroRows(a.length, b.length);
  for (let i = 0; i < a.length; i += 2) {
    const below = Math.min(i + 1, a.length - 1);
    const first = a[i];
    const second = a[below];
    for (let j = 0; j < b.length; j += 2) {
      const beside = Math.min(j + 1, b.length - 1);
      const left = b[j];
      const right = b[beside];
      let p = 0,
        q = 0,
        r = 0,
        s = 0;
      for (let k = 0; k < first.length; k++) {
        const x = first[k],
          y = second[k],
          u = left[k],
          v = right[k];
        p += x * u;
        q += x * v;
        r += y * u;
        s += y * v;
      }
      out[i][j] = p;
      out[i][beside] = q;
      out[below][j] = r;
      out[below][beside] = s;
    }
  }
  return out;
}

/** a + factor·b. */
export const combined = (a: Rows, b: Rows, factor: number): Float64Array[] =>
  a.map((row, i) => addScaled(row.slice(), b[i], factor));

/** Factors a symmetric matrix as L·D·Lᵀ, in place and without pivoting. It need not be positive. */
export function symmetricSolver(rows: Rows): (right: Float64Array) => Float64Array {
  const n = rows.length;
  for (let i = 0; i < n; i++) {
    const row = rows[i];
    for (let j = 1; j < i; j++) row[j] -= dot(row, rows[j], j);
    for (let j = 0; j < i; j++) {
      const factor = row[j] / rows[j][j];
      row[i] -= factor * row[j];
      row[j] = factor;
    }
  }
  return (right) => {
    const x = right.slice();
    for (let i = 1; i < n; i++) x[i] -= dot(rows[i], x, i);
    for (let i = 0; i < n; i++) x[i] /= rows[i][i];
    for (let i = n - 1; i > 0; i--) addScaled(x, rows[i], -x[i], i);
    return x;
  };
}
