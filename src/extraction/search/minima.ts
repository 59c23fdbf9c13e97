/** The minima that a search has found. Starts race downhill on a few points, and those that keep up are fitted to more. */
import { PARASITICS, type Parasitic, type Parasitics } from '../../circuit/parasitics.js';
import { minBy, range, sortedBy } from '../../numeric/arrays.js';
import { priceNats, USUAL_PARASITICS, type Proposal } from '../effects/effect.js';
import { coarsePoints, type FitData } from '../fit-data.js';
import { distance, withOtherSign, type Estimate, type Fit } from '../posterior/estimate.js';
import { Likelihood } from '../posterior/likelihood.js';
import type { Course, Posterior } from '../posterior/posterior.js';
import { implausibilityOf } from '../posterior/workmanship.js';
import { bestOf, excessCost, solutionsAmong, type Solution } from './solutions.js';

/** A descent that comes this near to a known minimum, and is no lower, will end in it. With parasitics the minima are long valleys. */
const SAME_MINIMUM = { bare: 0.005, valley: 0.03 };
/** A descent whose cost ends within this of the best may be as good, once all points count. */
const KEEPS_UP = 30;
/** A rival that is about as good as a known fit is within a model error of its bottom after these steps on all points. */
const RIVAL_STEPS = 1;
/** A descent is given up if this many more steps at its present pace would not make it keep up. */
const PATIENCE_STEPS = 10;

/** A fit that leaves this much beside the noise shows nothing of the filter, and one example of it is enough. */
export const LOST_RMS = 0.08;

/** One that is this much nearer to the design than the likeliest solution may win with a worse fit, and gets these steps anyway. */
const FAVOURED = { nats: 2, steps: 12 };
/** A held parasitic is let go once the rest has roughly adapted. */
const HOLDING = { steps: 6, tolerance: 3 };

interface Reached {
  readonly estimate: Estimate;
  readonly cost: number;
  readonly sigma?: readonly number[];
}

export class Minima {
  #fits: Fit[] = [];
  #solutions: Solution[] | null = null;
  /** What every fit has. */
  parasitics: readonly Parasitic[] = [];
  #expected: Parasitics;
  readonly #coarse: FitData;

  /** Parasitics start where they are `expected`. No further descent begins once the search `isOver`. */
  constructor(
    readonly posterior: Posterior,
    expected: Parasitics,
    readonly isOver: () => boolean,
  ) {
    this.#expected = expected;
    this.#coarse = coarsePoints(posterior.data, posterior.model.design);
  }

  get fits(): readonly Fit[] {
    return this.#fits;
  }

  /** By the sweep and the parasitics alone. */
  get best(): Fit {
    return bestOf(this.#fits, this.posterior.data);
  }

  get solutions(): Solution[] {
    const { data, model } = this.posterior;
    return (this.#solutions ??= this.#fits.length > 0 ? solutionsAmong(this.#fits, data, model.design) : []);
  }

  /** On the few points of the race. */
  get coarse(): Posterior {
    return this.posterior.with({ data: this.#coarse, likelihood: this.#likelihood });
  }

  /** Gives every fit these parasitics too, or goes on from other `starts` that have them. */
  widen(names: readonly Parasitic[], starts: readonly Estimate[] = this.#fits): void {
    const likelihood = this.#likelihood;
    this.parasitics = PARASITICS.filter((name) => names.includes(name) || this.parasitics.includes(name));
    [this.#fits, this.#solutions] = [[], null];
    this.add(starts, undefined, 0, likelihood);
  }

  /** The same for a rare parasitic. If that does not pay its price, all stays as it was. */
  tryRare(name: Parasitic, starts: readonly Estimate[]): void {
    const [before, fits, best] = [this.parasitics, this.#fits, this.best];
    this.widen([...USUAL_PARASITICS, name], starts);
    if (
      this.#fits.length > 0 &&
      excessCost(best, this.best, this.posterior.data) > 2 * priceNats(name, this.best.residual)
    )
      this.#expected = { ...this.#expected, [name]: this.best.parasitics[name] };
    else [this.parasitics, this.#fits, this.#solutions] = [before, fits, null];
  }

  /** Once a descent has come down to the rms that is `enough`, the other starts are spared. */
  add(starts: readonly Estimate[], first?: Proposal['first'], enough = 0, likelihood = this.#likelihood): void {
    const { model } = this.posterior;
    const coarse = this.posterior.with({ data: this.#coarse, likelihood });
    const known: Reached[] = this.#fits.map((fit) => ({ estimate: fit, cost: coarse.cost(fit), sigma: fit.heldSigma }));
    const reached: Reached[] = [];
    let least = Math.min(...known.map(({ cost }) => cost));
    const reach = SAME_MINIMUM[this.parasitics.length > 0 ? 'valley' : 'bare'];
    const isKnown = (estimate: Estimate, cost: number): boolean =>
      [...known, ...reached].some(
        (other) => cost > other.cost - 2 && distance(estimate, other.estimate, other.sigma) < reach,
      );
    const isFound = (start: Estimate): boolean =>
      start.parasitics.mismatch === undefined &&
      known.some(({ estimate, sigma }) => distance(start, estimate, sigma) < reach);
    const { design } = model;
    const likeliest = this.solutions.at(0);
    const isFavoured = (estimate: Estimate): boolean =>
      likeliest !== undefined &&
      implausibilityOf(estimate, design) < implausibilityOf(likeliest, design) - FAVOURED.nats;
    const givesUp: Course['givesUp'] = (cost, gain, step, reachedNow) => {
      const estimate = reachedNow();
      const shortfall = cost - PATIENCE_STEPS * gain - least - KEEPS_UP;
      return (step > 1 && shortfall > 0 && (step > FAVOURED.steps || !isFavoured(estimate))) || isKnown(estimate, cost);
    };

    const scored = starts.map((start) => {
      const whole = model.withOnly(start, this.parasitics, this.#expected);
      return range(1, whole.feeds.length).reduce(
        (best, port) => {
          const estimate = withOtherSign(best.estimate, port);
          return minBy([best, { estimate, cost: coarse.cost(estimate) }], ({ cost }) => cost);
        },
        { estimate: whole, cost: coarse.cost(whole) },
      );
    });
    for (const start of sortedBy(scored, ({ cost }) => cost)) {
      if (!Number.isFinite(start.cost) || (least < Infinity && this.isOver())) break;
      if (isFound(start.estimate)) continue;
      const free = this.parasitics.filter((name) => first === 'drawn' || name !== first?.held);
      const from =
        first === 'drawn'
          ? coarse.drawnToDesign(start.estimate)
          : first
            ? coarse.descend(start.estimate, { free, ...HOLDING }).estimate
            : start.estimate;
      const end = coarse.descend(from, { givesUp });
      if (!isKnown(end.estimate, end.cost)) reached.push(end);
      least = Math.min(least, end.cost);
      if (enough > 0 && coarse.rms(end.estimate) < enough) break;
    }
    for (const { estimate, cost } of sortedBy(reached, (each) => each.cost)) {
      if (!(cost <= least + (coarse.rms(estimate) > LOST_RMS + likelihood.noise ? 0 : KEEPS_UP))) break;
      const fit = this.posterior.fit(
        estimate,
        undefined,
        undefined,
        known.some((other) => other.cost < cost + KEEPS_UP / 2) ? RIVAL_STEPS : undefined,
      );
      if (Number.isFinite(fit.residual.rms)) this.#fits.push(fit);
    }
    this.#solutions = null;
  }

  get #likelihood(): Likelihood {
    const { likelihood } = this.posterior;
    return this.#fits.length > 0 ? Likelihood.of(this.best.residual, likelihood.leastModelError) : likelihood;
  }
}
