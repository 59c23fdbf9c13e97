import { complex, type Complex } from './complex.js';

export interface ComplexVector {
  readonly re: Float64Array;
  readonly im: Float64Array;
}

export function zeros(length: number): ComplexVector {
  return { re: new Float64Array(length), im: new Float64Array(length) };
}

export function at(vector: ComplexVector, index: number): Complex {
  return complex(vector.re[index], vector.im[index]);
}

export function put(vector: ComplexVector, index: number, value: Complex): void {
  vector.re[index] = value.re;
  vector.im[index] = value.im;
}

export function tabulate(length: number, valueAt: (index: number) => Complex): ComplexVector {
  const vector = zeros(length);
  for (let k = 0; k < length; k++) put(vector, k, valueAt(k));
  return vector;
}

export function pickReal(values: Float64Array, indices: readonly number[]): Float64Array {
  const picked = new Float64Array(indices.length);
  for (let k = 0; k < indices.length; k++) picked[k] = values[indices[k]];
  return picked;
}

export function pick(vector: ComplexVector, indices: readonly number[]): ComplexVector {
  return { re: pickReal(vector.re, indices), im: pickReal(vector.im, indices) };
}

export function magnitudes({ re, im }: ComplexVector): Float64Array {
  return re.map((x, k) => Math.sqrt(x * x + im[k] * im[k]));
}

/** 20 log₁₀ of a magnitude, with a floor that keeps it finite. */
export function toDb(magnitude: number): number {
  return 20 * Math.log10(Math.max(magnitude, 1e-15));
}

export function decibels(vector: ComplexVector): Float64Array {
  return magnitudes(vector).map(toDb);
}

/** Each element times exp(j·slope·x). */
export function turned(vector: ComplexVector, x: Float64Array, slope: number): ComplexVector {
  const result = zeros(x.length);
  for (let k = 0; k < x.length; k++) {
    const cos = Math.cos(slope * x[k]);
    const sin = Math.sin(slope * x[k]);
    result.re[k] = vector.re[k] * cos - vector.im[k] * sin;
    result.im[k] = vector.re[k] * sin + vector.im[k] * cos;
  }
  return result;
}

export function unwrappedPhase({ re, im }: ComplexVector): Float64Array {
  const phase = re.map((x, k) => Math.atan2(im[k], x));
  for (let k = 1; k < phase.length; k++)
    phase[k] -= 2 * Math.PI * Math.round((phase[k] - phase[k - 1]) / (2 * Math.PI));
  return phase;
}
