import { range, sumOfSquares } from '../../numeric/arrays.js';
import { minimize, normalEquations } from '../../numeric/least-squares.js';
import type { Sensitivity } from '../learn/sensitivity.js';

/** For each knob, the least and the most effect that it can have. */
export interface Bounds {
  readonly lower: readonly number[];
  readonly upper: readonly number[];
}

export const freeIn = ({ lower, upper }: Bounds): number[] => range(0, lower.length).filter((k) => upper[k] > lower[k]);

export function restricted(bounds: Bounds, free: readonly number[]): Bounds {
  return { lower: free.map((k) => bounds.lower[k]), upper: free.map((k) => bounds.upper[k]) };
}

export function expanded(x: Float64Array, free: readonly number[], count: number): number[] {
  const u = new Array<number>(count).fill(0);
  free.forEach((k, a) => (u[k] = x[a]));
  return u;
}

/** Moves the entry of each `free` knob by `wanted`, allowing for the knobs' pull on each other. */
export function restore(
  sensitivity: Sensitivity,
  wanted: readonly number[],
  bounds: Bounds,
  free: readonly number[] = freeIn(bounds),
): number[] {
  const rows = [...new Set(free.map((k) => sensitivity.rows[k]))];
  // The small ridge shares a move between two knobs on one entry.
  const columns = free.map((k) => [
    ...rows.map((row) => sensitivity.gain[row][k]),
    ...free.map((other) => 1e-3 * Number(other === k)),
  ]);
  const residual = (x: Float64Array): number[] =>
    range(0, rows.length + free.length).map((r) =>
      columns.reduce((total, column, a) => total + column[r] * x[a], r < rows.length ? -wanted[rows[r]] : 0),
    );
  const { x } = minimize(
    { cost: (at) => sumOfSquares(residual(at)), linearize: (at) => normalEquations(columns, residual(at)) },
    new Float64Array(free.length),
    { iterations: 10, damping: 1e-9, tolerance: () => 1e-10, bounds: restricted(bounds, free) },
  );
  return expanded(x, free, sensitivity.knobs.length);
}
