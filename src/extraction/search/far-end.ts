/** The search for a filter that is seen from one port, with the other open or shorted. */
import type { CouplingMatrix } from '../../circuit/coupling-matrix.js';
import type { Design } from '../../design/design.js';
import { mean, range, sortedBy } from '../../numeric/arrays.js';
import { USUAL_PARASITICS } from '../effects/effect.js';
import { farEndOf, farEndRows, farEndStarts } from '../effects/far-end.js';
import { evenPoints, hasReflection, type FitData } from '../fit-data.js';
import type { Fit } from '../posterior/estimate.js';
import { Likelihood } from '../posterior/likelihood.js';
import { Model } from '../posterior/model.js';
import { Posterior } from '../posterior/posterior.js';
import { isNoiseOnly, roughness } from '../posterior/residual.js';
import { TRUST } from '../trust/thresholds.js';
import { Minima } from './minima.js';
import { aligned, startAt } from './restarts.js';
import type { SearchResult } from './search.js';

/** So many of each matrix's starts are drawn to the design and raced. */
const MOST_STARTS = 8;
/** With a load, the last coupling keeps this share of its target. */
const LEAST_LOADED = 0.6;
/** An open or a short may pull the last resonator so far off that it hardly shows. */
const MOST_LOADED_SIGMA = 0.1;
/** In δ, as a multiple of the others'. */
const MOST_LAST_LOSS = 3;

export const mayHaveFarEnd = (data: FitData, { nodes, order }: Design): boolean =>
  !nodes && order > 1 && data.traces.length === 1 && hasReflection(data, 0);

/** Whether a fit with a load leaves no doubt that there is one. */
export function isLoaded(fit: Fit | undefined, design: Design): boolean {
  if (!fit) return false;
  const { entries, order, target } = design;
  const loads = range(0, design.designed).filter((row) => entries[row][1] > order);
  return (
    (isNoiseOnly(fit.residual) || fit.residual.modelError < TRUST.unfinishedModelError) &&
    loads.every((row) => Math.abs(fit.values[row] / target[entries[row][0]][order + 1]) > LEAST_LOADED) &&
    farEndRows(design).every((row) => fit.heldSigma[row] < MOST_LOADED_SIGMA) &&
    fit.losses[order - 1] < MOST_LAST_LOSS * mean(fit.losses.slice(0, -1))
  );
}

/** It starts from the target and from these `matrices`. Null if no fit has all sent back. */
export function farEndSearch(design: Design, whole: FitData, matrices: readonly CouplingMatrix[]): SearchResult | null {
  const model = new Model(design, { hasFarEnd: true });
  const noise = roughness(whole.traces.map(({ values }) => values));
  const posterior = new Posterior(model, evenPoints(whole, design), new Likelihood(noise));
  const minima = new Minima(posterior, {}, () => false);
  minima.widen(USUAL_PARASITICS);
  const tried = [...matrices, design.target].map((matrix) => {
    const all = farEndStarts(
      startAt(
        matrix,
        [0, 1].map(() => ({ phase: 0, slope: 0, nepers: 0 })),
        design,
      ),
      design,
    ).map((start) => aligned(start, [0], posterior.data, design));
    const starts = sortedBy(all, (start) => minima.coarse.rms(start)).slice(0, MOST_STARTS);
    const before = minima.fits.length > 0 ? minima.best : null;
    minima.add(starts, 'drawn');
    const best = minima.fits.length > 0 ? minima.best : null;
    return {
      proposal: 'the far port open or shorted',
      starts: starts.length,
      rms: best?.residual.rms ?? null,
      won: best !== before,
    };
  });
  // They differ at the far end alone, where nothing is claimed.
  const solutions = minima.solutions.filter((solution) => farEndOf(solution)).slice(0, 1);
  if (solutions.length === 0) return null;
  const isDoubtful = solutions[0].residual.modelError > TRUST.unfinishedModelError;
  return { solutions, posterior, reversed: false, isDoubtful, account: { tried, stop: 'it had nothing left to try' } };
}
