/** Small dense real algebra on arrays of rows, for the inner loops of the field model. */
import { paddedColumns, paddedRows } from './gram.js';
import { newKernel, withRoom } from './kernel.js';

export type Rows = readonly Float64Array[];

const kernel = newKernel();
let memory = withRoom(kernel, 0);
/** The factors that are at the start of the memory. */
let loaded: Float64Array | null = null;

/** Whatever the memory held is lost. */
function clearRoom(length: number): void {
  if (memory.length < length) memory = withRoom(kernel, length);
  loaded = null;
}

/** Copies rows out of the memory. */
function rowsAt(start: number, count: number, length: number, stride: number): Float64Array[] {
  const all = memory.slice(start, start + count * stride);
  return Array.from({ length: count }, (_, i) => all.subarray(i * stride, i * stride + length));
}

export function dot(a: Float64Array, b: Float64Array): number {
  let total = 0;
  for (let k = 0; k < a.length; k++) total += a[k] * b[k];
  return total;
}

export function addScaled(to: Float64Array, from: Float64Array, factor: number): Float64Array {
  for (let k = 0; k < to.length; k++) to[k] += factor * from[k];
  return to;
}

export function zeroRows(count: number, length = count): Float64Array[] {
  const all = new Float64Array(count * length);
  return Array.from({ length: count }, (_, i) => all.subarray(i * length, (i + 1) * length));
}

/** A·Bᵀ: the product of each row of `a` with each row of `b`. */
export function products(a: Rows, b: Rows): Float64Array[] {
  const length = a[0]?.length ?? 0;
  const [stride, height, width] = [paddedRows(length), paddedRows(a.length), paddedColumns(b.length)];
  const [right, out] = [height * stride, (height + width) * stride];
  clearRoom(out + height * width);
  memory.fill(0, 0, out);
  a.forEach((row, i) => memory.set(row, i * stride));
  b.forEach((row, j) => memory.set(row, right + j * stride));
  kernel.putAllProducts(8 * out, 0, height, 8 * right, width, 8 * stride);
  return rowsAt(out, a.length, b.length, width);
}

/** A table of vectors, and which of its rows and columns stand for each row and column of a larger one. */
export interface Factor {
  /** By row, column and term. */
  readonly table: Float64Array;
  readonly width: number;
  readonly rows: Int32Array;
  readonly columns: Int32Array;
}

/** Each entry is the product of its vector in `x` with that in `y`. They have an even number of `terms`. */
export function separableSums(x: Factor, y: Factor, terms: number): Float64Array[] {
  const [height, width] = [x.rows.length, x.columns.length];
  const [second, picks] = [x.table.length, x.table.length + y.table.length];
  const out = picks + width;
  clearRoom(out + height * width);
  memory.set(x.table);
  memory.set(y.table, second);
  const distances = new Uint32Array(memory.buffer, 8 * picks, 2 * width);
  for (let j = 0; j < width; j++) {
    distances[2 * j] = 8 * terms * x.columns[j];
    distances[2 * j + 1] = 8 * terms * y.columns[j];
  }
  for (let i = 0; i < height; i++) {
    const [inX, inY] = [x.rows[i] * x.width * terms, second + y.rows[i] * y.width * terms];
    kernel.putPickedProducts(8 * (out + i * width), width, 8 * picks, 8 * inX, 8 * inY, 8 * terms);
  }
  return rowsAt(out, height, width, width);
}

/** a + factor·b. */
export const combined = (a: Rows, b: Rows, factor: number): Float64Array[] =>
  a.map((row, i) => addScaled(row.slice(), b[i], factor));

/** Factors a symmetric matrix as L·D·Lᵀ, without pivoting. It need not be positive. */
export function symmetricSolver(rows: Rows): (right: Float64Array) => Float64Array {
  const size = rows.length;
  const packed = (size * (size + 1)) / 2;
  clearRoom(packed + size);
  rows.forEach((row, i) => memory.set(row.subarray(0, i + 1), (i * (i + 1)) / 2));
  kernel.factorSymmetric(0, size);
  const factors = (loaded = memory.slice(0, packed));
  return (right) => {
    if (loaded !== factors) memory.set((loaded = factors));
    memory.set(right, packed);
    kernel.solveFactored(0, size, 8 * packed);
    return memory.slice(packed, packed + size);
  };
}
