/** Dot products of many columns, which are most of a fit's time. Columns lie one after another, at an even stride. */
import type { ComplexVector } from './complex-vector.js';
import { loadTileKernel, type TileKernel } from './tile-kernel.js';

/** The kernel's sums come before the columns in its memory. */
const SUMS = 16;
const PAGE_BYTES = 65_536;

let kernel: TileKernel | undefined;
let memory = new Float64Array(0);
let loaded: Float64Array | null = null;

/** Columns are taken four at a time, so a buffer of `count` columns needs room for this many. */
export function paddedColumns(count: number): number {
  return 4 * Math.ceil(count / 4);
}

export const paddedRows = (count: number): number => count + (count % 2);

function kernelWithRoom(length: number): TileKernel {
  kernel ??= loadTileKernel();
  if (memory.length < SUMS + length) {
    kernel.memory.grow(Math.ceil((8 * (SUMS + length - memory.length)) / PAGE_BYTES));
    memory = new Float64Array(kernel.memory.buffer);
  }
  return kernel;
}

/** Adds the products of all pairs of columns, over an even number of `rows`, to the lower half of `gram`. */
export function addGram(gram: Float64Array, width: number, columns: Float64Array, stride: number, rows: number): void {
  const { tile } = kernelWithRoom(columns.length);
  const sums = memory;
  sums.set(columns, SUMS);
  loaded = null;
  for (let i = 0; i < width && rows > 0; i += 2) {
    for (let j = 0; j <= i; j += 4) {
      tile(8 * (SUMS + i * stride), 8 * (SUMS + j * stride), 8 * stride, 8 * rows);
      for (let k = 0; k < 4; k++) {
        gram[i * width + j + k] += sums[2 * k] + sums[2 * k + 1];
        gram[(i + 1) * width + j + k] += sums[8 + 2 * k] + sums[9 + 2 * k];
      }
    }
  }
}

/** Writes each column's product with a complex vector into `products`. `columns` must not change between calls. */
export function putProducts(products: ComplexVector, columns: Float64Array, { re, im }: ComplexVector): void {
  const rows = paddedRows(re.length);
  const { tile } = kernelWithRoom(columns.length + 2 * rows);
  const sums = memory;
  const vector = SUMS + columns.length;
  if (loaded !== columns) sums.set((loaded = columns), SUMS);
  sums[vector + rows - 1] = sums[vector + 2 * rows - 1] = 0;
  sums.set(re, vector);
  sums.set(im, vector + rows);
  for (let j = 0; j * rows < columns.length; j += 4) {
    tile(8 * vector, 8 * (SUMS + j * rows), 8 * rows, 8 * rows);
    for (let k = 0; k < 4; k++) {
      products.re[j + k] = sums[2 * k] + sums[2 * k + 1];
      products.im[j + k] = sums[8 + 2 * k] + sums[9 + 2 * k];
    }
  }
}
