/** Where along a long cable a reflection lies. Each place is a minimum of its own, which a descent cannot leave. */
import { linspace, minBy } from '../numeric/arrays.js';
import type { ComplexVector } from '../numeric/complex-vector.js';
import type { Estimate } from './estimate.js';
import type { FitData } from './fit-data.js';
import type { Refiner } from './refine.js';

const MOST_PLACES = 200;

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
