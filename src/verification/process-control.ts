/** One entry over a run of units: its spread, its capability, its control limits and whether it drifts. */
import { mean, standardDeviation } from '../numeric/arrays.js';

export interface Drift {
  /** The index of the first value after the change, and the difference of the means after and before it. */
  readonly from: number;
  readonly by: number;
}

export interface Control {
  readonly mean: number;
  readonly standardDeviation: number;
  readonly cpk: number | null;
  /** Those of an individuals chart: three sigma, from the moving range. */
  readonly controlLimits: readonly [number, number];
  readonly drift: Drift | null;
}

/** Fewer units do not tell what repeats from what is chance. */
export const LEAST_UNITS = 5;
/** The mean range of two normal values, in sigmas. */
const D2 = 1.128;
/** The chance that a steady run has a drift flagged in any of its entries is at most this. */
const FALSE_ALARM = 0.05;
/** A drift is looked for among the last so many units. A change in the last few is lost among many, so there are two counts. */
const WINDOWS = [60, 1000];

/** Pettitt's test for a change of level. It goes by ranks, so a few miscut units do not set it off. */
function changeIn(values: readonly number[], chance: number): Drift | null {
  const n = values.length;
  const sorted = Float64Array.from(values).sort();
  /** How many of the values lie below one, and with `orAt`, how many are not above it. */
  const below = (value: number, orAt: boolean): number => {
    let [low, high] = [0, n];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (sorted[middle] < value || (orAt && sorted[middle] === value)) low = middle + 1;
      else high = middle;
    }
    return low;
  };
  let [total, most, from] = [0, 0, 0];
  for (let k = 0; k < n - 1; k++) {
    total += below(values[k], false) + below(values[k], true) - n;
    if (Math.abs(total) > most) [most, from] = [Math.abs(total), k + 1];
  }
  if (2 * Math.exp((-6 * most ** 2) / (n ** 3 + n ** 2)) > chance) return null;
  return { from, by: mean(values.slice(from)) - mean(values.slice(0, from)) };
}

/** `values` are deviations, in the order of making, and two or more. `entries` is how many are being watched. */
export function controlOf(values: readonly number[], tolerance: number, entries: number): Control {
  const [middle, sigma] = [mean(values), standardDeviation(values)];
  const shortTerm = mean(values.slice(1).map((value, k) => Math.abs(value - values[k]))) / D2;
  const starts = [...new Set(WINDOWS.map((count) => Math.max(0, values.length - count)))];
  const drifts = starts.flatMap((start) => {
    const found = changeIn(values.slice(start), FALSE_ALARM / entries / starts.length);
    return found ? { ...found, from: start + found.from } : [];
  });
  return {
    mean: middle,
    standardDeviation: sigma,
    cpk: sigma > 0 && values.length >= LEAST_UNITS ? (tolerance - Math.abs(middle)) / (3 * sigma) : null,
    controlLimits: [middle - 3 * shortTerm, middle + 3 * shortTerm],
    drift: drifts.at(0) ?? null,
  };
}
