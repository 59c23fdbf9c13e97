import { unwrappedPhase, type ComplexVector } from '../numeric/complex-vector.js';

/** From the phase of `aperture` points on either side. A wider aperture has less noise, and less detail. */
export function measuredDelaySeconds(frequencyHz: Float64Array, trace: ComplexVector, aperture = 1): Float64Array {
  const phase = unwrappedPhase(trace);
  return frequencyHz.map((_, k) => {
    const [a, b] = [Math.max(0, k - aperture), Math.min(frequencyHz.length - 1, k + aperture)];
    return (phase[a] - phase[b]) / (2 * Math.PI * (frequencyHz[b] - frequencyHz[a])) || 0;
  });
}
