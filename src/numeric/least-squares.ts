import { clamp } from './arrays.js';
import { cholesky, choleskySolve } from './cholesky.js';
import { gramOf, paddedColumns, paddedRows } from './gram.js';
import { scratch } from './scratch.js';

/** For residuals r with Jacobian J: rᵀr, Jᵀr, and the lower half of JᵀJ by rows. */
export interface NormalEquations {
  cost: number;
  readonly gradient: Float64Array;
  readonly hessian: Float64Array;
}

export interface LeastSquaresProblem {
  cost(x: Float64Array): number;
  linearize(x: Float64Array): NormalEquations;
  /** Applies a step, where that is not a plain sum, as for rotations. */
  move?(x: Float64Array, step: Float64Array): Float64Array;
}

export interface MinimizeOptions {
  readonly iterations: number;
  /** Stop once a step can lower the cost by no more than this. */
  readonly tolerance: (cost: number) => number;
  readonly damping?: number;
  /**
   * For narrow valleys that bend. A step that goes uphill is followed by one back to the floor before it is refused, and
   * small steps end the descent only if the floor is nearly level.
   */
  readonly followsValleys?: boolean;
  /** Stop early, as a lost cause, after a step to `x` that took the cost from `before` to `after`. */
  readonly hopeless?: (before: number, after: number, iteration: number, x: Float64Array) => boolean;
  readonly bounds?: { readonly lower: ArrayLike<number>; readonly upper: ArrayLike<number> };
}

export interface Minimum {
  readonly x: Float64Array;
  readonly cost: number;
  /** From the last linearization, at most one small step before `x`. */
  readonly hessian: Float64Array;
  readonly converged: boolean;
}

/** Unpacks the Gram matrix of n Jacobian columns followed by the residual. All but the cost is multiplied by `weight`. */
export function fromGram(gram: Float64Array, width: number, n: number, weight = 1): NormalEquations {
  const hessian = scratch(n * n);
  for (let i = 0; i < n; i++) for (let j = 0; j <= i; j++) hessian[i * n + j] = gram[i * width + j] * weight;
  return {
    cost: gram[n * width + n],
    gradient: gram.slice(n * width, n * width + n).map((slope) => slope * weight),
    hessian,
  };
}

export function normalEquations(columns: readonly ArrayLike<number>[], residual: ArrayLike<number>): NormalEquations {
  const width = paddedColumns(columns.length + 1);
  const rows = paddedRows(residual.length);
  const packed = scratch(width * rows);
  [...columns, residual].forEach((column, c) => packed.set(column, c * rows));
  return fromGram(gramOf(packed, width), width, columns.length);
}

/** Where each step's equations are factored. */
let system = new Float64Array(0);

/** The damped Gauss-Newton step, within the bounds. Variables that press against a bound are held there. */
function trialStep(
  x: Float64Array,
  at: NormalEquations,
  damping: number,
  bounds: MinimizeOptions['bounds'],
): Float64Array | null {
  const n = at.gradient.length;
  if (system.length < n * n) system = new Float64Array(n * n);
  system.set(at.hessian);
  const right = at.gradient.slice();
  for (let i = 0; i < n; i++) {
    system[i * n + i] = system[i * n + i] * (1 + damping) + 1e-12 * damping + 1e-200;
    if (bounds && (right[i] > 0 ? x[i] - bounds.lower[i] : bounds.upper[i] - x[i]) < 1e-12) {
      for (let k = 0; k < n; k++) system[i * n + k] = system[k * n + i] = Number(i === k);
      right[i] = 0;
    }
  }
  const lower = cholesky(system, n, system);
  if (!lower) return null;
  return choleskySolve(lower, right).map((back, i) =>
    bounds ? clamp(-back, bounds.lower[i] - x[i], bounds.upper[i] - x[i]) : -back,
  );
}

function predictedGain(step: Float64Array, { gradient, hessian }: NormalEquations): number {
  const n = step.length;
  let change = 0;
  for (let i = 0; i < n; i++) {
    let row = gradient[i] + (hessian[i * n + i] * step[i]) / 2;
    for (let j = 0; j < i; j++) row += hessian[i * n + j] * step[j];
    change += 2 * step[i] * row;
  }
  return -change;
}

/**
 * The step back to a valley's floor is damped this many times as much, or it would run along the valley and leave the floor again.
 * It is not tried from `mostRise` times the cost. A floor is level if an undamped step foretells under this many `tolerances`.
 */
const VALLEY = { damping: 1e4, mostRise: 1e4, tolerances: 5 };

/** Levenberg–Marquardt. */
export function minimize(problem: LeastSquaresProblem, start: Float64Array, options: MinimizeOptions): Minimum {
  let x = start;
  let damping = options.damping ?? 1e-4;
  let at = problem.linearize(x);
  const moved = (from: Float64Array, step: Float64Array): Float64Array =>
    problem.move?.(from, step) ?? from.map((value, i) => value + step[i]);
  const backToFloor = (from: Float64Array): { trial: Float64Array; cost: number } | null => {
    const step = trialStep(from, problem.linearize(from), VALLEY.damping * damping, options.bounds);
    const trial = step && moved(from, step);
    const cost = trial ? problem.cost(trial) : Infinity;
    return trial && cost < at.cost ? { trial, cost } : null;
  };
  const descend = (): { trial: Float64Array; cost: number; predicted: number } | null => {
    for (let growth = 4; damping < 1e6; growth *= 2) {
      const step = trialStep(x, at, damping, options.bounds);
      if (step) {
        const trial = moved(x, step);
        const cost = problem.cost(trial);
        const predicted = predictedGain(step, at);
        if (cost <= at.cost) return { trial, cost, predicted };
        const rescued = options.followsValleys && cost < VALLEY.mostRise * at.cost ? backToFloor(trial) : null;
        if (rescued) return { ...rescued, predicted };
        if (predicted >= 0 && predicted < 0.01 * options.tolerance(at.cost)) break;
      }
      damping = Math.max(damping, 1e-9) * growth;
    }
    return null;
  };
  const isLevel = (tolerance: number): boolean => {
    const step = trialStep(x, at, 0, options.bounds);
    return !step || predictedGain(step, at) < VALLEY.tolerances * tolerance;
  };
  for (let iteration = 1; Number.isFinite(at.cost); iteration++) {
    const descent = descend();
    if (!descent) return { x, cost: at.cost, hessian: at.hessian, converged: true };
    const { trial, cost, predicted } = descent;
    const gain = at.cost - cost;
    const tolerance = options.tolerance(cost);
    // An undamped step that gains just what the quadratic model foretold has reached the bottom.
    const foretold = !options.bounds && damping < 1e-6 && gain < cost && Math.abs(gain - predicted) < tolerance;
    // A step that did well could have been longer.
    const mayGoOn = options.followsValleys && gain > predicted / 2;
    const converged = foretold || (gain < tolerance && predicted < tolerance && (!mayGoOn || isLevel(tolerance)));
    x = trial;
    if (converged || iteration >= options.iterations || options.hopeless?.(at.cost, cost, iteration, x))
      return { x, cost, hessian: at.hessian, converged };
    damping *= gain > 0.75 * predicted ? 0.1 : gain > 0.25 * predicted ? 0.5 : 2;
    at = problem.linearize(x);
  }
  return { x, cost: Infinity, hessian: at.hessian, converged: false };
}
