/** Columns of a Jacobian that are made of other columns. */
import { productIm, productRe, putWithin } from './slots';

/** Writes (real + j·imaginary)·xᵖᵒʷᵉʳ times a source, whose imaginary parts lie `apart` bytes after its real ones. */
export function putScaled(
  column: usize,
  count: i32,
  source: usize,
  apart: usize,
  real: f64,
  imaginary: f64,
  x: usize,
  power: i32,
): void {
  const length = <usize>(8 * count);
  for (let k: usize = 0; k < length; k += 16) {
    let weight = f64x2.splat(1);
    for (let p = 0; p < power; p++) weight = f64x2.mul(weight, v128.load(x + k));
    const ar = f64x2.mul(weight, f64x2.splat(real)),
      ai = f64x2.mul(weight, f64x2.splat(imaginary));
    const br = v128.load(source + k),
      bi = v128.load(source + apart + k);
    putWithin(column, k, length, productRe(ar, ai, br, bi));
    putWithin(column + length, k, length, productIm(ar, ai, br, bi));
  }
}

/** column += factor·source */
export function addScaled(column: usize, count: i32, source: usize, factor: f64): void {
  const weight = f64x2.splat(factor);
  for (let k: usize = 0; k < <usize>(16 * count); k += 16)
    v128.store(column + k, f64x2.add(v128.load(column + k), f64x2.mul(weight, v128.load(source + k))));
}
