/** The minima that a search has found. Starts race downhill on a few points, and those that keep up are fitted to more. */
import { PARASITICS, type Parasitic, type Parasitics } from '../../circuit/parasitics.js';
import { priceNats, USUAL_PARASITICS, type Proposal } from '../effects/effect.js';
import { coarsePoints, type FitData } from '../fit-data.js';
import type { Estimate, Fit } from '../posterior/estimate.js';
import { Likelihood } from '../posterior/likelihood.js';
import type { Posterior } from '../posterior/posterior.js';
import { LOST_RMS, Race } from './race.js';
import { scouted } from './scouting.js';
import { bestOf, excessCost, isSameSolution, solutionsAmong, type Solution } from './solutions.js';

/** A rival that is about as good as a known fit is within a model error of its bottom after these steps on all points. */
const RIVAL_STEPS = 1;

export class Minima {
  #fits: Fit[] = [];
  #solutions: Solution[] | null = null;
  /** Challengers that did not win. */
  readonly #beaten: Fit[] = [];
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

  get met(): Fit[] {
    return [...this.#fits, ...this.#beaten];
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
    const coarse = this.posterior.with({ data: this.#coarse, likelihood });
    const [{ model, data }, fits, likeliest] = [coarse, this.#fits, this.solutions.at(0)];
    const race = new Race(coarse, fits, likeliest);
    const ordered = race.inOrder(
      starts.map((start) => model.withOnly(start, this.parasitics, this.#expected)),
      first,
    );
    const { design, options } = model;
    const scouting = scouted({ design, options, data, likelihood, fits, likeliest, starts: ordered, first });
    for (const [k, start] of ordered.entries()) {
      if (race.hasLeader && this.isOver()) break;
      const end = race.run(start, first, scouting?.reach(k));
      if (end && enough > 0 && coarse.rms(end) < enough) break;
    }
    scouting?.end();
    for (const { estimate, isRival } of race.finalists) {
      const fit = this.posterior.fit(estimate, undefined, undefined, isRival ? RIVAL_STEPS : undefined);
      if (Number.isFinite(fit.residual.rms)) this.#fits.push(fit);
    }
    this.#solutions = null;
  }

  /** The same, but all stays as it was unless another solution becomes the likeliest. */
  challenge(starts: readonly Estimate[], first?: Proposal['first']): void {
    const [count, solutions] = [this.#fits.length, this.solutions];
    this.add(starts, first);
    if (!isSameSolution(solutions[0], this.solutions[0])) return;
    this.#beaten.push(...this.#fits.splice(count));
    this.#solutions = solutions;
  }

  forgetLost(): void {
    this.#fits = this.#fits.filter(({ residual }) => residual.modelError <= LOST_RMS);
    this.#solutions = null;
  }

  get #likelihood(): Likelihood {
    return this.#fits.length > 0 ? Likelihood.of(this.best.residual) : this.posterior.likelihood;
  }
}
