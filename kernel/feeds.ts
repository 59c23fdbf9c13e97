/** What lies between a circuit's ports and the analyzer. */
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

/** One level of a nested Taylor series: 1 − square·inner/divisor. */
function nested(square: v128, inner: v128, divisor: f64): v128 {
  return f64x2.sub(f64x2.splat(1), f64x2.mul(f64x2.mul(square, f64x2.splat(1 / divisor)), inner));
}

/** Writes exp(j(phase + slope·x + curve·x²)), to 1e-13. The series take what is left after whole half turns. */
export function putPhasors(slot: usize, x: usize, count: i32, phase: f64, slope: f64, curve: f64): void {
  for (let k: usize = 0; k < lengthOf(count); k += 16) {
    const at = v128.load(x + k);
    const angle = f64x2.add(
      f64x2.splat(phase),
      f64x2.mul(at, f64x2.add(f64x2.splat(slope), f64x2.mul(at, f64x2.splat(curve)))),
    );
    const halfTurns = f64x2.nearest(f64x2.mul(angle, f64x2.splat(1 / Math.PI)));
    const rest = f64x2.sub(angle, f64x2.mul(halfTurns, f64x2.splat(Math.PI)));
    const half = f64x2.mul(halfTurns, f64x2.splat(0.5));
    const sign = f64x2.sub(f64x2.splat(1), f64x2.mul(f64x2.splat(4), f64x2.sub(half, f64x2.floor(half))));
    const square = f64x2.mul(rest, rest);
    const cos = nested(
      square,
      nested(square, nested(square, nested(square, nested(square, f64x2.splat(1), 306), 240), 182), 132),
      90,
    );
    const sin = nested(square, nested(square, nested(square, nested(square, f64x2.splat(1), 272), 210), 156), 110);
    put(
      slot + k,
      f64x2.mul(sign, nested(square, nested(square, nested(square, nested(square, cos, 56), 30), 12), 2)),
      f64x2.mul(
        f64x2.mul(sign, rest),
        nested(square, nested(square, nested(square, nested(square, sin, 72), 42), 20), 6),
      ),
    );
  }
}

/** Writes level·model − measured·turn as a column: `count` real parts, then `count` imaginary ones. */
export function putResidual(column: usize, count: i32, level: f64, model: usize, measured: usize, turn: usize): void {
  const length = <usize>(8 * count);
  const gain = f64x2.splat(level);
  for (let k: usize = 0; k < length; k += 16) {
    const ar = re(measured + k),
      ai = im(measured + k),
      br = re(turn + k),
      bi = im(turn + k);
    putWithin(column, k, length, f64x2.sub(f64x2.mul(gain, re(model + k)), productRe(ar, ai, br, bi)));
    putWithin(column + length, k, length, f64x2.sub(f64x2.mul(gain, im(model + k)), productIm(ar, ai, br, bi)));
  }
}

/**
 * Puts a lossless reflection g, the given number times `turn`, before a port p of a solved network. With v = 1/(1 + g*·Spp),
 * Spp becomes (g + Spp)·v. A wave from another port q comes back into p as g*·v·Sqp times a wave from p, and what passes
 * the reflection is multiplied by v·√(1 − |g|²). The fields follow the traces, which keeps the derivatives exact.
 */
export function addMismatch(
  plan: usize,
  port: i32,
  real: f64,
  imaginary: f64,
  turn: usize,
  count: i32,
  fields: usize,
  traces: usize,
  spare: usize,
): void {
  const nodes = load<i32>(plan),
    ports = load<i32>(plan, 4);
  const length = lengthOf(count);
  const own = traceSlot(traces, port, port),
    field = fields + port * nodes * SLOT;
  const over = spare,
    back = spare + SLOT;
  const size = f64x2.splat(real),
    across = f64x2.splat(imaginary);
  for (let k: usize = 0; k < length; k += 16) {
    const gr = productRe(size, across, re(turn + k), im(turn + k)),
      gi = productIm(size, across, re(turn + k), im(turn + k));
    const sr = re(own + k),
      si = im(own + k);
    putInverse(
      over + k,
      f64x2.add(f64x2.splat(1), productRe(gr, f64x2.neg(gi), sr, si)),
      productIm(gr, f64x2.neg(gi), sr, si),
    );
    putProduct(own + k, f64x2.add(gr, sr), f64x2.add(gi, si), re(over + k), im(over + k));
  }
  for (let other = 0; other < ports; other++) {
    if (other == port) continue;
    for (let k: usize = 0; k < length; k += 16)
      putProduct(back + k, size, f64x2.neg(across), re(turn + k), f64x2.neg(im(turn + k)));
    multiply(back, over, length);
    multiply(back, traceSlot(traces, other, port), length);
    for (let third = other; third < ports; third++)
      if (third != port) subtractProduct(traceSlot(traces, other, third), back, traceSlot(traces, third, port), length);
    for (let node = 0; node < nodes; node++)
      subtractProduct(fields + (other * nodes + node) * SLOT, back, field + node * SLOT, length);
  }
  const passed = f64x2.splat(sqrt(max(0, 1 - real * real - imaginary * imaginary)));
  for (let k: usize = 0; k < length; k += 16)
    put(over + k, f64x2.mul(passed, re(over + k)), f64x2.mul(passed, im(over + k)));
  for (let other = 0; other < ports; other++) if (other != port) multiply(traceSlot(traces, other, port), over, length);
  for (let node = 0; node < nodes; node++) multiply(field + node * SLOT, over, length);
}
