/**
 * What goes from one sweep of a unit to the next: its solutions, each with a weight, a mean and a spread.
 *
 * A model error comes back in every sweep, so sweeps are no independent measurements, and none makes the next more certain.
 * What the belief gives is a start, and parasitics that hold still, so that two fits differ only by what was changed.
 */
import { HARDWARE_PARASITICS, onlyParasitics, parasiticsIn, PARASITICS } from '../circuit/parasitics.js';
import { largest, minBy, sum } from '../numeric/arrays.js';
import { choleskySolve } from '../numeric/cholesky.js';
import { RARE_PARASITICS, USUAL_PARASITICS } from './effects/effect.js';
import { coarsePoints, evenly, sizeOf, type FitData } from './fit-data.js';
import { distance, type Fit } from './posterior/estimate.js';
import { Evidence } from './posterior/evidence.js';
import { Likelihood } from './posterior/likelihood.js';
import type { KnownParasitics } from './posterior/model.js';
import type { Posterior } from './posterior/posterior.js';
import { offsetFrom } from './posterior/prior.js';
import { LEAST_RMS } from './posterior/residual.js';
import { implausibilityOf } from './posterior/workmanship.js';
import { isHarmless } from './search/conviction.js';
import { excessCost, solutionsAmong, type Solution } from './search/solutions.js';
import { TRUST } from './trust/thresholds.js';
import { sigmaOf, spreadOf } from './trust/uncertainty.js';

/** A step from one sweep to the next that is larger than this may have crossed over to another solution. */
const LONGEST_STEP = 0.12;
export const MOST_FOLLOWED = 8;
/** A residual that has grown by this factor since the last search calls for another. */
const MOST_GROWTH = 1.3;
const POOR_GROWTH = 1.1;
/** So do parasitics that would gain more by being free than noise can give them, by this many of its standard deviations. */
const DRIFT_SIGMAS = 4;

/** Model error under this share of the noise comes and goes by chance. */
const SHOWN_SHARE = 0.4;
/** A solution may lose this much of its fit to the sweep, to do without some parasitics or to keep to the known ones. */
const MOST_LOSS = 40;

export interface Belief {
  /** The chosen one first. */
  readonly solutions: readonly Solution[];
  /** On the points that they were fitted to. */
  readonly posterior: Posterior;
  /** The chosen solution as the last search left it. Every later fit is held against this, so nothing can creep. */
  readonly searched: Fit;
  /** The chosen solution where its covariance was last worked out. */
  readonly anchor: { readonly fit: Fit; readonly posterior: Posterior };
}

/**
 * The belief after a search. The solutions keep the parasitics that the chosen one pays for, near to those that are `known` if
 * the sweep allows. Its sigma is that of this sweep alone, and covers how far that has moved it.
 */
export function believed(solutions: readonly Solution[], posterior: Posterior, known: KnownParasitics | null): Belief {
  const { model, data } = posterior;
  const [chosen] = solutions;
  if (chosen.residual.modelError > TRUST.mostModelError)
    return { solutions, posterior, searched: chosen, anchor: { fit: chosen, posterior } };
  const own = parasiticsIn(chosen.parasitics);
  const kept = parasiticsIn({
    ...onlyParasitics(model.design.asDrawn?.parasitics ?? {}, HARDWARE_PARASITICS),
    ...known?.parasitics,
  });
  const staysBare = own.length > 0 && kept.length === 0 && isBareEnough(chosen, posterior);
  const paid = own.length > 0 && !staysBare ? Evidence.of(posterior, chosen).paidFor(own, kept) : [];
  const reported = solutions.map((solution, k): Solution => {
    const names = k === 0 || paid.length === 0 ? paid : own;
    for (const near of known ? [known, null] : names.length < own.length ? [null] : []) {
      const starts = [
        model.withOnly(solution, names),
        ...(k === 0 ? [Evidence.of(posterior, chosen).meanWith(names)] : []),
      ];
      const fit = posterior.with({ known: near }).fit(
        minBy(starts, (start) => posterior.rms(start)),
        names,
        solution.residual,
      );
      if (staysBare || excessCost({ ...fit, priorCost: solution.priorCost }, solution, data) < MOST_LOSS)
        return { ...fit, nats: solution.nats };
    }
    return solution;
  });
  const isIdeal = paid.length === 0 && Evidence.of(posterior, reported[0]).isIdeal;
  const spread = spreadOf(solutions, model.design);
  const sigma = sigmaOf(posterior, isIdeal ? reported[0] : chosen).map((size, k) =>
    isIdeal ? size : Math.hypot(size, reported[0].values[k] - chosen.values[k], spread[k]),
  );
  const fit = { ...reported[0], sigma, heldSigma: isIdeal ? sigma : reported[0].heldSigma };
  return { solutions: reported.with(0, fit), posterior, searched: fit, anchor: { fit, posterior } };
}

/**
 * A lower residual is not a better matrix. Where the bare matrix leaves a harmless error and parasitics cannot explain all of
 * it, the bare one is reported. But even such an error can carry it far along a valley, away from the design.
 */
function isBareEnough(fit: Fit, posterior: Posterior): boolean {
  const { model } = posterior;
  const { rms, noise } = fit.residual;
  if (
    rms < TRUST.explainedNoises * noise ||
    !isHarmless(fit, model.design) ||
    RARE_PARASITICS.some((name) => fit.parasitics[name])
  )
    return false;
  const bare = posterior.fit(model.withOnly(fit, []));
  const [own, other] = [bare, fit].map((each) => implausibilityOf(each, model.design));
  return isHarmless(bare, model.design) && own < other + TRUST.implausibleNats;
}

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
    const near =
      coarse.rms(old) < 2 * old.residual.rms
        ? old
        : coarse.descend(old, { free: [], steps: 12, tolerance: 10 }).estimate;
    if (!(distance(near, old) < LONGEST_STEP)) return null;
    const fit = posterior.fit(near, [], old.residual);
    if (fits.length === 0 && hasWorsened(fit, searched)) return null;
    fits.push(withOpenSigma(fit, old));
  }
  if (solutionsAmong(fits, data, model.design).length < olds.length) return null;
  const solutions = fits.map((fit, k) => ({ ...fit, nats: olds[k].nats }));
  const [chosen] = solutions;

  const count = model.problem(USUAL_PARASITICS).size - model.problem([]).size;
  const before = Evidence.of(anchor.posterior, anchor.fit);
  const mostGain =
    (parasiticsIn(searched.parasitics).length > 0 || searched.residual.modelError > 0
      ? (before.gaussian(PARASITICS)?.gain ?? 0)
      : 0) +
    count +
    DRIFT_SIGMAS * Math.sqrt(2 * count);
  if (distance(chosen, anchor.fit) < LONGEST_STEP && gainBy(before, chosen, posterior) < mostGain)
    return { ...belief, solutions, posterior };
  // The covariance changes with the filter, so the anchor's may be out of date.
  if (!((Evidence.of(posterior, chosen).gaussian(PARASITICS)?.gain ?? Infinity) < mostGain)) return null;
  const fit = { ...chosen, sigma: sigmaOf(posterior, chosen) };
  return { solutions: solutions.with(0, fit), posterior, searched, anchor: { fit, posterior } };
}

function hasWorsened({ residual, heldSigma }: Fit, searched: Fit): boolean {
  const { rms, modelError } = searched.residual;
  // Whether a poor fit is trusted depends on what a search makes of it.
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
  const gradient = problem.gradient(estimate, data).map((slope) => slope / variance);
  const x = problem.pack(estimate);
  for (const prior of posterior.priorAt(estimate, problem, x).priors) {
    const pull = offsetFrom(prior, x) / prior.sigma ** 2;
    gradient[prior.index] += pull;
    if (prior.relativeTo !== undefined) gradient[prior.relativeTo] -= pull;
  }
  return sum(choleskySolve(factor, gradient).map((step, k) => step * gradient[k]));
}
