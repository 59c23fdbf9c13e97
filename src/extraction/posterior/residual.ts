import { median, sumOfSquares } from '../../numeric/arrays.js';
import type { ComplexVector } from '../../numeric/complex-vector.js';

/** What a fit leaves over, split into noise and model error. */
export interface Residual {
  readonly rms: number;
  /** The part that differs from point to point. */
  readonly noise: number;
  /** The part that is smooth, or lies in spikes: what the model cannot describe. Zero if it cannot be told from noise. */
  readonly modelError: number;
  /** How many independent numbers the model error amounts to. */
  readonly freedoms: number;
}

/**
 * What a model lacks is a few couplings and slopes, so its error has about this many degrees of freedom, however many
 * points show it. The fit absorbs the smoothest of them, which makes the rest look less correlated than it is.
 */
export const MODEL_ERROR_FREEDOMS = 40;

/**
 * A mode that is narrower than the step between points, if a fit misses it, leaves a spike whose points are as
 * uncorrelated as noise. Noise has no point with this `power` times its mean.
 * A mode's `skirt` gives a neighbour at least this share of a point's power; without that, the point is a bad reading.
 */
const SPIKE = { power: 30, skirt: 0.02 };

function covariance(traces: readonly ComplexVector[], lag: number): number {
  let total = 0;
  for (const { re, im } of traces)
    for (let k = lag; k < re.length; k++) total += re[k] * re[k - lag] + im[k] * im[k - lag];
  return total;
}

/** Of the five values from k on. */
export const fourthDifference = (v: Float64Array, k: number): number =>
  v[k] - 4 * v[k + 1] + 6 * v[k + 2] - 4 * v[k + 3] + v[k + 4];

/** Enough to give the noise to a few per cent. */
const MOST_DIFFERENCES = 512;

/** The rms of white noise, from the median of the fourth differences, which anything smooth hardly enters. */
export function roughness(traces: readonly ComplexVector[]): number {
  const sizes = (v: Float64Array): Float64Array => {
    const stride = Math.ceil(v.length / MOST_DIFFERENCES);
    const own = new Float64Array(Math.max(0, Math.ceil((v.length - 4) / stride)));
    for (let k = 0; k < own.length; k++) own[k] = Math.abs(fourthDifference(v, k * stride));
    return own;
  };
  const medians = traces.flatMap(({ re, im }) => [median(sizes(re)), median(sizes(im))]);
  return Math.sqrt((2 * sumOfSquares(medians)) / medians.length / 70) / 0.6745;
}

/** The share of `power` that lies in spikes. */
function spikeShare(traces: readonly ComplexVector[], power: number, count: number): number {
  const least = (SPIKE.power * power) / count;
  let total = 0;
  for (const { re, im } of traces) {
    const powerAt = (k: number): number => re[k] * re[k] + im[k] * im[k];
    for (let k = 1; k < re.length - 1; k++) {
      const own = powerAt(k);
      if (own > least && Math.max(powerAt(k - 1), powerAt(k + 1)) > SPIKE.skirt * own) total += own;
    }
  }
  return total / power;
}

export function analyseResidual(traces: readonly ComplexVector[]): Residual {
  const points = traces[0].re.length;
  const count = points * traces.length;
  const power = covariance(traces, 0);
  const rms = Math.sqrt(power / count);
  const smooth = (covariance(traces, 1) + covariance(traces, 2)) / (2 * power);
  const near = Math.max(smooth > 3 / Math.sqrt(4 * count) ? smooth : 0, spikeShare(traces, power, count));
  if (!(near > 0)) return { rms, noise: rms, modelError: 0, freedoms: MODEL_ERROR_FREEDOMS };

  // The sum of the correlations up to their first zero, at lags that thin out so that the time stays linear.
  let correlationLength = 1;
  for (let lag = 1, step = 1; lag < points / 4; lag += step, step = Math.ceil(lag / 8)) {
    const correlation = covariance(traces, lag) / power;
    if (correlation <= 0) break;
    correlationLength += 2 * step * correlation;
  }
  const freedoms = Math.min(MODEL_ERROR_FREEDOMS, (2 * count * near) / Math.max(1, correlationLength - 1));
  return { rms, noise: Math.min(rms, roughness(traces)), modelError: rms * Math.sqrt(near), freedoms };
}

/** Below this, a residual is the rounding of the file's digits. */
export const LEAST_RMS = 1e-6;

export function isNoiseOnly({ rms, modelError }: Residual): boolean {
  return modelError === 0 || rms < 10 * LEAST_RMS;
}
