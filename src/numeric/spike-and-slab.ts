/** The evidence for a Gaussian observation whose prior has a few causes that may or may not be present. */
import { cholesky, choleskyInverse, logDeterminant } from './cholesky.js';

/** A sparse direction: indices with their weights. */
export type Direction = readonly (readonly [index: number, weight: number])[];

export interface Cause {
  readonly direction: Direction;
  readonly chance: number;
  /** The standard deviations that its size may have, all equally likely. */
  readonly sigmas: readonly number[];
  /** The chance that its size is positive. Without it, a half. */
  readonly positive?: number;
  /** Independent scatter that comes with it: indices with their standard deviations. */
  readonly scatter?: Direction;
}

/** A Gaussian density at one point, whose covariance can be widened along a direction. */
class Density {
  log: number;
  readonly #precision: Float64Array;
  /** The precision times the point. */
  readonly #pull: Float64Array;

  constructor(point: Float64Array, factor: Float64Array) {
    const n = point.length;
    const precision = (this.#precision = choleskyInverse(factor, n));
    this.#pull = point.map((_, i) => point.reduce((all, value, j) => all + value * precision[i * n + j], 0));
    this.log = -(point.reduce((all, value, i) => all + value * this.#pull[i], 0) + logDeterminant(factor, n)) / 2;
  }

  /** What widening would add to the logarithm, and the sign of the point along the direction. */
  trial(direction: Direction, sigma: number): { gain: number; pull: number; stiffness: number } {
    const n = this.#pull.length;
    let [pull, stiffness] = [0, sigma ** -2];
    for (const [i, a] of direction) {
      pull += a * this.#pull[i];
      for (const [j, b] of direction) stiffness += a * b * this.#precision[i * n + j];
    }
    return { gain: (pull ** 2 / stiffness - Math.log(stiffness * sigma ** 2)) / 2, pull, stiffness };
  }

  widen(direction: Direction, sigma: number): void {
    if (!(sigma > 0)) return;
    const [n, precision] = [this.#pull.length, this.#precision];
    const { gain, pull, stiffness } = this.trial(direction, sigma);
    const along = new Float64Array(n);
    for (const [j, weight] of direction) for (let i = 0; i < n; i++) along[i] += weight * precision[j * n + i];
    for (let i = 0; i < n; i++) {
      const share = along[i] / stiffness;
      this.#pull[i] -= share * pull;
      for (let j = 0; j < n; j++) precision[i * n + j] -= share * along[j];
    }
    this.log += gain;
  }
}

export function logSum(logs: readonly number[]): number {
  const most = Math.max(...logs);
  return Number.isFinite(most) ? most + Math.log(logs.reduce((all, log) => all + Math.exp(log - most), 0)) : most;
}

/**
 * The logarithm of the density at `point`, but for a constant. The causes that it calls for are taken in, the likeliest
 * first, and each of the rest counts by its own odds. `variances` add to the diagonal of `covariance`.
 */
export function logEvidence(
  point: Float64Array,
  covariance: Float64Array,
  variances: readonly number[],
  causes: readonly Cause[],
): number {
  const n = point.length;
  const whole = covariance.slice();
  variances.forEach((variance, i) => (whole[i * n + i] += variance));
  const factor = cholesky(whole, n);
  if (!factor) return -Infinity;
  const density = new Density(point, factor);
  const left = new Set(causes);
  let prior = causes.reduce((all, { chance }) => all + Math.log(1 - chance), 0);
  for (;;) {
    const trials = [...left].map((cause) => {
      const { direction, chance, sigmas, positive = 0.5 } = cause;
      const each = sigmas.map((sigma) => density.trial(direction, sigma));
      const best = each.reduce((most, own, k) => (own.gain > each[most].gain ? k : most), 0);
      const way = 2 * (each[best].pull > 0 ? positive : 1 - positive);
      const odds = Math.log((way * chance) / (1 - chance) / sigmas.length) + logSum(each.map(({ gain }) => gain));
      return { cause, odds, sigma: sigmas[best], gain: each[best].gain };
    });
    const best = trials.reduce((most, own) => (own.odds > most.odds ? own : most), trials[0]);
    if (!(best?.odds > 0))
      return trials.reduce((all, { odds }) => all + Math.log1p(Math.exp(odds)), density.log + prior);
    left.delete(best.cause);
    prior += best.odds - best.gain;
    density.widen(best.cause.direction, best.sigma);
    for (const [index, sigma] of best.cause.scatter ?? []) density.widen([[index, 1]], sigma);
  }
}
