/** The knobs' effects, solved for together within their bounds. */
import { emptyTraces, type Losses } from '../filter/response.js';
import { largest, range, sum, sumOfSquares } from '../numeric/arrays.js';
import { minimize, normalEquations } from '../numeric/least-squares.js';
import type { Goal } from './goal.js';
import type { Sensitivity } from './sensitivity.js';

/** For each knob, the least and the most effect that it can have. */
export interface Bounds {
  readonly lower: readonly number[];
  readonly upper: readonly number[];
}

const freeIn = ({ lower, upper }: Bounds): number[] => range(0, lower.length).filter((k) => upper[k] > lower[k]);

function restricted(bounds: Bounds, free: readonly number[]): Bounds {
  return { lower: free.map((k) => bounds.lower[k]), upper: free.map((k) => bounds.upper[k]) };
}

function expanded(x: Float64Array, free: readonly number[], count: number): number[] {
  const u = new Array<number>(count).fill(0);
  free.forEach((k, a) => (u[k] = x[a]));
  return u;
}

/** Moves each entry that has a knob by `wanted`, allowing for the knobs' pull on each other. */
export function restore(sensitivity: Sensitivity, wanted: readonly number[], bounds: Bounds): number[] {
  const free = freeIn(bounds);
  const rows = [...new Set(free.map((k) => sensitivity.rows[k]))];
  // The small ridge shares a move between two knobs on one entry.
  const columns = free.map((k) => [...rows.map((row) => sensitivity.gain[row][k]), ...free.map((other) => 1e-3 * Number(other === k))]);
  const residual = (x: Float64Array): number[] => range(0, rows.length + free.length).map((r) => columns.reduce((total, column, a) => total + column[r] * x[a], r < rows.length ? -wanted[rows[r]] : 0));
  const { x } = minimize(
    { cost: (at) => sumOfSquares(residual(at)), linearize: (at) => normalEquations(columns, residual(at)) },
    new Float64Array(free.length),
    { iterations: 10, damping: 1e-9, tolerance: () => 1e-10, bounds: restricted(bounds, free) },
  );
  return expanded(x, free, sensitivity.knobs.length);
}

/** A sum of high powers stands in for the worst demand, and is smooth. Low powers come first, as they have fewer minima. */
const POWERS = [4, 12, 32];
/** What straying from the target costs: 0.25 dB for a distance of 0.5. It keeps the response's shape, and the cuts small. */
const DB_PER_SQUARED_DISTANCE = 1;

/** From `start`, toward the least excess over the specification, but no further than `enoughDb`. */
export function compensate(goal: Goal, sensitivity: Sensitivity, values: readonly number[], losses: Losses, bounds: Bounds, start: readonly number[], enoughDb: number): number[] {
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

  let x: Float64Array = Float64Array.from(free, (k) => start[k]);
  for (const power of POWERS) {
    const ratios = goal.ratios(entriesAt(x), losses);
    const worst = largest(ratios);
    if (worst < 10 ** (enoughDb / 20)) break;
    const ridge = Math.sqrt((sum(ratios.map((ratio) => (ratio / worst) ** power)) * DB_PER_SQUARED_DISTANCE * power * Math.LN10) / 20);
    const strayed = (at: Float64Array): number[] => free.map((k, a) => ridge * (at[a] - start[k]));
    x = minimize(
      {
        cost: (at) => sum(goal.ratios(entriesAt(at), losses).map((ratio) => (ratio / worst) ** power)) + sumOfSquares(strayed(at)),
        linearize(at) {
          const traces = model.evaluate(entriesAt(at), losses, omega, slopes);
          demands.forEach(({ point, trace, ceiling }, d) => {
            const [re, im] = [traces[trace].re[point], traces[trace].im[point]];
            const square = re * re + im * im + 1e-30;
            residual[d] = (square / (ceiling * worst) ** 2) ** (power / 4);
            const factor = ((power / 2) * residual[d]) / square;
            for (let a = 0; a < links.length; a++) {
              let slope = 0;
              for (const { row, gain } of links[a]) slope += gain * (re * slopes[row][trace].re[point] + im * slopes[row][trace].im[point]);
              columns[a][d] = factor * slope;
            }
          });
          residual.set(strayed(at), demands.length);
          columns.forEach((column, a) => (column[demands.length + a] = ridge));
          return normalEquations(columns, residual);
        },
      },
      x,
      { iterations: 7, damping: 0.03, tolerance: (cost) => 0.002 * power * cost, bounds: restricted(bounds, free) },
    ).x;
  }
  return expanded(x, free, sensitivity.knobs.length);
}
