/** The search for a filter that is seen from one port, with the other open or shorted. */
import { valuesAt, type CouplingMatrix } from '../../circuit/coupling-matrix.js';
import type { Design } from '../../design/design.js';
import { sortedBy } from '../../numeric/arrays.js';
import { USUAL_PARASITICS } from '../effects/effect.js';
import { farEndOf, farEndRows, farEndStarts, hasEvenLosses } from '../effects/far-end.js';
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
/** With a load, the last resonator's couplings keep this share of their targets. */
const LEAST_LOADED = 0.6;
/** An open or a short may pull the last resonator so far off that it hardly shows. */
const MOST_LOADED_SIGMA = 0.1;

export const mayHaveFarEnd = (data: FitData, { nodes, order }: Design): boolean =>
  !nodes && order > 1 && data.traces.length === 1 && hasReflection(data, 0);

/** Whether a fit with a load leaves no doubt that there is one. */
export function isLoaded(fit: Fit | undefined, design: Design): boolean {
  if (!fit) return false;
  const { order } = design;
  const target = valuesAt(design.target, design.entries);
  const isSound = (row: number): boolean =>
    fit.heldSigma[row] < MOST_LOADED_SIGMA && (row < order || Math.abs(fit.values[row] / target[row]) > LEAST_LOADED);
  return (
    (isNoiseOnly(fit.residual) || fit.residual.modelError < TRUST.unfinishedModelError) &&
    farEndRows(design).every(isSound) &&
    hasEvenLosses(fit.losses)
  );
}

/** It starts from the target and from these `matrices`. Null if no fit has all sent back. */
export function farEndSearch(design: Design, whole: FitData, matrices: readonly CouplingMatrix[]): SearchResult | null {
  const model = new Model(design, { hasFarEnd: true });
  const noise = roughness(whole.traces.map(({ values }) => values));
  const posterior = new Posterior(model, evenPoints(whole, design), new Likelihood(noise));
  const minima = new Minima(posterior, {}, () => false);
  minima.widen(USUAL_PARASITICS);
  const tried = [design.target, ...matrices].map((matrix) => {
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
  const account = { tried, stop: 'it had nothing left to try' };
  return { solutions, minima: minima.fits, posterior, reversed: false, isDoubtful, account };
}
