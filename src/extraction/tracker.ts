import { valuesAt, type CouplingMatrix, type Entry } from '../filter/coupling-matrix.js';
import type { Design } from '../filter/design.js';
import { largest } from '../numeric/arrays.js';
import { inSystem } from '../sweep/renormalize.js';
import type { Sweep } from '../sweep/sweep.js';
import { ambiguityOf, survivors } from './ambiguity.js';
import { distance } from './estimate.js';
import { fitted, unfitted, type Extraction } from './extraction.js';
import { aroundBands, coarsePoints, conjugated, evenPoints, fitDataOf, type FitData } from './fit-data.js';
import type { KnownParasitics } from './posterior.js';
import type { Fit } from './refine.js';
import { Search, type Found } from './search.js';
import { ranked } from './solution.js';
import { TRUST } from './thresholds.js';
import {
  CONJUGATE,
  doubtAboutFit,
  doubtAboutSweep,
  doubtAboutValley,
  NO_FIT,
  phaseRises,
  remarksAbout,
  REVERSED,
} from './trust.js';
import { withFullSigma, withHeldSigma } from './uncertainty.js';

/** A step from one sweep to the next that is larger than this may have crossed over to another solution. */
const LONGEST_WARM_STEP = 0.12;
const MOST_FOLLOWED = 8;
/** Cuts and screws change a unit's parasitics by about this share of their physical size. */
export const UNIT_DRIFT = 0.2;
/** The field model knows them to about this share. */
const MODEL_SPREAD = 0.5;

/** Extracts successive sweeps of one unit, and keeps to one solution among those that fit. */
export class Tracker {
  readonly #search: Search;
  #last: Found | null = null;
  #count = 0;
  /** The matrices that the unit may have had at the last trusted sweep, the chosen one first. */
  #possible: readonly CouplingMatrix[] = [];

  /** `straySigma` says how firmly the strays that the design names are held at the target's. */
  constructor(
    readonly design: Design,
    straySigma?: number,
  ) {
    this.#search = new Search(design, straySigma);
    this.restart();
  }

  /**
   * Starts again, with what an earlier extraction of this unit found or, for a new unit, with nothing. `known` is what
   * other sweeps have shown of the design's hardware.
   */
  restart(possible: readonly CouplingMatrix[] = [], known: KnownParasitics | null = null): void {
    const { asDrawn } = this.design;
    this.#last = null;
    this.#possible = possible;
    this.#search.refiner.posterior.known = known ?? (asDrawn ? knownFrom(asDrawn, MODEL_SPREAD) : null);
  }

  /** `change` names the entries that are known to have been moved since the unit had the matrices `since`. */
  next(given: Sweep, change?: { entries: readonly Entry[]; since: readonly CouplingMatrix[] }): Extraction {
    const { design } = this;
    const { refiner } = this.#search;
    const sweep = inSystem(given, design.impedanceOhm);
    const whole = fitDataOf(sweep, design);
    const early = doubtAboutSweep(sweep, whole, design);
    if (early) return unfitted(early, sweep.warnings);

    // A change that is to decide among solutions needs them all, and a warm start can slide from one into another.
    const warm = change && this.#count > 1 ? null : this.#follow(whole);
    if (!warm && this.#isConjugate(whole)) return unfitted(CONJUGATE, sweep.warnings);
    const found = warm ?? this.#search.run(whole, this.#possible.slice(0, MOST_FOLLOWED));
    if (found.solutions.length === 0) return unfitted(NO_FIT, sweep.warnings);
    const data = found.isThinned ? evenPoints(whole, design) : whole;
    const before = (change?.since ?? this.#possible).map((matrix) => valuesAt(matrix, design.entries));
    const possible =
      before.length > 0 && !found.reversed
        ? survivors(found.solutions, before, change?.entries ?? [], design)
        : [...found.solutions];
    const isNew = !warm && !found.reversed;
    const chosen = isNew ? withHeldSigma(refiner, possible[0], data) : possible[0];
    // A warm fit is as good as the last, whose shift was small enough.
    const spanShift = (): number[] => (isNew ? this.#spanShift(chosen, data) : chosen.values.map(() => 0));
    const fitDoubt =
      doubtAboutFit(chosen, sweep, data, design, found.isDoubtful, spanShift) ?? (found.reversed ? REVERSED : null);
    if (isNew) possible[0] = withFullSigma(refiner, chosen, data, !fitDoubt);
    const doubt = fitDoubt ?? (isNew ? doubtAboutValley(possible[0], design) : null);
    if (!warm) this.#count = found.solutions.length;
    const extraction = fitted(design, possible, {
      doubt,
      solutions: this.#count,
      ambiguity: doubt ? null : ambiguityOf(possible, design),
      warnings: [...sweep.warnings, ...(doubt ? [] : remarksAbout(chosen, sweep, design))],
    });
    if (!doubt) {
      this.#last = { ...found, solutions: possible };
      this.#possible = [extraction.matrix, ...extraction.alternatives];
      if (!warm) refiner.posterior.known = knownFrom(chosen, UNIT_DRIFT) ?? refiner.posterior.known;
    }
    return extraction;
  }

  #isConjugate(whole: FitData): boolean {
    if (!phaseRises(whole)) return false;
    const [best] = this.#search.run(conjugated(whole), [], 1 / 3).solutions;
    return best !== undefined && best.residual.modelError < TRUST.mostModelError;
  }

  #spanShift(fit: Fit, data: FitData): number[] {
    const { values } = this.#search.refiner.finish(fit, aroundBands(data, this.design), undefined, []);
    return values.map((value, k) => Math.abs(value - fit.values[k]));
  }

  /**
   * Refines the last solutions on the new sweep, with their parasitics held. Null if the residual rises, if the filter
   * has changed much, or if one is lost.
   */
  #follow(whole: FitData): Found | null {
    if (!this.#last) return null;
    const { design } = this;
    const { refiner } = this.#search;
    const data = this.#last.isThinned ? evenPoints(whole, design) : whole;
    const coarse = coarsePoints(data, design);
    const followed = this.#last.solutions.slice(0, MOST_FOLLOWED);
    const fits = [];
    for (const old of followed) {
      const { rms } = old.residual;
      const near = refiner.rms(old, coarse) < 2 * rms ? old : refiner.improve(old, coarse, rms, 8, 1e-7, []);
      if (distance(near, old) > LONGEST_WARM_STEP) return null;
      const fit = refiner.finish(near, data, old.residual, []);
      const smoothPartGrew = fit.residual.modelError > 1.5 * old.residual.modelError + 0.4 * fit.residual.noise;
      const isLooser = largest(fit.heldSigma) > 3 * largest(old.heldSigma);
      if (old === followed[0] && (!(fit.residual.rms < 1.5 * rms + 1e-6) || smoothPartGrew || isLooser)) return null;
      const open = old.sigma.map((size, k) => Math.sqrt(Math.max(0, size ** 2 - old.heldSigma[k] ** 2)));
      fits.push({ ...fit, sigma: fit.heldSigma.map((size, k) => Math.hypot(size, open[k])) });
    }
    const solutions = ranked(fits, data, design);
    return solutions.length < followed.length ? null : { ...this.#last, solutions };
  }
}

/** What belongs to the hardware. A mismatch belongs to the cables. Null if there is nothing. */
export function knownFrom({ parasitics }: Pick<Fit, 'parasitics'>, share: number): KnownParasitics | null {
  const own = Object.entries(parasitics).filter(([name, values]) => values && name !== 'mismatch');
  return own.length > 0 ? { parasitics: Object.fromEntries(own), share } : null;
}

/** Fits the design's topology to one sweep, from cold. */
export function extract(sweep: Sweep, design: Design): Extraction {
  return new Tracker(design).next(sweep);
}
