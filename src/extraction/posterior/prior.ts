import type { NormalEquations } from '../../numeric/least-squares.js';

/** A belief that x[index] − x[relativeTo] is near `centre`. */
export interface Prior {
  readonly index: number;
  readonly relativeTo?: number;
  readonly centre: number;
  readonly sigma: number;
}

export const offsetFrom = ({ index, relativeTo, centre }: Prior, x: ArrayLike<number>): number =>
  x[index] - centre - (relativeTo === undefined ? 0 : x[relativeTo]);

export function chiSquare(priors: readonly Prior[], x: ArrayLike<number>): number {
  let total = 0;
  for (const prior of priors) total += (offsetFrom(prior, x) / prior.sigma) ** 2;
  return total;
}

/** Adds the priors' gradient and curvature to the data's, in place. */
export function addPriors({ gradient, hessian }: NormalEquations, priors: readonly Prior[], x: Float64Array): void {
  const n = x.length;
  for (const prior of priors) {
    const { index, relativeTo } = prior;
    const weight = 1 / (prior.sigma * prior.sigma);
    gradient[index] += weight * offsetFrom(prior, x);
    hessian[index * n + index] += weight;
    if (relativeTo === undefined) continue;
    gradient[relativeTo] -= weight * offsetFrom(prior, x);
    hessian[relativeTo * n + relativeTo] += weight;
    hessian[index * n + relativeTo] -= weight;
  }
}
