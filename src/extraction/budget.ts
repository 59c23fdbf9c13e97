/** How long a search may go on. It counts the posterior's work, since a clock would make its answer vary. */
import type { Estimate } from './estimate.js';
import { couplingError } from './plausibility.js';
import type { Fit, Refiner } from './refine.js';
import { TRUST } from './thresholds.js';

/** About two seconds and a half. No descent is begun after it, but one that has begun runs to its end. */
const MOST_WORK = 4e9;
/** After this, nothing more is spent on fits that could not be trusted. A sweep of the wrong filter has no others. */
const MOST_LOST_WORK = 2.4e9;

export class Budget {
  readonly #start: number;
  #isLifted = false;

  /** It allows this `share` of the usual work. */
  constructor(
    readonly refiner: Refiner,
    readonly share: number,
  ) {
    this.#start = refiner.posterior.work;
  }

  get isOver(): boolean {
    return this.#hasDone(MOST_WORK);
  }

  /** For a search whose best fit is `best`. */
  isSpent(best: Fit): boolean {
    return this.isOver || (this.#hasDone(MOST_LOST_WORK) && this.isLost(best));
  }

  isLost(fit: Fit): boolean {
    return this.#isLost(fit, fit.residual.rms, fit.residual.noise);
  }

  /** Runs `search`, and cuts its lost descents short once their share is spent. `noise` gives that of the sweep. */
  during<T>(noise: () => number, search: () => T): T {
    const { posterior } = this.refiner;
    posterior.givesUp = (reached, data) => {
      if (!this.#hasDone(MOST_LOST_WORK)) return false;
      const estimate = reached();
      return this.#isLost(estimate, this.refiner.rms(estimate, data), noise());
    };
    try {
      return search();
    } finally {
      posterior.givesUp = null;
    }
  }

  /** Runs `work` to its end, however much has been spent. */
  lifted(work: () => void): void {
    this.#isLifted = true;
    work();
    this.#isLifted = false;
  }

  #isLost({ values }: Estimate, rms: number, noise: number): boolean {
    return rms > TRUST.mostModelError + noise || couplingError(values, this.refiner.design) > TRUST.mostCouplingError;
  }

  #hasDone(work: number): boolean {
    return !this.#isLifted && this.refiner.posterior.work - this.#start > this.share * work;
  }
}
