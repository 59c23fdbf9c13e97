import { valuesAt, type CouplingMatrix, type Entry } from '../filter/coupling-matrix.js';
import type { Design } from '../filter/design.js';
import { largest } from '../numeric/arrays.js';
import { inSystem } from '../sweep/renormalize.js';
import type { Sweep } from '../sweep/sweep.js';
import { ambiguityOf, survivors } from './ambiguity.js';
import { fitted, unfitted, type Extraction } from './extraction.js';
import { observe, type Observation } from './observation.js';
import { distance, Search, type Found } from './search.js';
import { doubtAboutFit, doubtAboutSweep, NO_FIT, remarksAbout, REVERSED } from './trust.js';

/** A step from one sweep to the next that is larger than this may have crossed over to another solution. */
const LONGEST_WARM_STEP = 0.12;
const MOST_FOLLOWED = 8;

/** Extracts successive sweeps of one unit, and keeps to one solution among those that fit. */
export class Tracker {
  readonly #search: Search;
  #last: Found | null = null;
  #count = 0;
  /** The matrices that the unit may have had at the last trusted sweep, the chosen one first. */
  #possible: readonly CouplingMatrix[] = [];

  /** `straySigma` says how firmly the stray couplings are held at the target's. */
  constructor(
    readonly design: Design,
    straySigma?: number,
  ) {
    this.#search = new Search(design, straySigma);
  }

  /** Starts again, with what an earlier extraction of this unit found or, for a new unit, with nothing. */
  restart(possible: readonly CouplingMatrix[] = []): void {
    this.#last = null;
    this.#possible = possible;
  }

  /** `change` names the entries that are known to have been moved since the unit had the matrices `since`. */
  next(given: Sweep, change?: { entries: readonly Entry[]; since: readonly CouplingMatrix[] }): Extraction {
    const { design } = this;
    const sweep = inSystem(given, design.impedanceOhm);
    const observation = observe(sweep, design);
    const early = doubtAboutSweep(sweep, observation, design);
    if (early) return unfitted(early, sweep.warnings);

    // A change that is to decide among solutions needs them all, and a warm start can slide from one into another.
    const warm = change && this.#count > 1 ? null : this.#follow(observation);
    const found = warm ?? this.#search.run(observation, this.#possible.slice(0, MOST_FOLLOWED));
    if (found.solutions.length === 0) return unfitted(NO_FIT, sweep.warnings);
    const before = (change?.since ?? this.#possible).map((matrix) => valuesAt(matrix, design.entries));
    const possible =
      before.length > 0 && !found.reversed
        ? survivors(found.solutions, before, change?.entries ?? [], design)
        : [...found.solutions];
    if (!warm && !found.reversed)
      possible[0] = { ...possible[0], sigma: this.#search.refiner.profiledSigma(possible[0], observation) };
    const doubt =
      doubtAboutFit(possible[0], sweep, observation, design, found.rationalRms) ?? (found.reversed ? REVERSED : null);
    if (!warm) this.#count = found.solutions.length;
    const extraction = fitted(design, possible, {
      doubt,
      solutions: this.#count,
      ambiguity: doubt ? null : ambiguityOf(possible, design),
      warnings: [...sweep.warnings, ...(doubt ? [] : remarksAbout(possible[0], sweep, design))],
    });
    if (!doubt) {
      this.#last = { ...found, solutions: possible };
      this.#possible = [extraction.matrix, ...extraction.alternatives];
    }
    return extraction;
  }

  /**
   * Refines the last solutions on the new sweep. Null if the residual rises, if the filter has changed much, or if one
   * is lost.
   */
  #follow(observation: Observation): Found | null {
    if (!this.#last) return null;
    const { refiner } = this.#search;
    const coarse = this.#search.coarse(observation);
    const followed = this.#last.solutions.slice(0, MOST_FOLLOWED);
    const fits = [];
    for (const old of followed) {
      const { rms } = old.residual;
      const near = refiner.rms(old, coarse) < 2 * rms ? old : refiner.improve(old, coarse, rms, 8, 1e-7);
      if (distance(near, old) > LONGEST_WARM_STEP) return null;
      const fit = refiner.finish(near, observation, old.residual);
      const smoothPartGrew = fit.residual.modelError > 1.5 * old.residual.modelError + 0.4 * fit.residual.noise;
      if (
        old === followed[0] &&
        (!(fit.residual.rms < 1.5 * rms + 1e-6) || smoothPartGrew || largest(fit.sigma) > 3 * largest(old.sigma))
      )
        return null;
      fits.push(fit);
    }
    const solutions = this.#search.rank(fits, observation);
    return solutions.length < followed.length ? null : { ...this.#last, solutions };
  }
}

/** Fits the design's topology to one sweep, from cold. */
export function extract(sweep: Sweep, design: Design): Extraction {
  return new Tracker(design).next(sweep);
}
