import { matrixOf, nodeSigns, strongestTree, type Entry } from '../filter/coupling-matrix.js';
import type { Design } from '../filter/design.js';
import { leakagePairs, nearPairs, type Parasitic } from '../filter/parasitics.js';
import { mean } from '../numeric/arrays.js';
import { cholesky, inverseDiagonal } from '../numeric/cholesky.js';
import { zeros, type ComplexVector } from '../numeric/complex-vector.js';
import { withOtherLoadSign, type Estimate } from './estimate.js';
import { sizeOf, type FitData } from './fit-data.js';
import { parasiticsIn, Posterior } from './posterior.js';
import { analyseResidual, effectiveVariance, type Residual } from './residual.js';

export interface Fit extends Estimate {
  readonly residual: Residual;
  /** One standard deviation for each entry, from noise, model error and the parasitics that were free. */
  readonly sigma: readonly number[];
  /** The same with the parasitics held. It is what counts in the response, and between two sweeps of one unit. */
  readonly heldSigma: readonly number[];
  /** The χ² of the parasitics against their priors. */
  readonly parasiticCost: number;
}

export type Runner = Estimate & { readonly rms: number };

/** For an entry whose uncertainty cannot be worked out. */
const UNKNOWN_SIGMA = 10;
/** On the coarse points, about this many neighbours share one error of the model. */
const COARSE_CORRELATION = 4;

/** The usual schedule of `settle`: first a fit that shows little but the passband, then one that shows its ripples. */
export const SETTLING_RMS = [0.3, 0.05];

/** Levenberg–Marquardt on the raw data, with priors that matter only where the data says little. */
export class Refiner {
  readonly posterior: Posterior;
  readonly #tree: ReturnType<typeof strongestTree>;

  constructor(
    readonly design: Design,
    straySigma?: number,
  ) {
    this.posterior = new Posterior(design, straySigma);
    this.#tree = strongestTree(design.target);
  }

  rms(estimate: Estimate, data: FitData): number {
    return Math.sqrt(this.posterior.problem([]).squares(estimate, data) / sizeOf(data));
  }

  /** Model − data for each trace that was measured, with the feeds' phase taken off. */
  misfits(estimate: Estimate, data: FitData): (ComplexVector | null)[] {
    const misfits = data.traces.map((trace) => trace && zeros(trace.re.length));
    this.posterior.problem([]).squares(estimate, data, misfits);
    return misfits;
  }

  residual(estimate: Estimate, data: FitData): Residual {
    return analyseResidual(this.misfits(estimate, data).filter((trace) => trace !== null));
  }

  /**
   * Downhill, toward the residual `goal`. Gives up when `patience` more steps at its present pace would not get there.
   */
  improve(
    start: Estimate,
    data: FitData,
    goal: number,
    patience: number,
    damping: number,
    free?: readonly Parasitic[],
  ): Runner {
    const variance = effectiveVariance({ rms: goal, correlationLength: 1 });
    const goalCost = 2 * sizeOf(data);
    const { estimate } = this.posterior.minimize(
      start,
      { data, variance, free },
      {
        iterations: 60,
        damping,
        tolerance: (cost) => 0.01 * cost,
        hopeless: (before, after, iteration) =>
          iteration > patience / 8 && after * (after / before) ** patience > 2 * goalCost,
      },
    );
    return { ...this.#withTargetSigns(estimate), rms: this.rms(estimate, data) };
  }

  /**
   * Downhill with the data taken as only as good as it is fitted so far, so that parasitics keep to their physical size
   * until the rest is right. Gives up when it slows down far above `rival`.
   */
  anneal(start: Estimate, data: FitData, rival: number): Runner {
    let runner = { ...start, rms: this.rms(start, data) };
    for (let round = 0; round < 12; round++) {
      const { rms } = runner;
      const variance = effectiveVariance({ rms: rms / 3, correlationLength: COARSE_CORRELATION });
      const { estimate } = this.posterior.minimize(
        runner,
        { data, variance },
        { iterations: 4, damping: Math.min(1e-3, rms ** 2 / 100), tolerance: (cost) => 0.02 * cost },
      );
      runner = { ...estimate, rms: this.rms(estimate, data) };
      const pace = runner.rms / rms;
      if (!(pace < 0.9) || runner.rms * pace ** 6 > 2 * rival) break;
    }
    return { ...this.#withTargetSigns(runner), rms: runner.rms };
  }

  /**
   * Downhill with the data taken as only as good as each rms of the `schedule` in turn, and the filter as well made.
   * That smooths over small minima.
   */
  settle(start: Estimate, data: FitData, schedule: readonly number[] = SETTLING_RMS): Estimate {
    return schedule.reduce((estimate, rms) => this.#settleOnce(estimate, data, rms), start);
  }

  #settleOnce(start: Estimate, data: FitData, rms: number): Estimate {
    const { entries, target } = this.design;
    const typicalLoss = Math.log(mean(start.losses));
    const extra = [
      ...entries.map(([i, j], index) => ({
        index,
        centre: target[i][j],
        sigma: i === j ? 0.4 : 0.01 + 0.12 * Math.abs(target[i][j]),
      })),
      ...start.losses.map((_, k) => ({ index: entries.length + k, centre: typicalLoss, sigma: 0.1 })),
    ];
    const variance = effectiveVariance({ rms, correlationLength: 1 });
    const free = parasiticsIn(start).filter((name) => name === 'taps' || name === 'slope');
    return this.posterior.minimize(
      start,
      { data, variance, extra, free },
      { iterations: 25, damping: 1e-2, tolerance: (cost) => 0.01 * cost },
    ).estimate;
  }

  /** To the bottom, with the data weighted by what it turns out to be worth. */
  finish(
    start: Estimate,
    data: FitData,
    expected = this.residual(start, data),
    free: readonly Parasitic[] = parasiticsIn(start),
  ): Fit {
    let variance = effectiveVariance(expected);
    for (let pass = 1, from = start; ; pass++) {
      const { estimate, hessian } = this.posterior.minimize(
        from,
        { data, variance, free },
        { iterations: 60, damping: 1e-8, tolerance: (cost) => 0.05 + 1e-4 * Math.min(cost, 3000) },
      );
      from = this.#withTargetSigns(estimate);
      const residual = this.residual(from, data);
      const ratio = effectiveVariance(residual) / variance;
      if (pass === 4 || !(ratio < 0.5 || ratio > 2)) {
        const [size, plainSize] = [free, []].map((names) => this.posterior.problem(names).size);
        const scale = ratio / Math.max(0.2, 1 - plainSize / (2 * sizeOf(data)));
        const factor = cholesky(hessian, size);
        const sigmaOf = (count: number): number[] => {
          const variances = factor && inverseDiagonal(factor, size, count, from.values.length);
          return from.values.map((_, k) => (variances ? Math.sqrt(variances[k] * scale) : UNKNOWN_SIGMA));
        };
        const sigma = sigmaOf(size);
        const heldSigma = size > plainSize ? sigmaOf(plainSize) : sigma;
        return { ...from, residual, sigma, heldSigma, parasiticCost: this.posterior.parasiticCost(from, data) };
      }
      variance *= ratio;
    }
  }

  #withTargetSigns(estimate: Estimate): Estimate {
    const { design } = this;
    const { order, entries, target } = design;
    const signs = nodeSigns(matrixOf(order, entries, estimate.values), target, this.#tree);
    if (!signs.includes(-1)) return estimate;
    const signed = (values: readonly number[], pairs: readonly Entry[]): number[] =>
      values.map((value, k) => value * signs[pairs[k][0]] * signs[pairs[k][1]] + 0);
    const { strays, leakage } = estimate.parasitics;
    return {
      ...(signs[order + 1] < 0 ? withOtherLoadSign(estimate) : estimate),
      values: signed(estimate.values, entries),
      parasitics: {
        ...estimate.parasitics,
        ...(strays && { strays: signed(strays, nearPairs(design)) }),
        ...(leakage && { leakage: signed(leakage, leakagePairs(design)) }),
      },
    };
  }
}
