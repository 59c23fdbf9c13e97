/**
 * Which few knobs can stand in for many. The distance of a response from that of some effects u* is taken as
 * (u − u*)ᵀH(u − u*), which makes each set a linear problem.
 */
import { minBy, range, sum } from '../../numeric/arrays.js';
import { cholesky, choleskySolve, inverseDiagonal } from '../../numeric/cholesky.js';
import { scratchCopy } from '../../numeric/scratch.js';
import type { Bounds } from './restore.js';

export interface Quadratic {
  /** Whole and symmetric, by rows. */
  readonly hessian: Float64Array;
  /** H·u* */
  readonly pull: Float64Array;
  readonly bounds: Bounds;
  /** Whole numbers. */
  readonly costs: readonly number[];
}

/** A set, with the Cholesky factorization that its knobs begin. */
interface Partial {
  readonly set: readonly number[];
  readonly key: bigint;
  readonly gain: number;
  readonly columns: readonly Float64Array[];
  /** What is left of each knob's diagonal and pull. */
  readonly diagonal: Float64Array;
  readonly pull: Float64Array;
}

/** Taking the best knob each time misses sets whose knobs help only together. This many are carried instead. */
const BEAM = 16;

/** A set's key has one bit for each of its knobs. */
const withKnob = (key: bigint, k: number): bigint => key | (1n << BigInt(k));

function grown(parent: Partial, k: number, gain: number, { hessian, costs: { length: n } }: Quadratic): Partial {
  const column = scratchCopy(hessian.subarray(k * n, (k + 1) * n));
  for (const other of parent.columns) for (let j = 0, own = other[k]; j < n; j++) column[j] -= own * other[j];
  const root = Math.sqrt(parent.diagonal[k]);
  const [diagonal, pull] = [scratchCopy(parent.diagonal), scratchCopy(parent.pull)];
  for (let j = 0; j < n; j++) {
    column[j] /= root;
    diagonal[j] -= column[j] * column[j];
    pull[j] -= (column[j] * parent.pull[k]) / root;
  }
  return {
    set: [...parent.set, k],
    key: withKnob(parent.key, k),
    gain,
    columns: [...parent.columns, column],
    diagonal,
    pull,
  };
}

function factorOf(set: readonly number[], { hessian, costs: { length: n } }: Quadratic): Float64Array | null {
  const own = new Float64Array(set.length ** 2);
  set.forEach((k, a) => set.forEach((j, b) => (own[a * set.length + b] = hessian[k * n + j])));
  return cholesky(own, set.length);
}

/** The effects of a set's knobs, in its order, that come nearest. */
export function nearestEffects(set: readonly number[], model: Quadratic, factor = factorOf(set, model)): Float64Array {
  const pull = Float64Array.from(set, (k) => model.pull[k]);
  return factor ? choleskySolve(factor, pull) : pull.fill(0);
}

/** For each cost below `limit`, the most promising sets. Those that remain of `whole` as it is whittled down come first. */
export function subsetsByCost(
  model: Quadratic,
  whole: readonly number[],
  limit: number,
  count: number,
): (readonly number[])[][] {
  const { hessian, pull, bounds, costs } = model;
  const n = costs.length;
  const found = range(0, limit).map((): (readonly number[])[] => []);
  for (let set = whole; set.length > 1;) {
    const factor = factorOf(set, model);
    if (!factor) break;
    const [effects, variances] = [nearestEffects(set, model, factor), inverseDiagonal(factor, set.length)];
    const own = set;
    set = set.toSpliced(
      minBy(range(0, set.length), (a) => effects[a] ** 2 / variances[a] / costs[own[a]]),
      1,
    );
    found[sum(set.map((k) => costs[k]))]?.push(set);
  }

  const offers = found.map((): { parent: Partial; k: number; gain: number }[] => []);
  let beam: Partial[] = [
    { set: [], key: 0n, gain: 0, columns: [], diagonal: pull.map((_, k) => hessian[k * n + k]), pull },
  ];
  for (let cost = 1; cost < limit; cost++) {
    for (const parent of beam) {
      for (let k = 0; k < n; k++) {
        const room = parent.pull[k] > 0 ? bounds.upper[k] : -bounds.lower[k];
        if (room <= 0 || parent.diagonal[k] < 1e-9 * hessian[k * n + k] || parent.set.includes(k)) continue;
        const step = Math.min(room, Math.abs(parent.pull[k]) / parent.diagonal[k]);
        offers[cost - 1 + costs[k]]?.push({
          parent,
          k,
          gain: parent.gain + step * (2 * Math.abs(parent.pull[k]) - step * parent.diagonal[k]),
        });
      }
    }
    const taken = new Map<bigint, Partial>();
    // Only the first few are taken, so they are not sorted.
    for (const left = offers[cost]; left.length > 0;) {
      let best = 0;
      for (let a = 1; a < left.length; a++) if (left[a].gain > left[best].gain) best = a;
      const [{ parent, k, gain }] = left.splice(best, 1);
      const key = withKnob(parent.key, k);
      if (!taken.has(key)) taken.set(key, grown(parent, k, gain, model));
      if (taken.size === BEAM) break;
    }
    beam = [...taken.values()];
    const known = found[cost].map((set) => set.reduce(withKnob, 0n));
    found[cost].push(...beam.flatMap(({ set, key }) => (known.includes(key) ? [] : [set])).slice(0, count));
  }
  return found;
}
