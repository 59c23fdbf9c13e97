/**
 * How far the true entries may be from a fit. It is the posterior's variance in Laplace's approximation, with every effect
 * that a real filter may have, and carried to second order where its valley bends.
 */
import { HARDWARE_PARASITICS, PARASITICS, parasiticsIn, type Parasitic } from '../../circuit/parasitics.js';
import { clamp, largest, range, sum } from '../../numeric/arrays.js';
import { backSubstituted, cholesky, choleskySolve, inverseDiagonal } from '../../numeric/cholesky.js';
import type { Gaussian } from '../../numeric/gaussian.js';
import { Random } from '../../numeric/random.js';
import { USUAL_PARASITICS } from '../effects/effect.js';
import { unseenBeside } from '../effects/unseen.js';
import { coarsePoints, sizeOf } from '../fit-data.js';
import type { Fit } from '../posterior/estimate.js';
import { Evidence } from '../posterior/evidence.js';
import { Likelihood } from '../posterior/likelihood.js';
import type { Posterior } from '../posterior/posterior.js';
import { predicted } from '../posterior/predicted.js';
import { addPriors } from '../posterior/prior.js';
import { isNoiseOnly } from '../posterior/residual.js';

/**
 * Parasitics can take up a small model error, even down to the noise. So a real filter's sigma allows for one that is `times` what
 * shows, from the `least` up to the `most`.
 */
const HIDDEN_MODEL_ERROR = { least: 0.00025, times: 2.5, most: 0.003 };
/** The bend is taken this many sigmas out, since it grows with the square, and two stated sigmas are to hold it there. */
const BEND_SIGMAS = 3;
/** In the largest first-order sigma. A valley cannot bend much farther than it is long, whatever its series says. */
const LONGEST_BEND = 1.5;
/** This many directions give the bend to a quarter or so. */
const DIRECTIONS = 32;
/** The usual size of an effect counts for as much as this many of its numbers that a sweep shows. */
const SIZE_FREEDOMS = 2;
/** In sigmas, for a second difference. */
const NUDGE = 0.01;
/** A bare fit whose entries are all known better than this has no valley to speak of. */
const LOOSE_SIGMA = 0.005;

/** With the model error that the fit's parasitics may have taken up. */
export function lenientAbout(fit: Fit, posterior: Posterior): Posterior {
  const { least, times, most } = HIDDEN_MODEL_ERROR;
  const hidden = clamp((fit.parasitics.strays ? times : 1) * fit.residual.modelError, least, most);
  return posterior.with({ likelihood: Likelihood.of(fit.residual, hidden) });
}

/** For each entry, the truth's rms distance from the `reported` value, by the posterior about `fit`. */
export function sigmaOf(posterior: Posterior, fit: Fit, reported = fit.values): number[] {
  const own = Evidence.of(posterior, fit);
  const { isIdeal } = own;
  const open = isIdeal
    ? []
    : [
        ...PARASITICS.filter((name) => USUAL_PARASITICS.includes(name) || fit.parasitics[name]),
        ...unseenBeside(fit.parasitics),
      ];
  const lenient = lenientAbout(fit, posterior);
  const hidden = lenient.likelihood.leastModelError;
  const isAllowedFor = isIdeal || (!isNoiseOnly(fit.residual) && fit.residual.modelError >= hidden);
  const unsized = isAllowedFor ? own : new Evidence(lenient, fit, open);
  const evidence =
    fit.parasitics.strays && !isIdeal
      ? unsized.sized([...HARDWARE_PARASITICS, 'coupling details', 'leakage details'], open, SIZE_FREEDOMS)
      : unsized;
  const variances = evidence.variances(open, reported);
  if (!variances) return fit.sigma.map((size, k) => Math.hypot(size, reported[k] - fit.values[k]));
  // A bare fit with a harmless model error has that error's wide sigma already.
  const isTight = variances.every((variance) => variance < LOOSE_SIGMA ** 2);
  if (isIdeal ? isTight : isAllowedFor && !fit.parasitics.strays) return variances.map(Math.sqrt);
  const bends = bendVariances(evidence, isIdeal ? [] : HARDWARE_PARASITICS, evidence.gaussian(open)!);
  const longest = LONGEST_BEND ** 2 * largest(variances);
  return variances.map((variance, k) => Math.sqrt(variance + Math.min(bends[k], longest)));
}

/**
 * A step d from the fit changes the response by more than the linear model says: by half its second derivative along d. The
 * other parameters take that up as they would any misfit, which is the valley's geodesic acceleration. This gives its mean
 * square in each entry, over steps that are drawn from the `whole` posterior, and along the way to its mean.
 */
function bendVariances(evidence: Evidence, free: readonly Parasitic[], whole: Gaussian): number[] {
  const { posterior, fit } = evidence;
  const { model, data, likelihood } = posterior;
  const centre = model.withOnly(fit, [...parasiticsIn(fit.parasitics), ...free]);
  const { order } = model.design;
  const problem = model.problem(free);
  const x = problem.pack(centre);
  // A few points stand for all, since the sweep's noise has no part in this.
  const few = coarsePoints(data, model.design);
  const weight = sizeOf(data) / sizeOf(few) / likelihood.variance(fit.residual.rms ** 2 * sizeOf(data), sizeOf(data));
  const equations = problem.linearize(centre, few, () => weight);
  addPriors(
    equations,
    evidence.priors.filter(({ index }) => index < x.length),
    x,
  );
  const [factor, spread] = [cholesky(equations.hessian, x.length), evidence.gaussian(free)?.factor];
  const squares = fit.values.map(() => 0);
  if (!factor || !spread) return squares;
  // The steps have only these parasitics free. The other effects make the valley longer, and its bend grows with the square.
  const [own, all] = [
    inverseDiagonal(spread, x.length, x.length, order),
    inverseDiagonal(whole.factor, whole.mean.length, undefined, order),
  ];
  const stretch = sum(all) / sum(own);

  const response = (at: Float64Array): ReturnType<typeof predicted> =>
    predicted(model.design, problem.unpack(at, centre), few, few.traces);
  const [base, random] = [response(x), new Random(1)];
  const steps = range(0, DIRECTIONS).map(() => ({
    step: backSubstituted(
      spread,
      x.map(() => random.choice([-NUDGE, NUDGE])),
    ),
    share: (stretch * BEND_SIGMAS) / Math.sqrt(DIRECTIONS),
  }));
  for (const { step, share } of [...steps, { step: whole.mean.map((length) => NUDGE * length), share: 1 }]) {
    const [before, after] = [-1, 1].map((side) => response(x.map((value, k) => value + side * step[k])));
    const traces = few.traces.map((path, t) => {
      const [re, im] = (['re', 'im'] as const).map((part) =>
        base[t][part].map((own, k) => before[t][part][k] + after[t][part][k] - own),
      );
      return { ...path, values: { re, im } };
    });
    const bend = choleskySolve(factor, problem.gradient(centre, { ...few, traces }));
    squares.forEach((_, k) => (squares[k] += ((share * weight * bend[k]) / (2 * NUDGE ** 2)) ** 2));
  }
  return squares;
}
