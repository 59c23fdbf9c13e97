/** Which parasitics a sweep pays for, and how far the matrix could move if it has the others too. */
import { PARASITICS, type Parasitic } from '../filter/parasitics.js';
import { minBy, range, sum } from '../numeric/arrays.js';
import { cholesky, choleskySolve, inverseDiagonal, logDeterminant } from '../numeric/cholesky.js';
import type { NormalEquations } from '../numeric/least-squares.js';
import type { BlockName, Prior } from './blocks/block.js';
import type { Estimate } from './estimate.js';
import type { FitProblem } from './fit-problem.js';
import type { FitData } from './fit-data.js';
import { withPriors, type Posterior } from './posterior.js';
import { TRUST } from './thresholds.js';

/** One choice of parasitics, by the linear model. */
interface Choice {
  /** −2 log of the evidence. Only differences mean anything. */
  readonly cost: number;
  /** To the best estimate that it allows. */
  readonly step: Float64Array;
  readonly factor: Float64Array;
}

/** A parasitic is left out by a prior this much tighter than its own. */
const PINNED = 1e-4;

/** The fit with every parasitic free, linearized at one estimate. */
export class Evidence {
  readonly #problem: FitProblem;
  readonly #x: Float64Array;
  readonly #priors: Prior[];
  readonly #data: NormalEquations;
  readonly #choices = new Map<string, Choice | null>();

  constructor(
    posterior: Posterior,
    readonly estimate: Estimate,
    data: FitData,
    readonly variance: number,
    unseen: readonly BlockName[] = ['connectors'],
  ) {
    const whole = posterior.withOnly(estimate, PARASITICS);
    this.#problem = posterior.problem([...unseen, ...PARASITICS]);
    this.#x = this.#problem.pack(whole);
    this.#priors = posterior.priors(this.#problem, whole, data);
    this.#data = this.#problem.linearize(whole, data);
  }

  /** Drops the parasitic that is missed least, again and again, until all that remain pay for themselves. */
  paidFor(): Parasitic[] {
    let kept: Parasitic[] = [...PARASITICS];
    for (let cost = this.#choose(kept)?.cost; cost !== undefined && kept.length > 0;) {
      const fewer = kept.map((dropped) => kept.filter((name) => name !== dropped));
      const best = minBy(
        fewer.map((names) => ({ names, cost: this.#choose(names)?.cost ?? Infinity })),
        (each) => each.cost,
      );
      if (best.cost > cost + 2 * TRUST.parasiticNats) break;
      [kept, cost] = [best.names, best.cost];
    }
    return kept;
  }

  /** Whether the sweep is far likelier without the parasitics of a filter than with them. Its cables say nothing of those. */
  get isIdeal(): boolean {
    const own = PARASITICS.filter((name) => name !== 'mismatch');
    return ((this.#choose([])?.cost ?? 0) - (this.#choose(own)?.cost ?? 0)) / 2 < -TRUST.idealNats;
  }

  /** For each entry, the root mean square of its distance from where it would be with these parasitics free. */
  sigma(names: readonly Parasitic[]): number[] | null {
    const choice = this.#choose(names);
    const count = this.estimate.values.length;
    const variances = choice && inverseDiagonal(choice.factor, this.#x.length, this.#x.length, count);
    return variances && range(0, count).map((k) => Math.sqrt(variances[k] + choice.step[k] ** 2));
  }

  /** The same for the two taps, with every parasitic free. */
  get tapSigma(): number[] {
    const choice = this.#choose(PARASITICS);
    const first = this.#problem.offsetOf('taps');
    return [first, first + 1].map((k) => {
      const unit = new Float64Array(this.#problem.size).fill(1, k, k + 1);
      return choice ? Math.sqrt(choleskySolve(choice.factor, unit)[k] + choice.step[k] ** 2) : 0;
    });
  }

  #choose(names: readonly Parasitic[]): Choice | null {
    const key = names.join();
    if (!this.#choices.has(key)) this.#choices.set(key, this.#solve(names));
    return this.#choices.get(key)!;
  }

  #solve(names: readonly Parasitic[]): Choice | null {
    const { blocks, offsets, size } = this.#problem;
    const isOut = (index: number): boolean => {
      const { name } = blocks[offsets.findLastIndex((offset) => offset <= index)];
      return PARASITICS.some((each) => each === name && !names.includes(each));
    };
    const priors = this.#priors.map((prior) =>
      isOut(prior.index) ? { ...prior, sigma: PINNED * prior.sigma } : prior,
    );
    const { cost, gradient, hessian } = withPriors(
      { cost: this.#data.cost, gradient: this.#data.gradient.slice(), hessian: this.#data.hessian.slice() },
      this.variance,
      this.#x,
      priors,
    );
    const factor = cholesky(hessian, size);
    if (!factor) return null;
    const step = choleskySolve(factor, gradient).map((back) => -back);
    const least = cost + sum(step.map((length, k) => length * gradient[k]));
    const volume = logDeterminant(factor, size) + 2 * sum(priors.map(({ sigma }) => Math.log(sigma)));
    return { cost: least + volume, step, factor };
  }
}
