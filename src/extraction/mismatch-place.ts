/** Where along a long cable a reflection lies. Each place is a minimum of its own, which a descent cannot leave. */
import { linspace, minBy, range } from '../numeric/arrays.js';
import type { ComplexVector } from '../numeric/complex-vector.js';
import type { Estimate } from './estimate.js';
import type { FitData } from './fit-data.js';
import type { Fit, Refiner } from './refine.js';
import { effectiveVariance } from './residual.js';
import { excessChiSquare } from './solution.js';

const MOST_PLACES = 200;
/**
 * A reflection under `leastFound` is as good as none. Near `places` are `radians` apart over the sweep, the width of a
 * minimum. One is worth a descent if a step lowers χ² by `leastGain`.
 */
const NEAR = { leastFound: 0.004, places: 5, radians: 3, leastGain: 5 };

/** How much of a reflection's misfit is a ripple that turns by `radians` per bandwidth, either way. */
function ripple({ re, im }: ComplexVector, x: Float64Array, radians: number): number {
  let [reCos, reSin, imCos, imSin] = [0, 0, 0, 0];
  for (let k = 0; k < x.length; k++) {
    const cos = Math.cos(radians * x[k]);
    const sin = Math.sin(radians * x[k]);
    reCos += re[k] * cos;
    reSin += re[k] * sin;
    imCos += im[k] * cos;
    imSin += im[k] * sin;
  }
  return (reCos + imSin) ** 2 + (imCos - reSin) ** 2;
}

/** The estimate with each mismatch taken out, and set to start where it best explains what is then left. */
export function withMismatchPlaced(refiner: Refiner, estimate: Estimate, data: FitData): Estimate | null {
  const { x } = data;
  const span = x[x.length - 1] - x[0];
  const old = estimate.parasitics.mismatch!;
  const misfits = refiner.misfits({ ...estimate, parasitics: { ...estimate.parasitics, mismatch: undefined } }, data);
  const turns = estimate.feeds.map(({ slope }, port) => {
    const misfit = misfits[2 * port];
    const [nearest, farthest] = [Math.PI / span, 2.2 * Math.abs(slope)];
    if (!misfit || farthest < nearest) return old[3 * port + 2];
    const places = linspace(nearest, farthest, Math.min(MOST_PLACES, Math.ceil(farthest * span) + 2));
    return minBy([...places], (radians) => -ripple(misfit, x, radians));
  });
  if (turns.every((radians, port) => Math.abs(radians - old[3 * port + 2]) * span < 1)) return null;
  return { ...estimate, parasitics: { ...estimate.parasitics, mismatch: turns.flatMap((radians) => [0, 0, radians]) } };
}

/**
 * A reflection near the filter leaves no ripple, since the matrix and a tap take most of it up. So where the fit has found
 * none on a line, this takes one step from each near place. It gives the best of them, if that gains on the fit.
 */
export function withNearMismatch(refiner: Refiner, fit: Fit, data: FitData): Estimate | null {
  const { x } = data;
  const spacing = NEAR.radians / (x[x.length - 1] - x[0]);
  const old = fit.parasitics.mismatch!;
  const weighing = { data, variance: effectiveVariance(fit.residual) };
  const tried = fit.feeds.flatMap(({ slope }, port) => {
    if (Math.hypot(old[3 * port], old[3 * port + 1]) > NEAR.leastFound) return [];
    return range(1, 1 + Math.min(NEAR.places, Math.ceil((2 * Math.abs(slope)) / spacing))).map((place) => {
      const mismatch = old.toSpliced(3 * port, 3, 0, 0, place * spacing);
      const start = { ...fit, parasitics: { ...fit.parasitics, mismatch } };
      const { estimate } = refiner.posterior.minimize(start, weighing, {
        iterations: 1,
        damping: 1e-6,
        tolerance: () => 1,
      });
      return { estimate, rms: refiner.rms(estimate, data) };
    });
  });
  const best = minBy(tried, ({ rms }) => rms);
  if (!best) return null;
  const gain = -excessChiSquare({ residual: best, parasiticCost: fit.parasiticCost }, fit, data);
  return gain > NEAR.leastGain ? best.estimate : null;
}
