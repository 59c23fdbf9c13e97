/**
 * The least that a sigma can be, by the profile likelihood. About a Gaussian's mean, no point whose cost is higher by Δ lies more
 * than √Δ sigmas away in any entry. So every other point that suits the sweep shows how far the truth may be, whatever the
 * curvature at the fit says.
 */
import { parasiticsIn } from '../../circuit/parasitics.js';
import { minBy, sumOfSquares } from '../../numeric/arrays.js';
import { coarsePoints } from '../fit-data.js';
import type { Estimate, Fit } from '../posterior/estimate.js';
import type { Posterior } from '../posterior/posterior.js';
import { implausibilityOf } from '../posterior/workmanship.js';
import { arrangersFor } from '../rational/arranger.js';
import type { SearchResult } from '../search/search.js';

/** A point that is as good as the fit is taken to cost this much more, so that it lies within two sigmas and not at one. */
const LEAST_EXCESS = 4;
/** Five sigmas. A point that costs more than this says nothing of where the truth is. */
const MOST_EXCESS = 25;
/** An excursion need not reach its bottom, since any point counts. Most of its way is made on a few points. */
const EXCURSION = { coarseSteps: 10, steps: 2, tolerance: 2 };

/** For each entry, from the `reported` value. */
export function reachOf(
  posterior: Posterior,
  fit: Fit,
  points: readonly Estimate[],
  reported: readonly number[],
): number[] {
  const costOf = (point: Estimate): number =>
    posterior.cost(point) + 2 * implausibilityOf(point, posterior.model.design, fit.sigma);
  const own = costOf(fit);
  const plausible = points
    .map((point) => ({ values: point.values, excess: Math.max(0, costOf(point) - own) }))
    .filter(({ excess }) => excess < MOST_EXCESS);
  return reported.map((value, k) =>
    Math.max(
      0,
      ...plausible.map(({ values, excess }) => Math.abs(values[k] - value) / Math.sqrt(excess + LEAST_EXCESS)),
    ),
  );
}

/**
 * The minima of a search that the sigma of the first of these `solutions` answers for. Siblings are told of as such, and so
 * it leaves out those that lie nearer to one of them, or to a solution that has been ruled out. Where a topology has no siblings,
 * its solutions lie along one long valley, and all count.
 */
export function minimaBeside(solutions: readonly Fit[], found: SearchResult): Fit[] {
  const hasSiblings = arrangersFor(found.posterior.model.design).at(0)?.hasSiblings;
  const counted = hasSiblings ? solutions.slice(0, 1) : solutions;
  const nearestTo = (minimum: Fit): Fit =>
    minBy([...solutions, ...found.solutions], ({ values }) =>
      sumOfSquares(values.map((own, k) => own - minimum.values[k])),
    );
  return [...counted.slice(1), ...found.minima.filter((minimum) => counted.includes(nearestTo(minimum)))];
}

/** Where the fit comes to rest under each of its effects' excursions. */
export function excursionsFrom(posterior: Posterior, fit: Fit): Estimate[] {
  const { model, data } = posterior;
  const names = parasiticsIn(fit.parasitics);
  const coarse = posterior.with({ data: coarsePoints(data, model.design) });
  const excursions = model.problem(names).effects.flatMap((effect) => effect.excursions?.(fit) ?? []);
  return excursions.map(({ start, held, pull }) => {
    const course = { free: names.filter((name) => name !== held), extra: pull, tolerance: EXCURSION.tolerance };
    const near = coarse.descend(start, { ...course, steps: EXCURSION.coarseSteps }).estimate;
    return posterior.descend(near, { ...course, steps: EXCURSION.steps }).estimate;
  });
}
