/**
 * What goes from one sweep of a unit to the next: its solutions, each with a weight, a mean and a spread.
 *
 * A model error comes back in every sweep, so sweeps are no independent measurements, and none makes the next more certain.
 * What the belief gives is a start, and parasitics that hold still, so that two fits differ only by what was changed.
 */
import {
  HARDWARE_PARASITICS,
  onlyParasitics,
  parasiticsIn,
  type Parasitic,
  type Parasitics,
} from '../circuit/parasitics.js';
import { minBy } from '../numeric/arrays.js';
import { RARE_PARASITICS } from './effects/effect.js';
import { holding } from './held-hardware.js';
import type { Estimate, Fit } from './posterior/estimate.js';
import { Evidence } from './posterior/evidence.js';
import { Likelihood } from './posterior/likelihood.js';
import type { KnownParasitics } from './posterior/model.js';
import type { Posterior } from './posterior/posterior.js';
import { implausibilityOf } from './posterior/workmanship.js';
import { isHarmless } from './search/conviction.js';
import type { SearchResult } from './search/search.js';
import { bestOf, excessCost, type Solution } from './search/solutions.js';
import { TRUST } from './trust/thresholds.js';
import { minimaBeside, excursionsFrom, reachOf } from './trust/reach.js';
import { lenientAbout, sigmaOf } from './trust/uncertainty.js';

/** A solution may lose this much of its fit to the sweep, to do without some parasitics or to keep to the known ones. */
const MOST_LOSS = 40;

export interface Belief {
  /** The chosen one first. */
  readonly solutions: readonly Solution[];
  /** On the points that they were fitted to. */
  readonly posterior: Posterior;
  /** The chosen solution as the last search left it. Every later fit is held against this, so nothing can creep. */
  readonly searched: Fit;
  /** The least sigma that the last search has shown for each entry. */
  readonly reach: readonly number[];
  /** The chosen solution where its covariance was last worked out. */
  readonly anchor: { readonly fit: Fit; readonly posterior: Posterior };
}

/**
 * The belief after a search. The solutions keep the parasitics that the chosen one pays for, near to those that are `known` if
 * the sweep allows. Its sigma is that of this sweep alone, and covers how far that has moved it. A junction stays as it was in the `earlier` entries.
 * `last` are all the parasitics of the unit's last fit.
 */
export function believed(
  solutions: readonly Solution[],
  found: SearchResult,
  known: KnownParasitics | null,
  earlier?: readonly number[],
  last?: Parasitics,
): Belief {
  const { posterior } = found;
  const { model } = posterior;
  const [chosen] = solutions;
  if (chosen.residual.modelError > TRUST.mostModelError)
    return { solutions, posterior, searched: chosen, reach: chosen.sigma, anchor: { fit: chosen, posterior } };
  const own = parasiticsIn(chosen.parasitics);
  const kept = parasiticsIn({
    ...onlyParasitics(model.design.asDrawn?.parasitics ?? {}, HARDWARE_PARASITICS),
    ...known?.parasitics,
    ...(model.design.guideCutoffHz && { guide: [] }),
    ...(model.options.hasFarEnd && { mismatch: [] }),
  });
  const staysBare = own.length > 0 && kept.length === 0 && isBareEnough(chosen, posterior);
  const paid = own.length > 0 && !staysBare ? Evidence.of(posterior, chosen).paidFor(own, kept) : [];
  const reported = solutions.map((solution, k): Solution => {
    const names = k === 0 || paid.length === 0 ? paid : own;
    const starts = k === 0 ? [Evidence.of(posterior, chosen).meanWith(names)] : [];
    const held = holding(model.design, earlier ?? solution.values);
    const near = posterior.with({ known, held });
    return (
      (k === 0 && paid.length > 0 && carried(solution, near, last)) ||
      refitted(solution, names, starts, near, staysBare ? Infinity : MOST_LOSS)
    );
  });
  const isIdeal = paid.length === 0 && Evidence.of(posterior, reported[0]).isIdeal;
  const [{ values }, lenient] = [reported[0], lenientAbout(chosen, posterior)];
  const excursions = chosen.parasitics.strays && !staysBare && !isIdeal ? excursionsFrom(lenient, chosen) : [];
  const reach = reachOf(lenient, chosen, isIdeal ? [] : [...minimaBeside(solutions, found), ...excursions], values);
  const sigma = sigmaOf(posterior, isIdeal ? reported[0] : chosen, values).map((size, k) => Math.max(size, reach[k]));
  const fit = { ...reported[0], sigma, heldSigma: isIdeal ? sigma : reported[0].heldSigma };
  return { solutions: reported.with(0, fit), posterior, searched: fit, reach, anchor: { fit, posterior } };
}

/**
 * A sweep as clean as a solver's outweighs any prior, and its last digits then put each fit at another place in the valleys of the
 * strays and of the ports' reflections. That would pass for a move. So this keeps to the known place, if it leaves no more than parasitics can hide. Else it gives null.
 */
function carried(solution: Solution, posterior: Posterior, last?: Parasitics): Solution | null {
  const { known, data } = posterior;
  if (!known?.parasitics.strays || solution.residual.rms > TRUST.hiddenModelError) return null;
  const start = { ...solution, parasitics: last ?? { ...solution.parasitics, ...known.parasitics } };
  const lenient = posterior.with({ likelihood: Likelihood.of(solution.residual, TRUST.hiddenModelError) });
  const near = lenient.descend(start, { free: [] }).estimate;
  const fit = posterior.fit(lenient.descend(near, { free: parasiticsIn(known.parasitics) }).estimate, []);
  const loss = excessCost({ ...fit, priorCost: solution.priorCost }, solution, data, TRUST.hiddenModelError);
  const { parasiticCost } = posterior.with({ known: null }).priorAt(fit);
  return loss < MOST_LOSS ? { ...fit, parasiticCost, nats: solution.nats } : null;
}

/** With just these parasitics: near the posterior's known ones, or else anywhere, or else as it was. */
function refitted(
  solution: Solution,
  names: readonly Parasitic[],
  others: readonly Estimate[],
  posterior: Posterior,
  mostLoss: number,
): Solution {
  const { model, data, known } = posterior;
  if (!known && posterior.held.length === 0 && names.length === parasiticsIn(solution.parasitics).length)
    return solution;
  const start = minBy([model.withOnly(solution, names), ...others], (each) => posterior.rms(each));
  const fits = [posterior.fit(start, names, solution.residual)];
  // The search may have ended in another minimum than the known one, as with another tap. No descent leads from one to the other.
  if (known && fits[0].parasiticCost > TRUST.mostParasiticCost) {
    const asKnown = model.withOnly({ ...start, parasitics: { ...start.parasitics, ...known.parasitics } }, names);
    fits.push(posterior.fit(posterior.descend(asKnown, { free: [] }).estimate, names, solution.residual));
  }
  const fit = bestOf(fits, data);
  // The parasitics that stay must not swell to stand in for those that go.
  const swelling = posterior.with({ known: null }).priorAt(fit).parasiticCost - solution.parasiticCost;
  if (excessCost({ ...fit, priorCost: solution.priorCost + Math.max(0, swelling) }, solution, data) < mostLoss)
    return { ...fit, parasiticCost: solution.parasiticCost + swelling, nats: solution.nats };
  return known ? refitted(solution, names, others, posterior.with({ known: null }), mostLoss) : solution;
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
