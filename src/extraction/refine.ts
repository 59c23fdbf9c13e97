import { isResonator, matrixOf, nodeSigns, strongestTree, valuesAt, withSigns } from '../filter/coupling-matrix.js';
import type { Design } from '../filter/design.js';
import { mean, range, sortedBy } from '../numeric/arrays.js';
import { cholesky, inverseDiagonal } from '../numeric/cholesky.js';
import { zeros } from '../numeric/complex-vector.js';
import {
  minimize,
  type LeastSquaresProblem,
  type MinimizeOptions,
  type Minimum,
  type NormalEquations,
} from '../numeric/least-squares.js';
import { FitProblem, type Estimate } from './fit-problem.js';
import { sizeOf, type Observation } from './observation.js';
import { analyseResidual, effectiveVariance, isNoiseOnly, type Residual } from './residual.js';

export interface Fit extends Estimate {
  readonly residual: Residual;
  /** One standard deviation for each entry, from noise and model error. */
  readonly sigma: readonly number[];
}

/** A belief that x[index] − x[relativeTo] is near `centre`. */
interface Prior {
  readonly index: number;
  readonly relativeTo?: number;
  readonly centre: number;
  readonly sigma: number;
}

/** Stray couplings open directions that the data cannot see, so they are held near zero or near a golden unit's. */
const STRAY_SIGMA = 0.04;

/** Levenberg–Marquardt on the raw data, with priors that matter only where the data says little. */
export class Refiner {
  readonly #problem: FitProblem;
  readonly #tree: ReturnType<typeof strongestTree>;

  constructor(
    readonly design: Design,
    readonly straySigma = STRAY_SIGMA,
  ) {
    this.#problem = new FitProblem(design);
    this.#tree = strongestTree(design.target);
  }

  rms(estimate: Estimate, observation: Observation): number {
    return Math.sqrt(this.#problem.squares(estimate, observation) / sizeOf(observation));
  }

  /**
   * Downhill, toward the residual `goal`. Gives up when `patience` more steps at its present pace would not get there.
   */
  improve(
    start: Estimate,
    observation: Observation,
    goal: number,
    patience: number,
    damping: number,
  ): Estimate & { rms: number } {
    const variance = effectiveVariance({ rms: goal, correlationLength: 1 });
    const goalCost = 2 * sizeOf(observation);
    const { x } = this.#minimize(start, observation, variance, {
      iterations: 60,
      damping,
      tolerance: (cost) => 0.01 * cost,
      hopeless: (before, after, iteration) =>
        iteration > patience / 8 && after * (after / before) ** patience > 2 * goalCost,
    });
    const estimate = this.#withTargetSigns(this.#problem.unpack(x));
    return { ...estimate, rms: this.rms(estimate, observation) };
  }

  /**
   * Downhill with the data taken as only as good as `rms`, and the filter as well made. That smooths over small minima.
   */
  settle(start: Estimate, observation: Observation, rms: number): Estimate {
    const { entries, target } = this.design;
    const typicalLoss = Math.log(mean(start.losses));
    const firm = [
      ...entries.map(([i, j], index) => ({
        index,
        centre: target[i][j],
        sigma: i === j ? 0.4 : 0.01 + 0.12 * Math.abs(target[i][j]),
      })),
      ...start.losses.map((_, k) => ({ index: entries.length + k, centre: typicalLoss, sigma: 0.1 })),
    ];
    const variance = effectiveVariance({ rms, correlationLength: 1 });
    return this.#problem.unpack(
      this.#minimize(
        start,
        observation,
        variance,
        { iterations: 25, damping: 1e-2, tolerance: (cost) => 0.01 * cost },
        firm,
      ).x,
    );
  }

  /** To the bottom, with the data weighted by what it turns out to be worth. */
  finish(start: Estimate, observation: Observation, expected = this.#residual(start, observation)): Fit {
    let variance = effectiveVariance(expected);
    for (let pass = 1, estimate = start; ; pass++) {
      const { x, hessian } = this.#minimize(estimate, observation, variance, {
        iterations: 60,
        damping: 1e-8,
        tolerance: (cost) => 0.05 + 1e-4 * Math.min(cost, 3000),
      });
      estimate = this.#withTargetSigns(this.#problem.unpack(x));
      const residual = this.#residual(estimate, observation);
      const ratio = effectiveVariance(residual) / variance;
      if (pass === 3 || !(ratio < 0.5 || ratio > 2)) {
        const freedom = 1 - this.#problem.size / (2 * sizeOf(observation));
        const factor = cholesky(hessian, x.length);
        const variances = factor && inverseDiagonal(factor, x.length);
        return {
          ...estimate,
          residual,
          sigma: estimate.values.map((_, k) => (variances ? Math.sqrt((variances[k] * ratio) / freedom) : 10)),
        };
      }
      variance *= ratio;
    }
  }

  /**
   * Where noise leaves some entries very uncertain, as when zeros lie below it, their valley bends and the linear sigma
   * of the others is too small. This holds the worst three sigmas off, refits, and sees how far the others then go.
   */
  profiledSigma(fit: Fit, observation: Observation): number[] {
    const sigma = [...fit.sigma];
    if (!isNoiseOnly(fit.residual)) return sigma;
    const variance = effectiveVariance(fit.residual);
    const options = { iterations: 12, damping: 1e-7, tolerance: (): number => 0.3 };
    const loose = sortedBy(
      range(0, this.design.designed).filter((k) => sigma[k] > 0.015),
      (k) => -sigma[k],
    ).slice(0, 4);
    for (const index of loose) {
      for (const offset of [-3, 3]) {
        const held = { index, centre: fit.values[index] + offset * fit.sigma[index], sigma: fit.sigma[index] / 5 };
        const moved = this.#problem.unpack(this.#minimize(fit, observation, variance, options, [held]).x);
        const rise = ((this.rms(moved, observation) ** 2 - fit.residual.rms ** 2) * sizeOf(observation)) / variance;
        moved.values.forEach(
          (value, k) => (sigma[k] = Math.max(sigma[k], Math.abs(value - fit.values[k]) / Math.sqrt(Math.max(rise, 4)))),
        );
      }
    }
    return sigma;
  }

  #residual(estimate: Estimate, observation: Observation): Residual {
    const residuals = observation.traces.map((trace) => trace && zeros(trace.re.length));
    this.#problem.squares(estimate, observation, residuals);
    return analyseResidual(residuals.filter((trace) => trace !== null));
  }

  #withTargetSigns(estimate: Estimate): Estimate {
    const { order, entries, target } = this.design;
    const matrix = matrixOf(order, entries, estimate.values);
    const signs = nodeSigns(matrix, target, this.#tree);
    if (!signs.includes(-1)) return estimate;
    const [first, second] = estimate.feeds;
    const phase = second.phase + (signs[order + 1] < 0 ? Math.PI : 0);
    return {
      losses: estimate.losses,
      values: valuesAt(withSigns(matrix, signs), entries),
      feeds: [first, { ...second, phase }],
    };
  }

  #priors(start: Estimate, observation: Observation): Prior[] {
    const { entries, designed, target } = this.design;
    const typicalLoss = Math.log(mean(start.losses));
    const nepers = [this.#problem.size - 4, this.#problem.size - 1];
    const priors: Prior[] = [
      ...entries.map((entry, index) => {
        const centre = target[entry[0]][entry[1]];
        return {
          index,
          centre,
          sigma: index >= designed ? this.straySigma : isResonator(entry) ? 3 : 0.05 + 0.4 * Math.abs(centre),
        };
      }),
      ...start.losses.map((_, k) => ({ index: entries.length + k, centre: typicalLoss, sigma: 0.7 })),
      ...nepers.map((index) => ({ index, centre: 0, sigma: 1 })),
    ];
    // With one reflection, the far feed's loss trades off against the last coupling and Q; it is tied to the near
    // feed's.
    if (observation.traces.includes(null))
      priors.push({ index: nepers[1], relativeTo: nepers[0], centre: 0, sigma: 0.01 });
    return priors;
  }

  #minimize(
    start: Estimate,
    observation: Observation,
    variance: number,
    options: MinimizeOptions,
    extra: readonly Prior[] = [],
  ): Minimum {
    const data = this.#problem;
    const priors = [...this.#priors(start, observation), ...extra];
    const offset = (x: Float64Array, { index, relativeTo, centre }: Prior): number =>
      x[index] - centre - (relativeTo === undefined ? 0 : x[relativeTo]);
    const priorCost = (x: Float64Array): number =>
      priors.reduce((total, prior) => total + (offset(x, prior) / prior.sigma) ** 2, 0);
    const problem: LeastSquaresProblem = {
      cost: (x) => data.squares(data.unpack(x), observation) / variance + priorCost(x),
      linearize(x): NormalEquations {
        const { cost, gradient, hessian } = data.linearize(data.unpack(x), observation);
        const n = x.length;
        for (let k = 0; k < n; k++) gradient[k] /= variance;
        for (let k = 0; k < n * n; k++) hessian[k] /= variance;
        for (const prior of priors) {
          const { index, relativeTo } = prior;
          const weight = prior.sigma ** -2;
          gradient[index] += weight * offset(x, prior);
          hessian[index * n + index] += weight;
          if (relativeTo === undefined) continue;
          gradient[relativeTo] -= weight * offset(x, prior);
          hessian[relativeTo * n + relativeTo] += weight;
          hessian[index * n + relativeTo] -= weight;
        }
        return { cost: cost / variance + priorCost(x), gradient, hessian };
      },
    };
    return minimize(problem, data.pack(start), { ...options, looksAhead: true });
  }
}
