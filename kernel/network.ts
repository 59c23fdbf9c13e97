/**
 * The solve of src/filter/network.ts. A slot holds one complex number for each of up to 64 frequencies: the real parts,
 * and IMAGINARY bytes later the imaginary ones.
 */
const IMAGINARY: usize = 512;
const SLOT: usize = 1024;
/** Loss keeps pivots away from zero. In a lossless filter one can vanish at a point, and gets this much loss there. */
const LEAST_PIVOT = 1e-7;

function re(at: usize): v128 {
  return v128.load(at);
}

function im(at: usize): v128 {
  return v128.load(at, IMAGINARY);
}

function put(at: usize, real: v128, imaginary: v128): void {
  v128.store(at, real);
  v128.store(at, imaginary, IMAGINARY);
}

function productRe(ar: v128, ai: v128, br: v128, bi: v128): v128 {
  return f64x2.sub(f64x2.mul(ar, br), f64x2.mul(ai, bi));
}

function productIm(ar: v128, ai: v128, br: v128, bi: v128): v128 {
  return f64x2.add(f64x2.mul(ar, bi), f64x2.mul(ai, br));
}

function putProduct(at: usize, ar: v128, ai: v128, br: v128, bi: v128): void {
  put(at, productRe(ar, ai, br, bi), productIm(ar, ai, br, bi));
}

function putInverse(at: usize, real: v128, imaginary: v128): void {
  const inverse = f64x2.div(f64x2.splat(1), f64x2.add(f64x2.mul(real, real), f64x2.mul(imaginary, imaginary)));
  put(at, f64x2.mul(real, inverse), f64x2.neg(f64x2.mul(imaginary, inverse)));
}

/** target −= a·b */
function subtractProduct(target: usize, a: usize, b: usize, length: usize): void {
  for (let k: usize = 0; k < length; k += 16) {
    const ar = re(a + k),
      ai = im(a + k),
      br = re(b + k),
      bi = im(b + k);
    put(
      target + k,
      f64x2.sub(re(target + k), productRe(ar, ai, br, bi)),
      f64x2.sub(im(target + k), productIm(ar, ai, br, bi)),
    );
  }
}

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

/** What is left is the 2 × 2 matrix of the ports, [a b; b d]. */
function solvePorts(a: usize, b: usize, d: usize, source: usize, load: usize, last: usize, length: usize): void {
  for (let k: usize = 0; k < length; k += 16) {
    const ar = re(a + k),
      ai = im(a + k),
      br = re(b + k),
      bi = im(b + k),
      dr = re(d + k),
      di = im(d + k);
    putInverse(
      source + k,
      f64x2.sub(productRe(ar, ai, dr, di), productRe(br, bi, br, bi)),
      f64x2.sub(productIm(ar, ai, dr, di), productIm(br, bi, br, bi)),
    );
    const vr = re(source + k),
      vi = im(source + k);
    putProduct(source + k, dr, di, vr, vi);
    putProduct(source + last + k, f64x2.neg(br), f64x2.neg(bi), vr, vi);
    put(load + k, re(source + last + k), im(source + last + k));
    putProduct(load + last + k, ar, ai, vr, vi);
  }
}

function substitute(step: usize, slots: usize, field: usize, length: usize): void {
  const own = field + word(step, 0) * SLOT;
  for (let k: usize = 0; k < length; k += 16) put(own + k, f64x2.splat(0), f64x2.splat(0));
  for (let a = 0; a < word(step, 1); a++)
    subtractProduct(own, slots + word(step, 3 + 2 * a) * SLOT, field + word(step, 2 + 2 * a) * SLOT, length);
}

/**
 * `plan` has the order, the number of slots, and for each step the index at which it begins. The first slots are the
 * nodes' own, and the next is the link between the ports.
 */
export function solveNetwork(
  plan: usize,
  constants: usize,
  omega: usize,
  count: i32,
  slots: usize,
  source: usize,
  load: usize,
): void {
  const order = word(plan, 0);
  const length = <usize>(16 * ((count + 1) >> 1));
  const last = <usize>(order + 1) * SLOT;
  fill(slots, word(plan, 1), constants, omega, length);
  for (let s = 0; s < order; s++) eliminate(plan + 4 * word(plan, 2 + s), slots, source, length);
  solvePorts(slots, slots + last + SLOT, slots + last, source, load, last, length);
  for (let s = order - 1; s >= 0; s--) {
    substitute(plan + 4 * word(plan, 2 + s), slots, source, length);
    substitute(plan + 4 * word(plan, 2 + s), slots, load, length);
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
  real: usize,
  imaginary: usize,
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
    const outRe = f64x2.mul(weight, sumIm),
      outIm = f64x2.neg(f64x2.mul(weight, sumRe));
    if (k + 8 < length) {
      v128.store(real + k, outRe);
      v128.store(imaginary + k, outIm);
    } else {
      store<f64>(real + k, f64x2.extract_lane(outRe, 0));
      store<f64>(imaginary + k, f64x2.extract_lane(outIm, 0));
    }
  }
}
