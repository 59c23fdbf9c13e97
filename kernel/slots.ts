/** A slot holds one complex number for each of up to 64 frequencies: the real parts, and IMAGINARY bytes later the imaginary ones. */
const IMAGINARY: usize = 512;
export const SLOT: usize = 1024;

/** The bytes of a slot's real parts that `count` frequencies take, two at a time. */
export function lengthOf(count: i32): usize {
  return <usize>(16 * ((count + 1) >> 1));
}

/** Where the trace between two ports is. */
export function traceSlot(traces: usize, a: i32, b: i32): usize {
  const high = max(a, b);
  return traces + (((high * (high + 1)) >> 1) + min(a, b)) * SLOT;
}

/** Stores two doubles of a column of `length` bytes, or one where that ends. */
export function putWithin(column: usize, k: usize, length: usize, pair: v128): void {
  if (k + 8 < length) v128.store(column + k, pair);
  else store<f64>(column + k, f64x2.extract_lane(pair, 0));
}

/** slot *= factor */
export function multiply(slot: usize, factor: usize, length: usize): void {
  for (let k: usize = 0; k < length; k += 16)
    putProduct(slot + k, re(slot + k), im(slot + k), re(factor + k), im(factor + k));
}

export function re(at: usize): v128 {
  return v128.load(at);
}

export function im(at: usize): v128 {
  return v128.load(at, IMAGINARY);
}

export function put(at: usize, real: v128, imaginary: v128): void {
  v128.store(at, real);
  v128.store(at, imaginary, IMAGINARY);
}

export function productRe(ar: v128, ai: v128, br: v128, bi: v128): v128 {
  return f64x2.sub(f64x2.mul(ar, br), f64x2.mul(ai, bi));
}

export function productIm(ar: v128, ai: v128, br: v128, bi: v128): v128 {
  return f64x2.add(f64x2.mul(ar, bi), f64x2.mul(ai, br));
}

export function putProduct(at: usize, ar: v128, ai: v128, br: v128, bi: v128): void {
  put(at, productRe(ar, ai, br, bi), productIm(ar, ai, br, bi));
}

export function putInverse(at: usize, real: v128, imaginary: v128): void {
  const inverse = f64x2.div(f64x2.splat(1), f64x2.add(f64x2.mul(real, real), f64x2.mul(imaginary, imaginary)));
  put(at, f64x2.mul(real, inverse), f64x2.neg(f64x2.mul(imaginary, inverse)));
}

/** target −= a·b */
export function subtractProduct(target: usize, a: usize, b: usize, length: usize): void {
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
