import { response } from '../circuit/response.js';
import { hungResonators } from '../circuit/wiring.js';
import { magnitudes } from '../numeric/complex-vector.js';
import type { Design } from './design.js';

/** In Ω. No resonator does anything here. */
const FAR = 1e4;
/** |S21|. A band-pass filter's leakage from source to load is far less. */
const LEAST_PASSING = 0.5;

const known = new WeakMap<Design['target'], boolean>();

/** Whether a filter has a way through beside its resonators: they all hang on a line, or it passes what is far from them. */
export function isNotch(design: Design): boolean {
  const { target, nodes, bandPorts, order } = design;
  if (!nodes || bandPorts) return false;
  if (!known.has(target))
    known.set(
      target,
      hungResonators(design).length === order ||
        magnitudes(response(target, 0, Float64Array.of(FAR), nodes)[1])[0] > LEAST_PASSING,
    );
  return known.get(target)!;
}
