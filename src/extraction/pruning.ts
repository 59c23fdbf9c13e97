/** Which parasitics a fit does without. */
import type { Design } from '../filter/design.js';
import { PARASITICS } from '../filter/parasitics.js';
import { largest } from '../numeric/arrays.js';
import { Evidence } from './evidence.js';
import type { FitData } from './fit-data.js';
import type { Fit, Refiner } from './refine.js';
import { effectiveVariance } from './residual.js';
import type { Solution } from './solution.js';
import { TRUST } from './thresholds.js';

/**
 * A lower residual is not a better matrix. A narrow filter that the bare matrix describes well enough gets parasitics
 * only if they explain all that is left. But a small error can carry a loose fit far along its valley, so that is no
 * longer harmless if a free model, which leaves `floor`, shows that it can be explained.
 */
export function isHarmless({ residual, heldSigma }: Fit, { bandwidthHz, centerHz }: Design, floor: number): boolean {
  if (largest(heldSigma) > TRUST.looseSigma && floor < TRUST.explicableNoises * residual.noise) return false;
  return bandwidthHz < TRUST.wideFraction * centerHz && residual.modelError < TRUST.harmlessModelError;
}

/** The solutions without the parasitics that the likeliest does not pay for. They keep their ranks. */
export function pruned(refiner: Refiner, solutions: readonly Solution[], data: FitData, floor: number): Solution[] {
  const { design, posterior } = refiner;
  const [first] = solutions;
  if (!posterior.known && first.residual.rms > TRUST.explainedNoises * first.residual.noise) {
    const bare = (solution: Solution): Solution => ({
      ...refiner.finish(posterior.withOnly(solution, []), data),
      cost: solution.cost,
    });
    const plain = isHarmless(first, design, floor) && bare(first);
    if (plain && isHarmless(plain, design, floor)) return [plain, ...solutions.slice(1).map(bare)];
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
