/** The data and the priors together as one cost, −2 log of the chance of an estimate, and the one way down it. */
import { parasiticsIn, type Parasitic } from '../../circuit/parasitics.js';
import { mean } from '../../numeric/arrays.js';
import { cholesky, inverseDiagonal } from '../../numeric/cholesky.js';
import type { ComplexVector } from '../../numeric/complex-vector.js';
import { minimize, type NormalEquations } from '../../numeric/least-squares.js';
import { sizeOf, type FitData } from '../fit-data.js';
import type { Estimate, Fit } from './estimate.js';
import type { FitProblem } from './fit-problem.js';
import { Likelihood } from './likelihood.js';
import type { KnownParasitics, LocalPrior, Model } from './model.js';
import { addPriors, chiSquare, type Prior } from './prior.js';
import { analyseResidual, type Residual } from './residual.js';
import { entryPriors, FAIR_WORKMANSHIP } from './workmanship.js';

/** For an entry whose uncertainty cannot be worked out. */
const UNKNOWN_SIGMA = 10;
/** A step that gains less than this has ended a descent: the second for a fit that its noise limits, and the first for all others. */
const TOLERANCE = { rough: 1, fine: 0.3 };
const MOST_STEPS = 60;
/** For each parameter, the χ² that a start may have in excess and still be at the noise. */
const QUIET_COST = 8;
/** A fit that leaves this much will not be trusted, so its last digits are not worth more steps. */
const HOPELESS = { modelError: 0.06, steps: 4 };
/** A fit is weighed anew until its residual agrees with the weight within this factor, or this many times. */
const REWEIGHING = { factor: 2, most: 4 };

const DRAWN = { noise: 0.05, lossSigma: 0.1, steps: 30 };

export interface Course {
  /** The parasitics to fit. By default, all that the start has. */
  readonly free?: readonly Parasitic[];
  /** Beside the model's priors. */
  readonly extra?: readonly Prior[];
  /** Roughly, if it is known. */
  readonly startRms?: number;
  readonly steps?: number;
  readonly tolerance?: number;
  /** Ends the descent after a step that gained `gain` and reached `cost`. */
  readonly givesUp?: (cost: number, gain: number, step: number, reached: () => Estimate) => boolean;
}

export interface Descent {
  readonly estimate: Estimate;
  readonly cost: number;
  /** Half the cost's second derivatives, for the parameters that were free. */
  readonly hessian: Float64Array;
}

export class Posterior {
  constructor(
    readonly model: Model,
    readonly data: FitData,
    readonly likelihood: Likelihood,
    readonly known: KnownParasitics | null = null,
    /** Beside the model's priors, in every descent. */
    readonly held: readonly Prior[] = [],
  ) {}

  with({
    data = this.data,
    likelihood = this.likelihood,
    known = this.known,
    held = this.held,
  }: Partial<Pick<Posterior, 'data' | 'likelihood' | 'known' | 'held'>>): Posterior {
    return new Posterior(this.model, data, likelihood, known, held);
  }

  squares(estimate: Estimate): number {
    this.model.work += 120 * estimate.values.length * this.data.omega.length;
    return this.model.problem([]).squares(estimate, this.data);
  }

  rms(estimate: Estimate): number {
    return Math.sqrt(this.squares(estimate) / sizeOf(this.data));
  }

  misfits(estimate: Estimate): ComplexVector[] {
    return this.model.problem([]).misfits(estimate, this.data);
  }

  residual(estimate: Estimate): Residual {
    return analyseResidual(this.misfits(estimate));
  }

  priorAt(
    estimate: Estimate,
    problem = this.model.problem(parasiticsIn(estimate.parasitics)),
    x = problem.pack(estimate),
  ): LocalPrior {
    return this.model.priorAt(problem, estimate, x, this.data, this.known);
  }

  cost(estimate: Estimate): number {
    return this.likelihood.cost(this.squares(estimate), sizeOf(this.data)) + this.priorAt(estimate).cost;
  }

  /** The data's equations at an estimate, weighed by what it leaves. So the data counts for more as it is fitted better. */
  weighed(problem: FitProblem, estimate: Estimate): NormalEquations {
    const count = sizeOf(this.data);
    this.model.work += problem.size * (((120 + problem.size) * count) / 3 + problem.size ** 2 / 3);
    const equations = problem.linearize(estimate, this.data, (squares) => 1 / this.likelihood.variance(squares, count));
    equations.cost = this.likelihood.cost(equations.cost, count);
    return equations;
  }

  /** Levenberg–Marquardt, with the weights renewed at each step. */
  descend(start: Estimate, course: Course = {}): Descent {
    const { free = parasiticsIn(start.parasitics), givesUp } = course;
    const extra = [...this.held, ...(course.extra ?? [])];
    const problem = this.model.problem(free);
    const cost = (x: Float64Array): number => {
      const estimate = problem.unpack(x, start);
      return (
        this.likelihood.cost(this.squares(estimate), sizeOf(this.data)) +
        this.priorAt(estimate, problem, x).cost +
        chiSquare(extra, x)
      );
    };
    const linearize = (x: Float64Array): NormalEquations => {
      const estimate = problem.unpack(x, start);
      const [equations, prior] = [this.weighed(problem, estimate), this.priorAt(estimate, problem, x)];
      addPriors(equations, prior.priors, x);
      addPriors(equations, extra, x);
      equations.cost += prior.cost + chiSquare(extra, x);
      return equations;
    };
    const end = minimize({ cost, linearize }, problem.pack(start), {
      iterations: course.steps ?? MOST_STEPS,
      // Far from the data the linear model holds for short steps only.
      damping: Math.min(1e-3, (course.startRms ?? this.rms(start)) ** 2 / 10),
      tolerance: () => course.tolerance ?? TOLERANCE.rough,
      followsValleys: true,
      hopeless:
        givesUp && ((before, after, step, x) => givesUp(after, before - after, step, () => problem.unpack(x, start))),
    });
    return { estimate: this.model.withTargetSigns(problem.unpack(end.x, start)), cost: end.cost, hessian: end.hessian };
  }

  /**
   * A descent that takes the filter to be fairly made, and the sweep to be no better than −26 dB. That smooths over small
   * minima. Only its taps and slopes are free among the parasitics, and a far port that sends all back.
   */
  drawnToDesign(start: Estimate): Estimate {
    const { design } = this.model;
    const typical = mean(start.losses.map(Math.log));
    const extra = [
      ...entryPriors(design, FAIR_WORKMANSHIP),
      ...start.losses.map((_, k) => ({ index: design.entries.length + k, centre: typical, sigma: DRAWN.lossSigma })),
    ];
    const free = parasiticsIn(start.parasitics).filter(
      (name) => name === 'taps' || name === 'slope' || (name === 'mismatch' && this.model.options.hasFarEnd),
    );
    return this.with({ likelihood: new Likelihood(DRAWN.noise) }).descend(start, { free, extra, steps: DRAWN.steps })
      .estimate;
  }

  /** To the bottom, with the noise that the residual turns out to show. `expected` is a residual like it. One that
   * its model error limits takes no more than these `steps`.
   */
  fit(
    start: Estimate,
    free: readonly Parasitic[] = parasiticsIn(start.parasitics),
    expected = this.residual(start),
    steps = MOST_STEPS,
  ): Fit {
    const [count, { size }] = [sizeOf(this.data), this.model.problem(free)];
    for (let pass = 1, from = start, before = expected; ; pass++) {
      // A start that was fitted to other noise is off by a smooth curve too. A χ² lets one step take that away.
      const isQuiet = pass === 1 && 2 * count * before.modelError ** 2 < QUIET_COST * size * before.noise ** 2;
      const likelihood = isQuiet ? Likelihood.ofNoise(before.noise) : Likelihood.of(before);
      const { estimate, hessian } = this.with({ likelihood }).descend(from, {
        free,
        startRms: before.rms,
        tolerance: before.modelError > before.noise ? TOLERANCE.rough : TOLERANCE.fine,
        steps:
          before.modelError > HOPELESS.modelError
            ? HOPELESS.steps
            : before.modelError > before.noise
              ? steps
              : MOST_STEPS,
      });
      const residual = this.residual(estimate);
      const squares = residual.rms ** 2 * count;
      const ratio = Likelihood.of(residual).variance(squares, count) / likelihood.variance(squares, count);
      if (pass === REWEIGHING.most || !(Math.abs(Math.log(ratio)) > Math.log(REWEIGHING.factor))) {
        const { priors, cost, parasiticCost } = this.priorAt(estimate);
        const designed = chiSquare(priors.slice(0, this.model.design.designed), estimate.values);
        const priorCost = cost - designed + chiSquare(this.held, estimate.values);
        return { ...estimate, residual, priorCost, parasiticCost, ...this.#sigmas(hessian, free, ratio) };
      }
      [from, before] = [estimate, residual];
    }
  }

  #sigmas(hessian: Float64Array, free: readonly Parasitic[], ratio: number): Pick<Fit, 'sigma' | 'heldSigma'> {
    const { entries } = this.model.design;
    const [size, plainSize] = [free, []].map((names) => this.model.problem(names).size);
    // A fit takes up some of the noise, so its residual is a little less than that.
    const scale = ratio / Math.max(0.2, 1 - plainSize / (2 * sizeOf(this.data)));
    const factor = cholesky(hessian, size);
    const sigmaOf = (count: number): number[] => {
      const variances = factor && inverseDiagonal(factor, size, count, entries.length);
      return entries.map((_, k) => (variances ? Math.sqrt(variances[k] * scale) : UNKNOWN_SIGMA));
    };
    const sigma = sigmaOf(size);
    return { sigma, heldSigma: size > plainSize ? sigmaOf(plainSize) : sigma };
  }
}
