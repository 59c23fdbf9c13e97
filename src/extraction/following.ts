/** Carries a belief to the next sweep without a search, for as long as that sweep agrees with what the last search found. */
import { PARASITICS, parasiticsIn } from '../circuit/parasitics.js';
import { largest, sum } from '../numeric/arrays.js';
import { choleskySolve } from '../numeric/cholesky.js';
import type { Belief } from './belief.js';
import { USUAL_PARASITICS } from './effects/effect.js';
import { coarsePoints, evenly, sizeOf, type FitData } from './fit-data.js';
import { holding } from './held-hardware.js';
import { distance, type Fit } from './posterior/estimate.js';
import { Evidence } from './posterior/evidence.js';
import { Likelihood } from './posterior/likelihood.js';
import type { Posterior } from './posterior/posterior.js';
import { offsetFrom } from './posterior/prior.js';
import { isNoiseOnly, LEAST_RMS } from './posterior/residual.js';
import { solutionsAmong } from './search/solutions.js';
import { TRUST } from './trust/thresholds.js';
import { sigmaOf } from './trust/uncertainty.js';

/** A step from one sweep to the next that is larger than this may have crossed over to another solution. */
const LONGEST_STEP = 0.12;
export const MOST_FOLLOWED = 8;
/** A residual that has grown by this factor since the last search calls for another. */
const MOST_GROWTH = 1.3;
/** Whether a poor fit is trusted depends on what a search makes of it, so it may grow less. */
const POOR_GROWTH = 1.1;
/** Parasitics have drifted if they would gain more by being free than noise can give them, by this many of its standard deviations. */
const DRIFT_SIGMAS = 4;

/** Model error under this share of the noise comes and goes by chance. */
const SHOWN_SHARE = 0.4;
/** A few steps on a few points bring the last fit near the new one. */
const CATCHING_UP = { free: [], steps: 12, tolerance: 10 };
/** One step will do for a change that is smaller than this. */
const LINEAR_RMS = 0.02;

/** The belief after the next sweep, with the parasitics held. Null if that sweep needs a search. */
export function followed(belief: Belief, whole: FitData): Belief | null {
  const { searched, anchor } = belief;
  const { model } = belief.posterior;
  const data = evenly(whole, belief.posterior.data.omega.length);
  const posterior = belief.posterior.with({ data, likelihood: Likelihood.of(searched.residual) });
  const coarse = posterior.with({ data: coarsePoints(data, model.design) });
  const olds = belief.solutions.slice(0, MOST_FOLLOWED);
  const fits: Fit[] = [];
  for (const old of olds) {
    const [startRms, held] = [coarse.rms(old), holding(model.design, old.values)];
    const course = { ...CATCHING_UP, startRms, steps: startRms < LINEAR_RMS ? 1 : CATCHING_UP.steps };
    const near = startRms < 2 * old.residual.rms ? old : coarse.with({ held }).descend(old, course).estimate;
    if (!(distance(near, old) < LONGEST_STEP)) return null;
    const fit = posterior.with({ held }).fit(near, [], old.residual);
    if (fits.length === 0 && hasWorsened(fit, searched)) return null;
    fits.push(withOpenSigma(fit, old));
  }
  if (solutionsAmong(fits, data, model.design).length < olds.length) return null;
  const solutions = fits.map((fit, k) => ({ ...fit, nats: olds[k].nats }));
  const [chosen] = solutions;

  const count = model.problem(USUAL_PARASITICS).size - model.problem([]).size;
  const before = Evidence.of(anchor.posterior, anchor.fit);
  // What the search itself left to gain is no drift. In a bare fit that left only noise, it was chance.
  const wasIdeal = parasiticsIn(searched.parasitics).length === 0 && isNoiseOnly(searched.residual);
  const mostGain =
    (wasIdeal ? 0 : (before.gaussian(PARASITICS)?.gain ?? 0)) + count + DRIFT_SIGMAS * Math.sqrt(2 * count);
  if (distance(chosen, anchor.fit) < LONGEST_STEP && gainBy(before, chosen, posterior) < mostGain)
    return { ...belief, solutions, posterior };
  // The covariance changes with the filter, so the anchor's may be out of date.
  if (!((Evidence.of(posterior, chosen).gaussian(PARASITICS)?.gain ?? Infinity) < mostGain)) return null;
  const fit = { ...chosen, sigma: sigmaOf(posterior, chosen).map((size, k) => Math.max(size, belief.reach[k])) };
  return { ...belief, solutions: solutions.with(0, fit), posterior, anchor: { fit, posterior } };
}

function hasWorsened({ residual, heldSigma }: Fit, searched: Fit): boolean {
  const { rms, modelError } = searched.residual;
  const growth = residual.modelError > TRUST.usualModelError ? POOR_GROWTH : MOST_GROWTH;
  return (
    !(residual.rms < growth * rms + LEAST_RMS) ||
    residual.modelError > MOST_GROWTH * modelError + SHOWN_SHARE * residual.noise ||
    largest(heldSigma) > 2 * MOST_GROWTH * largest(searched.heldSigma)
  );
}

/** A fit with its parasitics held, with what those left open in an earlier one. */
function withOpenSigma(fit: Fit, old: Fit): Fit {
  const open = old.sigma.map((size, k) => Math.sqrt(Math.max(0, size ** 2 - old.heldSigma[k] ** 2)));
  return { ...fit, sigma: fit.heldSigma.map((size, k) => Math.hypot(size, open[k])) };
}

/** Rao's score test: what a fit would gain with every parasitic free, by its own gradient and an earlier covariance. */
function gainBy(before: Evidence, fit: Fit, posterior: Posterior): number {
  const { model, data, likelihood } = posterior;
  const factor = before.gaussian(PARASITICS)?.factor;
  if (!factor) return Infinity;
  const problem = model.problem(PARASITICS);
  const estimate = model.withOnly(fit, PARASITICS);
  const variance = likelihood.variance(fit.residual.rms ** 2 * sizeOf(data), sizeOf(data));
  // The fit is at the bottom for all that was free in it.
  const first = model.problem([]).size;
  const gradient = problem.gradient(estimate, data, first).map((slope) => slope / variance);
  const x = problem.pack(estimate);
  for (const prior of posterior.priorAt(estimate, problem, x).priors)
    if (prior.index >= first) gradient[prior.index] += offsetFrom(prior, x) / prior.sigma ** 2;
  return sum(choleskySolve(factor, gradient).map((step, k) => step * gradient[k]));
}
