/** Dot products of many columns, which lie one after another. */
import type { ComplexVector } from './complex-vector.js';
import { newKernel, withRoom } from './kernel.js';

const kernel = newKernel();
let memory = withRoom(kernel, 0);
/** The columns that are at the start of the memory. */
let loaded: Float64Array | null = null;

/** Columns are taken four at a time, so a buffer of `count` columns needs room for this many. */
export function paddedColumns(count: number): number {
  return 4 * Math.ceil(count / 4);
}

export const paddedRows = (count: number): number => count + (count % 2);

function load(columns: Float64Array, spare: number): void {
  if (memory.length < columns.length + spare) memory = withRoom(kernel, columns.length + spare);
  if (loaded !== columns) memory.set((loaded = columns));
}

/** The products of all pairs of `width` columns, in the lower half. It holds until the next call of either function. */
export function gramOf(columns: Float64Array, width: number): Float64Array {
  load(columns, width * width);
  const gram = memory.subarray(columns.length, columns.length + width * width).fill(0);
  const length = (8 * columns.length) / width;
  kernel.addGram(gram.byteOffset, width, 0, length, length);
  return gram;
}

/** Writes each column's product with a complex vector into `products`. `columns` must not change between calls. */
export function putProducts(products: ComplexVector, columns: Float64Array, { re, im }: ComplexVector): void {
  const rows = paddedRows(re.length);
  const width = columns.length / rows;
  load(columns, 2 * (rows + width));
  const [vector, sums] = [columns.length, columns.length + 2 * rows];
  memory[vector + rows - 1] = memory[sums - 1] = 0;
  memory.set(re, vector);
  memory.set(im, vector + rows);
  kernel.putProducts(8 * sums, width, 0, 8 * vector, 8 * rows);
  for (let k = 0; k < width; k++) {
    products.re[k] = memory[sums + k];
    products.im[k] = memory[sums + width + k];
  }
}
