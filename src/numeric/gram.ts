/** Columns are taken four at a time, so a buffer of `count` columns needs room for this many. */
export function paddedColumns(count: number): number {
  return 4 * Math.ceil(count / 4);
}

/**
 * Adds the products of all pairs of columns to the lower half of `gram`, which is `width` × `width`. Column c holds
 * `rows` numbers from `columns[c * stride]`. This loop is most of a fit's time; it is unrolled 2 × 4 so that
 * eight sums stay in registers.
 */
export function addGram(gram: Float64Array, width: number, columns: Float64Array, stride: number, rows: number): void {
  for (let i = 0; i < width; i += 2) {
    const a = i * stride;
    const b = a + stride;
    for (let j = 0; j <= i; j += 4) {
      const c0 = j * stride,
        c1 = c0 + stride,
        c2 = c1 + stride,
        c3 = c2 + stride;
      let a0 = 0,
        a1 = 0,
        a2 = 0,
        a3 = 0,
        b0 = 0,
        b1 = 0,
        b2 = 0,
        b3 = 0;
      for (let k = 0; k < rows; k++) {
        const x = columns[a + k],
          y = columns[b + k];
        const v0 = columns[c0 + k],
          v1 = columns[c1 + k],
          v2 = columns[c2 + k],
          v3 = columns[c3 + k];
        a0 += x * v0;
        a1 += x * v1;
        a2 += x * v2;
        a3 += x * v3;
        b0 += y * v0;
        b1 += y * v1;
        b2 += y * v2;
        b3 += y * v3;
      }
      const top = i * width + j;
      gram[top] += a0;
      gram[top + 1] += a1;
      gram[top + 2] += a2;
      gram[top + 3] += a3;
      gram[top + width] += b0;
      gram[top + width + 1] += b1;
      gram[top + width + 2] += b2;
      gram[top + width + 3] += b3;
    }
  }
}
