/** Which fits are as good as the best, and which of them is the most likely. */
import { designedEntries, type Design } from '../filter/design.js';
import { minBy, sortedBy } from '../numeric/arrays.js';
import type { Estimate } from './estimate.js';
import { sizeOf, type FitData } from './fit-data.js';
import { priorCost } from './plausibility.js';
import type { Fit } from './refine.js';
import { effectiveVariance, isNoiseOnly, varianceAllowing } from './residual.js';
import { TRUST } from './thresholds.js';

/** A fit, and −log of its chance against the others. */
export interface Solution extends Fit {
  readonly cost: number;
}

export function priorCostOf({ values }: Pick<Estimate, 'values'>, design: Design, sigma?: readonly number[]): number {
  return priorCost(designedEntries(design), values, design.target, sigma);
}

/** How far off an estimate is from the sweep, and how large its parasitics are. */
interface Scored {
  readonly residual: { readonly rms: number };
  readonly parasiticCost: number;
}

/** By how much `fit` is the worse, with the size of its parasitics counted in. */
export function excessChiSquare(
  fit: Scored,
  best: Fit,
  data: FitData,
  variance = effectiveVariance(best.residual),
): number {
  const squares = (fit.residual.rms ** 2 - best.residual.rms ** 2) * sizeOf(data);
  return squares / variance + fit.parasiticCost - best.parasiticCost;
}

export function bestOf(fits: readonly Fit[], data: FitData): Fit {
  const closest = minBy(fits, ({ residual }) => residual.rms);
  return minBy(fits, (fit) => excessChiSquare(fit, closest, data));
}

/**
 * Keeps the fits that are as good as the best, once each, the most likely first. One that loses by less than a small
 * model error could hide is kept too, but never comes first.
 */
export function ranked(fits: readonly Fit[], data: FitData, design: Design): Solution[] {
  const best = bestOf(fits, data);
  const priorCosts = fits.map((fit) => priorCostOf(fit, design, best.sigma));
  const equalAt = (variance: number): Solution[] => {
    const scored = fits.map((fit, k) => {
      const excess = excessChiSquare(fit, best, data, variance);
      return { ...fit, excess, cost: excess / 2 + priorCosts[k] };
    });
    const sorted = sortedBy(scored, ({ cost }) => cost);
    return sorted.filter(
      ({ excess, cost }) => excess < TRUST.equalChiSquare || cost < sorted[0].cost + TRUST.equalChiSquare / 2,
    );
  };
  const equal = equalAt(effectiveVariance(best.residual));
  const lenient = varianceAllowing(TRUST.leastModelError, best.residual, sizeOf(data));
  const close = (isNoiseOnly(best.residual) ? [] : equalAt(lenient)).map((fit) => ({
    ...fit,
    cost: Math.max(fit.cost, equal[0].cost),
  }));
  const distinct = [...equal, ...close].filter(
    (fit, k, all) => !all.slice(0, k).some((other) => isSameSolution(fit, other)),
  );
  return sortedBy(distinct, ({ cost }) => cost);
}

/** Whether entry k differs between two fits by more than their uncertainty. */
export function differsAt(a: Fit, b: Fit, k: number): boolean {
  return Math.abs(a.values[k] - b.values[k]) > 2 * Math.min(a.sigma[k], b.sigma[k]) + TRUST.leastDifference;
}

function isSameSolution(a: Fit, b: Fit): boolean {
  return !a.values.some((_, k) => differsAt(a, b, k));
}
