/**
 * A notch's resonators show in how deep it is, 60 or 80 dB down, where a misfit in S is nothing. What a model lacks scales with
 * the trace, so its transmission is fitted in proportion to its size, as in decibels, down to where the noise takes over.
 */
import { clamp } from '../numeric/arrays.js';
import { magnitudes } from '../numeric/complex-vector.js';
import type { FitData } from './fit-data.js';
import { roughness } from './posterior/residual.js';

/** The noise is raised to no more than a fair model's error. */
const RAISED_NOISE = 0.002;
/** Leakage that no model has, of −80 dB, is then still under −46 dB. */
const MOST_WEIGHT = 50;

export function weightedByDepth(data: FitData): FitData {
  return {
    ...data,
    traces: data.traces.map((trace) => {
      if (trace.to === trace.from) return trace;
      // In steps, so that the next sweep's noise gives the same weights.
      const most = clamp(2 ** Math.round(Math.log2(RAISED_NOISE / roughness([trace.values]))), 1, MOST_WEIGHT);
      return {
        ...trace,
        weights: magnitudes(trace.values).map((size) => Math.hypot(1, 1 / most) / Math.hypot(size, 1 / most)),
      };
    }),
  };
}
