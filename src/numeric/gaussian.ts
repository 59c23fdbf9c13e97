/** A quadratic cost, read as −2 log of a Gaussian, with some of its variables held or integrated out. */
import { range } from './arrays.js';
import { cholesky, choleskySolve, logDeterminant } from './cholesky.js';
import type { NormalEquations } from './least-squares.js';
import { scratch } from './scratch.js';

export type Quadratic = Omit<NormalEquations, 'cost'>;

export interface Gaussian {
  /** By how much the cost falls from the origin to the mean. */
  readonly gain: number;
  /** −2 log of its integral, but for a constant for each variable. */
  readonly cost: number;
  /** Of the variables that are free. */
  readonly mean: Float64Array;
  /** Cholesky's factor of the inverse of their covariance. */
  readonly factor: Float64Array;
}

/** `held` has the value of each variable that is not free, and null for the others. Null if some direction is wholly open. */
export function conditioned({ gradient, hessian }: Quadratic, held: readonly (number | null)[]): Gaussian | null {
  const size = gradient.length;
  const free = range(0, size).filter((k) => held[k] === null);
  const moved = range(0, size).filter((k) => held[k]);
  const pull = (k: number): number => {
    let total = 0;
    for (const m of moved) total += held[m]! * hessian[Math.max(k, m) * size + Math.min(k, m)];
    return total;
  };
  const count = free.length;
  const [own, slope] = [scratch(count * count), new Float64Array(count)];
  for (let i = 0; i < count; i++) {
    slope[i] = -gradient[free[i]] - pull(free[i]);
    for (let j = 0; j <= i; j++) own[i * count + j] = hessian[free[i] * size + free[j]];
  }
  const factor = cholesky(own, count, own);
  if (!factor) return null;
  const mean = choleskySolve(factor, slope);
  let gain = 0;
  for (let i = 0; i < count; i++) gain += mean[i] * slope[i];
  for (const m of moved) gain -= held[m]! * (2 * gradient[m] + pull(m));
  return { gain, cost: logDeterminant(factor, count) - gain, mean, factor };
}

/** The cost in the variables from `first` on, once those before them are integrated out. `whole` has all of them free. */
export function marginal({ factor, mean }: Gaussian, first: number): Quadratic {
  const [size, count] = [mean.length, mean.length - first];
  const [hessian, gradient] = [scratch(count * count), new Float64Array(count)];
  for (let i = 0; i < count; i++) {
    for (let j = 0; j <= i; j++) {
      let total = 0;
      for (let k = first; k <= first + j; k++) total += factor[(first + i) * size + k] * factor[(first + j) * size + k];
      hessian[i * count + j] = total;
      gradient[i] -= total * mean[first + j];
      if (j < i) gradient[j] -= total * mean[first + i];
    }
  }
  return { gradient, hessian };
}
