import { response } from '../circuit/response.js';
import { magnitudes } from '../numeric/complex-vector.js';
import type { Design } from './design.js';

/** In Ω. No resonator does anything here. */
const FAR = 1e4;
/** |S21|. A band-pass filter's leakage from source to load is far less. */
const LEAST_PASSING = 0.5;

const known = new WeakMap<Design['target'], boolean>();

/** Whether a filter passes what is far from its resonators. */
export function isNotch({ target, nodes, bandPorts }: Design): boolean {
  if (!nodes || bandPorts) return false;
  if (!known.has(target))
    known.set(target, magnitudes(response(target, 0, Float64Array.of(FAR), nodes)[1])[0] > LEAST_PASSING);
  return known.get(target)!;
}
