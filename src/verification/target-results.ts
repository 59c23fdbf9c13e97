/** A design's own target against its limits. A unit that is made exactly to a target that misses them fails too. */
import type { CouplingMatrix } from '../circuit/coupling-matrix.js';
import { acrossBands, dissipation, hzAt } from '../circuit/frequency-map.js';
import { responseSweep } from '../circuit/response.js';
import { designLoss, type Design } from '../design/design.js';
import { linspace } from '../numeric/arrays.js';
import { bisect } from '../numeric/roots.js';
import type { Sweep } from '../sweep/sweep.js';
import { fixed, significant } from '../sweep/units.js';
import { outcomeOf, type LimitResult } from './limit-result.js';
import { traceLimitsOf } from './limits.js';
import { traceResults } from './trace-limits.js';

/** Over each limit's span, for each pole; and over the skirts, for the edges. */
const POINTS = { perPole: 24, skirts: 801 };
/** Equal ripples lie on their limit but for rounding, and for what lies between the points. */
const ROUNDING = 0.005;
const Q_RANGE = [1, 1e7];

/** Fine enough to judge each limit. */
export function gridOf(design: Design): Float64Array {
  const { bands, order } = design;
  const omega = [
    ...acrossBands([...new Set(traceLimitsOf(design).map(({ band }) => band))], POINTS.perPole * order + 1),
    ...linspace(bands[0][0] - 2, bands.at(-1)![1] + 2, POINTS.skirts),
  ];
  return Float64Array.from(new Set(omega.map((each) => hzAt(design, each)))).sort();
}

export const isMissed = (result: LimitResult): boolean => outcomeOf(result) === 'fail' && result.margin! < -ROUNDING;

export const targetResults = (design: Design, matrix: CouplingMatrix = design.target): LimitResult[] =>
  traceResults(responseSweep(matrix, designLoss(design), design, gridOf(design)), design);

/** A sentence for each limit that is missed. `what` is what misses it. */
export const missesOf = (results: readonly LimitResult[], what = 'The target'): string[] =>
  results
    .filter(isMissed)
    .map(
      ({ name, value, limit, unit }) =>
        `${what} misses the limit on the ${name}: it has ${fixed(value, 2)} ${unit}, for ${limit} ${unit}.`,
    );

/** The Q at which a matrix just keeps the design's limits. Null if no Q is enough, or if none is too low. */
export function leastUnloadedQ(design: Design, matrix: CouplingMatrix = design.target): number | null {
  const frequencyHz = gridOf(design);
  const sweepAt = (logQ: number): Sweep =>
    responseSweep(matrix, dissipation(design, Math.exp(logQ)), design, frequencyHz);
  const fails = (logQ: number): boolean => traceResults(sweepAt(logQ), design).some(isMissed);
  // Loss also helps, with the return loss and the rejection. So the highest Q need not pass where a lower one does.
  const own = Math.log(design.unloadedQ ?? Q_RANGE[1]);
  const enough = [own, ...linspace(own, Math.log(Q_RANGE[1]), 12)].find((logQ) => !fails(logQ));
  if (enough === undefined || !fails(Math.log(Q_RANGE[0]))) return null;
  const logQ = bisect((each) => Number(fails(each)), Math.log(Q_RANGE[0]), enough, 14);
  return significant(1.001 * Math.exp(logQ), 4);
}
