/**
 * Zeroed arrays for the inside of a computation. Each typed array of its own is a call to the system's allocator, so
 * these are cut from a shared slab. They must not be kept or sent to another thread: the whole slab would go along.
 */
import type { ComplexVector } from './complex-vector.js';

const SLAB_LENGTH = 2 ** 16;

let slab = new ArrayBuffer(0);
let used = SLAB_LENGTH;

export function scratch(length: number): Float64Array {
  if (length > SLAB_LENGTH / 4) return new Float64Array(length);
  if (used + length > SLAB_LENGTH) [slab, used] = [new ArrayBuffer(8 * SLAB_LENGTH), 0];
  used += length;
  return new Float64Array(slab, 8 * (used - length), length);
}

export function scratchVector(length: number): ComplexVector {
  return { re: scratch(length), im: scratch(length) };
}

export function scratchCopy(values: Float64Array): Float64Array {
  const copy = scratch(values.length);
  copy.set(values);
  return copy;
}

/** For one place in the code that needs a large array again and again: gives a zeroed one, which holds until the next call. */
export function reusedArray(): (length: number) => Float64Array {
  let kept = new Float64Array(0);
  return (length) => (length > kept.length ? (kept = new Float64Array(length)) : kept.subarray(0, length).fill(0));
}
