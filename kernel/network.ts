/** The solve of src/circuit/network.ts. */
import {
  im,
  lengthOf,
  multiply,
  productIm,
  productRe,
  put,
  putInverse,
  putProduct,
  putWithin,
  re,
  SLOT,
  subtractProduct,
  traceSlot,
} from './slots';

/** Loss keeps pivots away from zero. In a lossless filter one can vanish at a point, and gets this much loss there. */
const LEAST_PIVOT = 1e-7;

/** Each slot has three constants: its real part at Ω = 0, its slope, and its imaginary part. */
function fill(slots: usize, count: i32, constants: usize, omega: usize, length: usize): void {
  for (let s = 0; s < count; s++) {
    const real = v128.load64_splat(constants + 24 * s);
    const slope = v128.load64_splat(constants + 24 * s, 8);
    const imaginary = v128.load64_splat(constants + 24 * s, 16);
    for (let k: usize = 0; k < length; k += 16)
      put(slots + s * SLOT + k, f64x2.add(real, f64x2.mul(slope, v128.load(omega + k))), imaginary);
  }
}

/**
 * A step is a list of integers: the node, its number of neighbours, each neighbour with the slot of its link, and the
 * slots among the neighbours, for each pair a ≤ b in turn.
 */
function word(step: usize, index: i32): i32 {
  return load<i32>(step + 4 * index);
}

/** Leaves each link divided by the pivot. `spare` is a slot to work in. */
function eliminate(step: usize, slots: usize, spare: usize, length: usize): void {
  const pivot = slots + word(step, 0) * SLOT;
  const neighbours = word(step, 1);
  const least = f64x2.splat(LEAST_PIVOT);
  for (let k: usize = 0; k < length; k += 16) {
    const isTiny = f64x2.lt(f64x2.sub(f64x2.abs(re(pivot + k)), im(pivot + k)), least);
    putInverse(pivot + k, re(pivot + k), v128.bitselect(f64x2.neg(least), im(pivot + k), isTiny));
  }
  for (let a = 0, fills = 2 + 2 * neighbours; a < neighbours; a++) {
    const link = slots + word(step, 3 + 2 * a) * SLOT;
    for (let k: usize = 0; k < length; k += 16) {
      put(spare + k, re(link + k), im(link + k));
      putProduct(link + k, re(link + k), im(link + k), re(pivot + k), im(pivot + k));
    }
    for (let b = a; b < neighbours; b++) {
      const other = b == a ? spare : slots + word(step, 3 + 2 * b) * SLOT;
      subtractProduct(slots + word(step, fills++) * SLOT, link, other, length);
    }
  }
}

/** `plan` has the numbers of nodes, of ports and of slots, and then for each step the index at which it begins. */
function stepOf(plan: usize, s: i32): usize {
  return plan + 4 * word(plan, 3 + s);
}

/** The field that a `drive` at the port of step `first` gives. Only ports come after that step. */
function substitute(plan: usize, first: i32, drive: f64, slots: usize, field: usize, length: usize): void {
  const nodes = word(plan, 0);
  for (let s = 0; s < nodes; s++) {
    const own = field + word(stepOf(plan, s), 0) * SLOT;
    for (let k: usize = 0; k < length; k += 16) put(own + k, f64x2.splat(s == first ? drive : 0), f64x2.splat(0));
  }
  for (let s = first; s < nodes; s++) {
    const step = stepOf(plan, s);
    const own = field + word(step, 0) * SLOT;
    for (let a = 0; a < word(step, 1); a++)
      subtractProduct(field + word(step, 2 + 2 * a) * SLOT, slots + word(step, 3 + 2 * a) * SLOT, own, length);
    multiply(own, slots + word(step, 0) * SLOT, length);
  }
  for (let s = nodes - 1; s >= 0; s--) {
    const step = stepOf(plan, s);
    const own = field + word(step, 0) * SLOT;
    for (let a = 0; a < word(step, 1); a++)
      subtractProduct(own, slots + word(step, 3 + 2 * a) * SLOT, field + word(step, 2 + 2 * a) * SLOT, length);
  }
}

/** The first port is driven with 1 and the others with −1, which gives S21 its usual sign. */
function driveOf(port: i32): f64 {
  return port == 0 ? 1 : -1;
}

/** Writes each port's field, and the trace between each two ports: 2j times the field of one at the other, and 1 more in a reflection. */
export function solveNetwork(
  plan: usize,
  constants: usize,
  omega: usize,
  count: i32,
  slots: usize,
  fields: usize,
  traces: usize,
): void {
  const nodes = word(plan, 0),
    ports = word(plan, 1);
  const length = lengthOf(count);
  fill(slots, word(plan, 2), constants, omega, length);
  for (let s = 0; s < nodes; s++) eliminate(stepOf(plan, s), slots, fields, length);
  for (let from = 0; from < ports; from++) {
    const field = fields + from * nodes * SLOT;
    substitute(plan, nodes - ports + from, driveOf(from), slots, field, length);
    for (let to = from; to < ports; to++) {
      const own = field + word(stepOf(plan, nodes - ports + to), 0) * SLOT;
      const trace = traceSlot(traces, to, from);
      const direct = f64x2.splat(to == from ? 1 : 0),
        gain = f64x2.splat(2 * driveOf(to));
      for (let k: usize = 0; k < length; k += 16)
        put(trace + k, f64x2.sub(direct, f64x2.mul(gain, im(own + k))), f64x2.mul(gain, re(own + k)));
    }
  }
}

/** Writes −j·gain·(1 + share·Ω)·(uᵢvⱼ + uⱼvᵢ), or half of it for i = j, for exactly `count` frequencies. */
export function differentiate(
  u: usize,
  v: usize,
  i: i32,
  j: i32,
  gain: f64,
  share: f64,
  omega: usize,
  count: i32,
  column: usize,
): void {
  const level = f64x2.splat(gain);
  const slope = f64x2.splat(gain * share);
  const length = <usize>(8 * count);
  for (let k: usize = 0; k < length; k += 16) {
    const a = i * SLOT + k,
      b = j * SLOT + k;
    let sumRe = productRe(re(u + a), im(u + a), re(v + b), im(v + b));
    let sumIm = productIm(re(u + a), im(u + a), re(v + b), im(v + b));
    if (i != j) {
      sumRe = f64x2.add(sumRe, productRe(re(u + b), im(u + b), re(v + a), im(v + a)));
      sumIm = f64x2.add(sumIm, productIm(re(u + b), im(u + b), re(v + a), im(v + a)));
    }
    const weight = f64x2.add(level, f64x2.mul(slope, v128.load(omega + k)));
    putWithin(column, k, length, f64x2.mul(weight, sumIm));
    putWithin(column + length, k, length, f64x2.neg(f64x2.mul(weight, sumRe)));
  }
}
