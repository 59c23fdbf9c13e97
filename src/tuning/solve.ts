/** The knobs' effects, solved for together within their bounds. */
import { emptyTraces, type Losses } from '../filter/response.js';
import { clamp, minBy, range, sortedBy, sum, sumOfSquares } from '../numeric/arrays.js';
import { minimize, normalEquations, type Minimum, type NormalEquations } from '../numeric/least-squares.js';
import { Random } from '../numeric/random.js';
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

/** A sum of high powers stands in for the worst demand, and is smooth. Low powers come first, as they have fewer minima. */
const ROUGH = { power: 8, iterations: 5 };
const FINE = { power: 30, iterations: 8 };
const STARTS = 7;
const FINALISTS = 2;
const SCATTER = 0.3;
/** What straying from the target costs. It keeps the response's shape, and the cuts small. */
const DB_PER_SQUARED_DISTANCE = 0.15;

/** Toward the least excess over the specification. `restoring` is what brings the entries nearest to the target, and `last` what the last plan aimed at. */
export function compensate(
  goal: Goal,
  sensitivity: Sensitivity,
  values: readonly number[],
  losses: Losses,
  bounds: Bounds,
  restoring: readonly number[],
  last: readonly number[] | null,
  isWide: boolean,
): number[] {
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
  const strayed = (x: Float64Array): number[] => free.map((k, a) => x[a] - restoring[k]);

  /** The cost is the logarithm of the sum of powers, plus the price of straying. */
  const descend = (start: Float64Array, { power, iterations }: typeof ROUGH): Minimum => {
    const perDb = (power * Math.LN10) / 20;
    const costOf = (total: number, x: Float64Array): number =>
      Math.log(total) + perDb * DB_PER_SQUARED_DISTANCE * sumOfSquares(strayed(x));
    const ridge = Math.sqrt(perDb * DB_PER_SQUARED_DISTANCE);
    const linearize = (x: Float64Array): NormalEquations => {
      const traces = model.evaluate(entriesAt(x), losses, omega, slopes);
      const squares = demands.map(
        ({ point, trace }) => traces[trace].re[point] ** 2 + traces[trace].im[point] ** 2 + 1e-30,
      );
      const terms = squares.map((square, d) => (square / demands[d].ceiling ** 2) ** (power / 2));
      const total = sum(terms);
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
      columns.forEach((column, a) => (column[demands.length + a] = ridge));
      return { ...normalEquations(columns, residual), cost: costOf(total, x) };
    };
    const cost = (x: Float64Array): number =>
      costOf(sum(goal.ratios(entriesAt(x), losses).map((ratio) => ratio ** power)), x);
    return minimize({ cost, linearize }, start, {
      iterations,
      damping: 0.03,
      tolerance: () => 0.01 * perDb,
      bounds: restricted(bounds, free),
    });
  };

  // The response has many minima, and the target is often a saddle, so a wide search starts from all around it.
  const random = new Random(1);
  const around = (): number[] =>
    restoring.map((effect, k) => clamp(effect + SCATTER * random.uniform(-1, 1), bounds.lower[k], bounds.upper[k]));
  const scattered = last && !isWide ? [] : [restoring.map(() => 0), ...range(0, STARTS).map(around)];
  const pointOf = (u: readonly number[]): Float64Array => Float64Array.from(free, (k) => u[k]);
  const rough = sortedBy(
    scattered.map((u) => descend(pointOf(u), ROUGH)),
    ({ cost }) => cost,
  )
    .slice(0, FINALISTS)
    .map(({ x }) => x);
  const { x } = minBy(
    [...(last ? [pointOf(last)] : []), ...rough].map((start) => descend(start, FINE)),
    ({ cost }) => cost,
  );
  return expanded(x, free, sensitivity.knobs.length);
}
