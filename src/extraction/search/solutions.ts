/** Which fits are as good as the best, and which of them is the most likely. */
import { hungResonators } from '../../circuit/wiring.js';
import type { Design } from '../../design/design.js';
import { minBy, sortedBy } from '../../numeric/arrays.js';
import { sizeOf, type FitData } from '../fit-data.js';
import type { Fit } from '../posterior/estimate.js';
import { Likelihood } from '../posterior/likelihood.js';
import { isNoiseOnly } from '../posterior/residual.js';
import { implausibilityOf } from '../posterior/workmanship.js';
import { TRUST } from '../trust/thresholds.js';

/** A fit that may be the hardware. */
export interface Solution extends Fit {
  /** −log of its weight against the others. */
  readonly nats: number;
}

/** By how much the posterior's cost is higher at `fit` than at `best`, the designed entries' prior aside. */
export function excessCost(fit: Fit, best: Fit, data: FitData, leastModelError = 0): number {
  // Large parasitics can be bent to take up a small model error. That must not count in their favour.
  const isLarge = Math.max(fit.parasiticCost, best.parasiticCost) > TRUST.mostParasiticCost;
  const [likelihood, count] = [
    Likelihood.of(best.residual, isLarge ? TRUST.leastModelError : leastModelError),
    sizeOf(data),
  ];
  const costOf = ({ residual, priorCost }: Fit): number =>
    likelihood.cost(residual.rms ** 2 * count, count) + priorCost;
  return costOf(fit) - costOf(best);
}

export function bestOf(fits: readonly Fit[], data: FitData): Fit {
  const closest = minBy(fits, ({ residual }) => residual.rms);
  return minBy(fits, (fit) => excessCost(fit, closest, data));
}

/**
 * Keeps the fits that are as good as the best, once each, the most likely first. One that loses by less than a small
 * model error could hide is kept too, but never comes first.
 */
export function solutionsAmong(fits: readonly Fit[], data: FitData, design: Design): Solution[] {
  const best = bestOf(fits, data);
  const implausibilities = fits.map((fit) => implausibilityOf(fit, design, best.sigma));
  const equalAt = (leastModelError: number): Solution[] => {
    const excesses = fits.map((fit) => excessCost(fit, best, data, leastModelError));
    const weighed = fits.map((fit, k) => ({ ...fit, nats: excesses[k] / 2 + implausibilities[k] }));
    const least = Math.min(...weighed.map(({ nats }) => nats));
    const equal = weighed.filter(({ nats }, k) => Math.min(excesses[k], 2 * (nats - least)) < TRUST.equalCost);
    return sortedBy(equal, ({ nats }) => nats);
  };
  // Zeros in the wrong order can take up a little of a model error, which must not count for them.
  const equal = equalAt(hungResonators(design).length > 1 ? TRUST.leastModelError : 0);
  const close = (isNoiseOnly(best.residual) ? [] : equalAt(TRUST.leastModelError)).map((fit) => ({
    ...fit,
    nats: Math.max(fit.nats, equal[0].nats),
  }));
  const distinct = [...equal, ...close].filter(
    (fit, k, all) => !all.slice(0, k).some((other) => isSameSolution(fit, other)),
  );
  return sortedBy(distinct, ({ nats }) => nats);
}

/** Whether entry k differs between two fits by more than their uncertainty. */
export function differsAt(a: Fit, b: Fit, k: number): boolean {
  return Math.abs(a.values[k] - b.values[k]) > 2 * Math.min(a.sigma[k], b.sigma[k]) + TRUST.leastDifference;
}

export function isSameSolution(a: Fit, b: Fit): boolean {
  return !a.values.some((_, k) => differsAt(a, b, k));
}
