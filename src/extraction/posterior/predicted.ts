import { responseModelOf } from '../../circuit/response.js';
import type { Design } from '../../design/design.js';
import type { ComplexVector } from '../../numeric/complex-vector.js';
import type { Path } from '../../sweep/trace.js';
import type { FitData } from '../fit-data.js';
import { feedOn, type Estimate } from './estimate.js';

/** What an analyzer would show of an estimate along these paths. */
export function predicted(
  design: Design,
  estimate: Estimate,
  { omega, x }: Omit<FitData, 'traces'>,
  paths: readonly Path[],
): readonly ComplexVector[] {
  const traces = responseModelOf(design).along(paths, estimate.values, estimate, omega);
  traces.forEach(({ re, im }, t) => {
    const { phase, slope, curve, nepers } = feedOn(estimate, paths[t]);
    const level = Math.exp(-nepers);
    for (let k = 0; k < x.length; k++) {
      const lag = phase + (slope + curve * x[k]) * x[k];
      const [cos, sin, real] = [level * Math.cos(lag), level * Math.sin(lag), re[k]];
      re[k] = real * cos + im[k] * sin;
      im[k] = im[k] * cos - real * sin;
    }
  });
  return traces;
}
