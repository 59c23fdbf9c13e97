/** The best that a given set of knobs can do for a goal. */
import { clamp, range, sumOfSquares } from '../../numeric/arrays.js';
import { minimize, normalEquations, type NormalEquations } from '../../numeric/least-squares.js';
import { reusedArray, scratch } from '../../numeric/scratch.js';
import type { Goal } from './goal.js';
import { expanded, restricted, type Bounds } from './restore.js';
import type { Sensitivity } from '../learn/sensitivity.js';

export interface Problem {
  readonly goal: Goal;
  readonly sensitivity: Sensitivity;
  /** The entries as they are now. */
  readonly values: readonly number[];
  readonly bounds: Bounds;
  /** For each knob, the effect that counts as a large one. */
  readonly scales: readonly number[];
  /** What the square of a large effect costs, against the square of the residuals' norm. It keeps the moves small. */
  readonly price: number;
  /** Residuals below this size earn next to nothing. */
  readonly enough: number;
}

/** The optimizer needs to know only how the entries follow the knobs' effects. */
export type LinearProblem = Omit<Problem, 'sensitivity'> & {
  readonly sensitivity: Pick<Sensitivity, 'links' | 'moved'>;
};

/** A norm of a high power stands in for the largest residual, and is smooth. One of a low power has fewer minima. */
export type Stage = readonly [power: number, iterations: number];

const columnsOf = reusedArray();

/** The residuals, and their derivatives by the effects of the knobs in `set`. They hold until the next call. */
export function linearized(
  { goal, sensitivity, values }: LinearProblem,
  set: readonly number[],
  effects: readonly number[],
): { residuals: Float64Array; columns: Float64Array[] } {
  const links = set.map((k) => sensitivity.links[k]);
  const rows = [...new Set(links.flatMap((link) => link.map(({ row }) => row)))];
  const { residuals, columns } = goal.linearize(sensitivity.moved(values, effects), rows);
  const all = columnsOf(set.length * residuals.length);
  const byKnob = links.map((link, a) => {
    const column = all.subarray(a * residuals.length, (a + 1) * residuals.length);
    for (const { row, gain } of link)
      for (let d = 0, own = columns[row]; d < own.length; d++) column[d] += gain * own[d];
    return column;
  });
  return { residuals, columns: byKnob };
}

/** The residuals that count: where each is in a column, and its direction times the root of its weight. */
interface Turns {
  readonly at: Int32Array;
  readonly cos: Float64Array;
  readonly sin: Float64Array;
}

/** Overwrites a column with its parts along and across the first `count` of those residuals. */
function turned(column: Float64Array, { at, cos, sin }: Turns, count: number, along: number): Float64Array {
  for (let k = 0; k < count; k++) {
    const re = column[at[k]];
    const im = column[at[k] + 1];
    column[2 * k] = along * (re * cos[k] + im * sin[k]);
    column[2 * k + 1] = im * cos[k] - re * sin[k];
  }
  return column.subarray(0, 2 * count);
}

/** Only the knobs in `set` move. Both `start` and the result have an effect for every knob. */
export function optimize(
  problem: LinearProblem,
  set: readonly number[],
  start: readonly number[],
  stages: readonly Stage[],
): { effects: number[]; cost: number } {
  const { goal, sensitivity, values, bounds, scales, price, enough } = problem;
  const n = set.length;
  const effectsOf = (x: Float64Array): number[] => expanded(x, set, start.length);
  const ridge = (x: Float64Array): number => price * sumOfSquares(x.map((effect, a) => effect / scales[set[a]]));
  const weights = scratch(goal.size);
  const turns: Turns = { at: new Int32Array(goal.size), cos: scratch(goal.size), sin: scratch(goal.size) };

  /** The square of the norm. It leaves its derivative by each residual's square in `weights`. */
  const normSquared = (residuals: Float64Array, power: number): number => {
    let total = power > 2 ? enough ** power / 4 : 0;
    for (let d = 0; d < goal.size; d++) {
      const square = residuals[2 * d] * residuals[2 * d] + residuals[2 * d + 1] * residuals[2 * d + 1];
      let weight = 1 / goal.size;
      for (let k = 2; k < power; k += 2) weight *= square;
      total += (weights[d] = weight) * square;
    }
    const result = total ** (2 / power);
    for (let d = 0; d < goal.size; d++) weights[d] *= result / total || 0;
    return result;
  };

  /** Newton's equations for the linearized residuals. Each has a part along itself, which counts more, and one across. */
  const linearize = (x: Float64Array, power: number): NormalEquations => {
    const { residuals, columns } = linearized(problem, set, effectsOf(x));
    const norm = normSquared(residuals, power);
    const along = Math.sqrt(power - 1);
    let strongest = 0;
    for (let d = 0; d < goal.size; d++) strongest = Math.max(strongest, weights[d]);
    let kept = 0;
    for (let d = 0; d < goal.size; d++) {
      if (!(weights[d] > 1e-5 * strongest)) continue;
      const size = Math.sqrt(residuals[2 * d] ** 2 + residuals[2 * d + 1] ** 2);
      const root = Math.sqrt(weights[d]);
      turns.at[kept] = 2 * d;
      turns.cos[kept] = size > 0 ? (root * residuals[2 * d]) / size : root;
      turns.sin[kept] = size > 0 ? (root * residuals[2 * d + 1]) / size : 0;
      residuals[2 * kept] = (root * size) / along;
      residuals[2 * kept++ + 1] = 0;
    }
    const { gradient, hessian } = normalEquations(
      columns.map((column) => turned(column, turns, kept, along)),
      residuals.subarray(0, 2 * kept),
    );
    for (let a = 0; a < n; a++)
      for (let b = 0; b <= a; b++) hessian[a * n + b] -= ((power - 2) * gradient[a] * gradient[b]) / (norm || 1);
    for (const a of range(0, n)) {
      gradient[a] += (price * x[a]) / scales[set[a]] ** 2;
      hessian[a * n + a] += price / scales[set[a]] ** 2;
    }
    return { cost: norm + ridge(x), gradient, hessian };
  };

  let result = {
    x: Float64Array.from(set, (k) => clamp(start[k], bounds.lower[k], bounds.upper[k])) as Float64Array,
    cost: Infinity,
  };
  for (const [power, iterations] of stages) {
    const cost = (x: Float64Array): number =>
      normSquared(goal.residuals(sensitivity.moved(values, effectsOf(x))), power) + ridge(x);
    result = minimize({ cost, linearize: (x) => linearize(x, power) }, result.x, {
      iterations,
      damping: 1e-3,
      tolerance: (least) => (power < 16 && !goal.isMean ? 0.02 : 0.003) * least,
      bounds: restricted(bounds, set),
    });
  }
  return { effects: effectsOf(result.x), cost: result.cost };
}
