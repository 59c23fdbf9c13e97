/** Which parasitics a fit does without. */
import type { Design } from '../filter/design.js';
import { PARASITICS } from '../filter/parasitics.js';
import type { Estimate } from './estimate.js';
import { Evidence } from './evidence.js';
import type { FitData } from './fit-data.js';
import type { Fit, Refiner } from './refine.js';
import { effectiveVariance } from './residual.js';
import { priorCostOf, type Solution } from './solution.js';
import { TRUST } from './thresholds.js';

/** A lower residual is not a better matrix. A narrow filter that the bare matrix describes this well needs no parasitics. */
export function isHarmless({ residual }: Fit, { bandwidthHz, centerHz }: Design): boolean {
  return bandwidthHz < TRUST.wideFraction * centerHz && residual.modelError < TRUST.harmlessModelError;
}

/** Even a harmless error can carry a bare fit far along a valley. It then lies farther from the design than one with parasitics. */
export function isCarriedOff(bare: Estimate, other: Estimate, design: Design): boolean {
  return priorCostOf(bare, design) > priorCostOf(other, design) + TRUST.implausibleNats;
}

/** The solutions without the parasitics that the likeliest does not pay for. They keep their ranks. */
export function pruned(refiner: Refiner, solutions: readonly Solution[], data: FitData): Solution[] {
  const { design, posterior } = refiner;
  const [first] = solutions;
  if (!posterior.known && first.residual.rms > TRUST.explainedNoises * first.residual.noise) {
    const bare = (solution: Solution): Solution => ({
      ...refiner.finish(posterior.withOnly(solution, []), data),
      cost: solution.cost,
    });
    const plain = isHarmless(first, design) && bare(first);
    if (plain && isHarmless(plain, design) && !isCarriedOff(plain, first, design))
      return [plain, ...solutions.slice(1).map(bare)];
  }
  const paid = new Evidence(posterior, first, data, effectiveVariance(first.residual)).paidFor();
  const kept = PARASITICS.filter((name) => paid.includes(name) || posterior.known?.parasitics[name]);
  if (kept.length === PARASITICS.length) return [...solutions];
  return solutions.map((solution) => {
    const fit = refiner.finish(posterior.withOnly(solution, kept), data, solution.residual);
    const isAsGood = fit.residual.rms < TRUST.explainedNoises * solution.residual.rms;
    return isAsGood ? { ...fit, cost: solution.cost } : solution;
  });
}
