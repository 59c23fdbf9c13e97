/** What a search concludes from its best fit, beside the free models, which no topology can much improve on. */
import { parasiticsIn } from '../../circuit/parasitics.js';
import { designedEntries, entryScaleOf, type Design } from '../../design/design.js';
import { largest, mean } from '../../numeric/arrays.js';
import { sizeOf } from '../fit-data.js';
import type { Estimate, Fit } from '../posterior/estimate.js';
import { CHANCE_SIGMAS, Evidence } from '../posterior/evidence.js';
import type { Posterior } from '../posterior/posterior.js';
import { isNoiseOnly, LEAST_RMS } from '../posterior/residual.js';
import { couplingError } from '../posterior/workmanship.js';
import { TRUST } from '../trust/thresholds.js';
import { isStrained } from '../trust/trust.js';
import type { FreeModel } from './free-models.js';

/** A free model that gives the fitted matrix this closely leaves room for no other but those with the same response. */
const CONFIRMING_DISTANCE = 0.1;
/** Fewer resonators have too few inner entries for that to mean anything. */
const LEAST_CONFIRMED_ORDER = 4;

/** A fit that leaves under `modelError`, or has more than the next two figures, has to outlast these `tries`. */
const SUSPECT = { modelError: 0.003, parasiticCost: 30, couplingError: 0.18, tries: 14 };

/** What a fit leaves beside the noise, of which there is no more than a free model leaves. */
export function unexplainedBy({ residual: { rms, noise } }: Fit, freeRms: number): number {
  return Math.sqrt(Math.max(0, rms ** 2 - Math.min(noise, freeRms) ** 2));
}

/** Whether a bare fit is of a narrow filter, and leaves too little to matter to its response. A notch's depth hangs on any. */
export function isHarmless({ residual }: Fit, { bandwidthHz, centerHz, nodes }: Design): boolean {
  return !nodes && bandwidthHz < TRUST.wideFraction * centerHz && residual.modelError < TRUST.harmlessModelError;
}

/**
 * For a bare fit. Parasitics take the place of a harmless error only if they explain it down to the noise. A field solver's
 * sweep has no noise to speak of, so there they are not tried unless a free model shows that they could.
 */
export function needsParasitics(fit: Fit, freeRms: number, posterior: Posterior): boolean {
  const { rms, noise } = fit.residual;
  if (rms < TRUST.negligibleRms) return false;
  if (isNoiseOnly(fit.residual)) return !Evidence.of(posterior, fit).isBare;
  return !(isHarmless(fit, posterior.model.design) && noise < TRUST.negligibleRms && freeRms > TRUST.negligibleRms);
}

/** Why more search cannot change the answer, or null if it may. `fruitless` counts the free models that have not bettered the fit. */
export function convictionOf(
  fit: Fit,
  freeModels: readonly FreeModel[],
  fruitless: number,
  posterior: Posterior,
): string | null {
  const { design } = posterior.model;
  const freeRms = Math.min(...freeModels.map(({ rms }) => rms));
  if (isStrained(fit, design) || hidesResonator(fit, freeRms, design)) return null;
  if (isPerfect(fit, freeRms, posterior)) return 'the fit leaves only noise';
  const isConfirmed =
    design.order >= LEAST_CONFIRMED_ORDER &&
    freeModels.some(({ starts }) => starts.some((start) => innerDistance(start, fit, design) < CONFIRMING_DISTANCE));
  if (isConfirmed && !isNoiseOnly(fit.residual) && fit.residual.modelError < TRUST.mostModelError / 2)
    return 'a free model gives the same matrix';
  if (
    fruitless > 0 &&
    parasiticsIn(fit.parasitics).length > 0 &&
    unexplainedBy(fit, freeRms) < TRUST.unfinishedModelError
  )
    return 'the fit leaves little, and another free model could not better it';
  return null;
}

/**
 * How many tries from afar have to fail before a convincing fit is the answer. A wrong minimum often gives itself away: the
 * model nearly holds but not quite, or its parasitics or its couplings' errors are large.
 */
export function doubtsLeft(fit: Fit, freeRms: number, design: Design): number {
  if (parasiticsIn(fit.parasitics).length === 0) return 0;
  // That is mostly a wrong tap, and a board's taps are known from its field model.
  const nearlyHolds = !design.asDrawn && !isNoiseOnly(fit.residual) && unexplainedBy(fit, freeRms) < SUSPECT.modelError;
  const isSuspect =
    nearlyHolds ||
    (!isNoiseOnly(fit.residual) && fit.parasitics.guide !== undefined) ||
    fit.parasiticCost > SUSPECT.parasiticCost ||
    couplingError(fit.values, design) > SUSPECT.couplingError;
  return isSuspect ? SUSPECT.tries : 0;
}

/** Whether the fit leaves too much beside the noise for a search that ended so, or leaves some while a resonator hardly shows. */
export function mayHaveMissed(
  fit: Fit,
  freeRms: number,
  isConvinced: boolean,
  isSpent: boolean,
  design: Design,
): boolean {
  const unexplained = unexplainedBy(fit, freeRms);
  // No free model can confirm a fit of few resonators, so the lack of that says nothing of it.
  const isOdd = design.order >= LEAST_CONFIRMED_ORDER && couplingError(fit.values, design) > SUSPECT.couplingError;
  const isSuspect = isSpent || fit.residual.noise > TRUST.blindingNoise || isOdd;
  if (!isConvinced && unexplained > (isSuspect ? TRUST.unfinishedModelError : TRUST.usualModelError)) return true;
  return hidesResonator(fit, freeRms, design);
}

function hidesResonator(fit: Fit, freeRms: number, design: Design): boolean {
  const isFaint =
    parasiticsIn(fit.parasitics).length > 0 &&
    largest(fit.heldSigma.slice(1, design.order - 1)) > TRUST.hiddenSigma * entryScaleOf(design);
  return isFaint && unexplainedBy(fit, freeRms) > TRUST.hidingModelError;
}

/** Whether the fit leaves only noise, and no more of it than a free model does, given its fewer unknowns. */
function isPerfect({ residual }: Fit, freeRms: number, { model, data }: Posterior): boolean {
  const { order } = model.design;
  const spare = Math.max(4, 2 * (order + 1) * (1 + data.traces.length) - model.problem([]).size);
  const excess = 2 * sizeOf(data) * (1 - (freeRms / residual.rms) ** 2);
  return (
    isNoiseOnly(residual) && (excess < spare + CHANCE_SIGMAS * Math.sqrt(2 * spare) || residual.rms < 10 * LEAST_RMS)
  );
}

/** The distance in what parasitics hardly move: all but the ports, their resonators, and a shift that all others share. */
function innerDistance(a: Estimate, b: Estimate, design: Design): number {
  const { order, target } = design;
  const isEnd = (node: number): boolean => target[0][node] !== 0 || target[order + 1][node] !== 0;
  const steps = designedEntries(design).flatMap(([i, j], k) =>
    (i === j ? isEnd(i) : i === 0 || j > order) ? [] : [{ isResonator: i === j, step: a.values[k] - b.values[k] }],
  );
  const shift = mean(steps.flatMap(({ isResonator, step }) => (isResonator ? [step] : [])));
  return largest(steps.map(({ isResonator, step }) => Math.abs(isResonator ? step - shift : step)));
}
