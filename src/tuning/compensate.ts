/** Where some entries cannot be mended, the others leave the target to make up for them. */
import { emptyTraces, type Losses } from '../filter/response.js';
import { clamp, minBy, range, sortedBy, sum, sumOfSquares } from '../numeric/arrays.js';
import { minimize, normalEquations, type Minimum, type NormalEquations } from '../numeric/least-squares.js';
import { Random } from '../numeric/random.js';
import type { Goal } from './goal.js';
import { expanded, freeIn, restricted, type Bounds } from './restore.js';
import type { Sensitivity } from './sensitivity.js';

export interface Problem {
  readonly goal: Goal;
  readonly sensitivity: Sensitivity;
  readonly values: readonly number[];
  readonly losses: Losses;
  readonly bounds: Bounds;
  /** The effects that bring the entries nearest to the target. */
  readonly restoring: readonly number[];
}

/** A sum of high powers stands in for the worst demand, and is smooth. A low power has fewer minima. */
const ROUGH = { power: 8, iterations: 5 };
const FINE = { power: 30, iterations: 8 };
const STARTS = 7;
const FINALISTS = 2;
const SCATTER = 0.3;
const FARTHEST = 0.55;
/** What straying from the target costs, in dB for a squared distance of 1. It keeps the cuts small. */
const PRICE = { near: 4, far: 0.15 };
/** A filter that comes this near to the target's own figure needs no search. */
const NEAR_ENOUGH_DB = 0.6;

/** The unit of distance: 1 for a resonator, and half its target for a coupling. */
function scaleOf({ design, values }: Goal, row: number): number {
  return row < design.order ? 1 : Math.max(0.5 * Math.abs(values[row]), 0.02);
}

/** The knobs' bounds, narrowed so that the filter stays the one that was designed. */
function nearTarget({ goal, sensitivity, bounds, restoring }: Problem): Bounds {
  const [lower, upper] = [-1, 1].map((way) =>
    restoring.map((effect, k) =>
      clamp(
        effect + (way * FARTHEST * scaleOf(goal, sensitivity.rows[k])) / Math.abs(sensitivity.ownGain(k)),
        bounds.lower[k],
        bounds.upper[k],
      ),
    ),
  );
  return { lower, upper };
}

/**
 * The effects with the least excess over the specification. `last` is the last plan's; without `isWide`, it is only
 * refined.
 */
export function compensate(problem: Problem, last: readonly number[] | null, isWide: boolean): number[] {
  const { goal, sensitivity, values, losses, restoring } = problem;
  const bounds = nearTarget(problem);
  const free = freeIn(bounds);
  const { demands, omega, model } = goal;
  const slopes = values.map(() => emptyTraces(omega.length));
  const links = free.map((k) => sensitivity.gain.flatMap((gains, row) => (gains[k] ? [{ row, gain: gains[k] }] : [])));
  const entriesAt = (x: Float64Array): number[] => {
    const moved = [...values];
    links.forEach((link, a) => link.forEach(({ row, gain }) => (moved[row] += gain * x[a])));
    return moved;
  };
  const columns = free.map(() => new Float64Array(demands.length + free.length));
  const residual = new Float64Array(demands.length + free.length);
  const scales = free.map((k) => scaleOf(goal, sensitivity.rows[k]));
  const strayed = (x: Float64Array): number[] => free.map((k, a) => (x[a] - restoring[k]) / scales[a]);
  const idealRatios = goal.ratios(goal.values, losses);

  /**
   * The cost is the logarithm of the sum of powers, plus the price of straying. Outdoing the target earns next to
   * nothing.
   */
  const descend = (start: Float64Array, { power, iterations }: typeof ROUGH, price: number): Minimum => {
    const perDb = (power * Math.LN10) / 20;
    const floor = sum(idealRatios.map((ratio) => ratio ** power));
    const costOf = (total: number, x: Float64Array): number =>
      Math.log(total) + perDb * price * sumOfSquares(strayed(x));
    const ridge = Math.sqrt(perDb * price);
    const linearize = (x: Float64Array): NormalEquations => {
      const traces = model.evaluate(entriesAt(x), { losses, parasitics: {} }, omega, slopes);
      const squares = demands.map(
        ({ point, trace }) => traces[trace].re[point] ** 2 + traces[trace].im[point] ** 2 + 1e-30,
      );
      const terms = squares.map((square, d) => (square / demands[d].ceiling ** 2) ** (power / 2));
      const total = sum(terms) + floor;
      demands.forEach(({ point, trace }, d) => {
        residual[d] = Math.sqrt(terms[d] / total);
        const [re, im] = [traces[trace].re[point], traces[trace].im[point]];
        const factor = ((power / 2) * residual[d]) / squares[d];
        for (let a = 0; a < links.length; a++) {
          let slope = 0;
          for (const { row, gain } of links[a])
            slope += gain * (re * slopes[row][trace].re[point] + im * slopes[row][trace].im[point]);
          columns[a][d] = factor * slope;
        }
      });
      residual.set(
        strayed(x).map((distance) => ridge * distance),
        demands.length,
      );
      columns.forEach((column, a) => (column[demands.length + a] = ridge / scales[a]));
      return { ...normalEquations(columns, residual), cost: costOf(total, x) };
    };
    const cost = (x: Float64Array): number =>
      costOf(sum(goal.ratios(entriesAt(x), losses).map((ratio) => ratio ** power)) + floor, x);
    return minimize({ cost, linearize }, start, {
      iterations,
      damping: 0.03,
      tolerance: () => 0.01 * perDb,
      bounds: restricted(bounds, free),
    });
  };

  const pointOf = (u: readonly number[]): Float64Array =>
    Float64Array.from(free, (k) => clamp(u[k], bounds.lower[k], bounds.upper[k]));
  const effectsOf = (x: Float64Array): number[] => expanded(x, free, sensitivity.knobs.length);
  const shortfallDb = (x: Float64Array): number =>
    goal.excessDb(entriesAt(x), losses) - goal.excessDb(goal.values, losses);

  const near = descend(last ? pointOf(last) : descend(pointOf(restoring), ROUGH, PRICE.near).x, FINE, PRICE.near).x;
  if (shortfallDb(near) < NEAR_ENOUGH_DB) return effectsOf(near);

  // The response has many minima, and the target is often a saddle, so a wide search starts from all around it.
  const random = new Random(1);
  const around = (): number[] =>
    restoring.map((effect, k) => effect + SCATTER * scaleOf(goal, sensitivity.rows[k]) * random.uniform(-1, 1));
  const scattered = last && !isWide ? [] : [restoring.map(() => 0), ...range(0, STARTS).map(around)];
  const rough = sortedBy(
    scattered.map((u) => descend(pointOf(u), ROUGH, PRICE.far)),
    ({ cost }) => cost,
  ).slice(0, FINALISTS);
  const finalists = [last ? pointOf(last) : near, ...rough.map(({ x }) => x)].map((start) =>
    descend(start, FINE, PRICE.far),
  );
  return effectsOf(minBy(finalists, ({ cost }) => cost).x);
}
