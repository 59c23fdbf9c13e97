type Numbers = readonly number[] | Float64Array;

/** The integers from `from` up to, but not including, `to`. */
export function range(from: number, to: number): number[] {
  const values: number[] = [];
  for (let k = from; k < to; k++) values.push(k);
  return values;
}

export function linspace(first: number, last: number, count: number): Float64Array {
  return new Float64Array(count).map((_, k) =>
    k === count - 1 && k > 0 ? last : first + ((last - first) * k) / Math.max(1, count - 1),
  );
}

export function sum(values: Numbers): number {
  let total = 0;
  for (let k = 0; k < values.length; k++) total += values[k];
  return total;
}

export function sumOfSquares(values: Numbers): number {
  let total = 0;
  for (let k = 0; k < values.length; k++) total += values[k] * values[k];
  return total;
}

/** In place. */
export function divide(values: Float64Array, divisor: number): Float64Array {
  for (let k = 0; k < values.length; k++) values[k] /= divisor;
  return values;
}

export function timesEach(values: Float64Array, factors: Float64Array): Float64Array {
  const products = new Float64Array(values.length);
  for (let k = 0; k < values.length; k++) products[k] = values[k] * factors[k];
  return products;
}

export const mean = (values: Numbers): number => sum(values) / values.length;

export function standardDeviation(values: Numbers): number {
  const centre = mean(values);
  return Math.sqrt(sumOfSquares(Array.from(values, (value) => value - centre)) / Math.max(1, values.length - 1));
}

/** Reorders the values so that the one at `rank` is where sorting would put it, with none larger before it (Hoare). */
function select(values: Float64Array, rank: number): void {
  for (let low = 0, high = values.length - 1; low < high;) {
    const pivot = values[rank];
    let i = low,
      j = high;
    while (i <= j) {
      while (values[i] < pivot) i++;
      while (values[j] > pivot) j--;
      if (i > j) break;
      const kept = values[i];
      values[i++] = values[j];
      values[j--] = kept;
    }
    if (j < rank) low = i;
    if (rank < i) high = j;
  }
}

export function quantile(values: Numbers, fraction: number): number {
  const own = new Float64Array(values);
  const position = fraction * (own.length - 1);
  const rank = Math.ceil(position);
  select(own, rank);
  const below = rank > position ? largest(own.subarray(0, rank)) : own[rank];
  return below + (own[rank] - below) * (position % 1);
}

export const median = (values: Numbers): number => quantile(values, 0.5);

/** Unlike Math.max(...values), this takes arrays of any length. */
export function largest(values: Numbers): number {
  let best = -Infinity;
  for (let k = 0; k < values.length; k++) best = Math.max(best, values[k]);
  return best;
}

export const clamp = (value: number, low: number, high: number): number => Math.min(high, Math.max(low, value));

/** A copy in ascending order of `key`; NaN goes last. */
export function sortedBy<T>(items: readonly T[], key: (item: T) => number): T[] {
  return items
    .map((item) => ({ item, rank: key(item) }))
    .sort((a, b) => Number(Number.isNaN(a.rank)) - Number(Number.isNaN(b.rank)) || a.rank - b.rank || 0)
    .map(({ item }) => item);
}

export const minBy = <T>(items: readonly T[], key: (item: T) => number): T => sortedBy(items, key)[0];
export const maxBy = <T>(items: readonly T[], key: (item: T) => number): T => minBy(items, (item) => -key(item));

/** The slope of the least-squares line through the points. */
export function slopeOf(x: Numbers, y: Numbers): number {
  const centre = mean(x);
  const offsets = Array.from(x, (value) => value - centre);
  return sum(offsets.map((offset, k) => offset * y[k])) / sumOfSquares(offsets);
}

/** The k for which `x` lies between xs[k] and xs[k + 1], or the nearest end interval. `xs` ascends. */
export function intervalOf(xs: Numbers, x: number): number {
  let low = 0;
  let high = xs.length - 1;
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (xs[middle] <= x) low = middle;
    else high = middle;
  }
  return low;
}

/** Linear interpolation, continued past both ends. `xs` ascends. */
export function interpolate(xs: Numbers, ys: Numbers, x: number): number {
  const k = intervalOf(xs, x);
  const width = xs[k + 1] - xs[k];
  return width > 0 ? ys[k] + ((ys[k + 1] - ys[k]) * (x - xs[k])) / width : ys[k];
}

/** At most `count` indices below `length`, evenly spread, with both ends. */
export function spreadIndices(length: number, count: number): number[] {
  return length <= count ? range(0, length) : range(0, count).map((k) => Math.round((k * (length - 1)) / (count - 1)));
}
