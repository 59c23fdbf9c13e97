import { valuesAt, type CouplingMatrix, type Entry } from '../circuit/coupling-matrix.js';
import { HARDWARE_PARASITICS, onlyParasitics, parasiticsIn } from '../circuit/parasitics.js';
import type { Design } from '../design/design.js';
import { inSystem } from '../sweep/renormalize.js';
import type { Sweep } from '../sweep/sweep.js';
import { traceSweepOf } from '../sweep/trace.js';
import { believed, type Belief } from './belief.js';
import { fitted, unfitted, type Extraction } from './extraction.js';
import { conjugated, fitDataOf, type FitData } from './fit-data.js';
import { followed, MOST_FOLLOWED } from './following.js';
import type { Fit } from './posterior/estimate.js';
import { Model, type KnownParasitics } from './posterior/model.js';
import { search, type Account } from './search/search.js';
import type { Solution } from './search/solutions.js';
import { ambiguityOf, survivors } from './trust/ambiguity.js';
import { TRUST } from './trust/thresholds.js';
import {
  CONJUGATE,
  doubtAboutFit,
  doubtAboutSweep,
  NO_FIT,
  phaseRises,
  remarksAbout,
  REVERSED,
  wildRemarks,
} from './trust/trust.js';
import { withoutWildPoints } from './wild-points.js';

/** Cuts and screws change a unit's parasitics by about this share of their physical size. */
export const UNIT_DRIFT = 0.2;

const FOLLOWED: Account = { tried: [], stop: 'the last sweep’s solutions still fit' };
const UNFIT: Account = { tried: [], stop: 'the sweep could not be fitted' };

/** The entries that are known to have been moved `since` the unit had these matrices. */
interface KnownChange {
  readonly entries: readonly Entry[];
  readonly since: readonly CouplingMatrix[];
}

/** Extracts successive sweeps of one unit, and keeps to one solution among those that fit. */
export class Tracker {
  /** Of the last sweep. */
  account = UNFIT;
  readonly #model: Model;
  #belief: Belief | null = null;
  #known: KnownParasitics | null = null;
  #count = 0;
  /** The matrices that the unit may have had at the last trusted sweep, the chosen one first. */
  #possible: readonly CouplingMatrix[] = [];

  /** `straySigma` says how firmly the strays that the design names are held at the target's. */
  constructor(
    readonly design: Design,
    straySigma?: number,
  ) {
    this.#model = new Model(design, straySigma);
  }

  /**
   * Starts again, with what an earlier extraction of this unit found or, for a new unit, with nothing. `known` is what
   * other sweeps have shown of the design's hardware.
   */
  restart(possible: readonly CouplingMatrix[] = [], known: KnownParasitics | null = null): void {
    [this.#belief, this.#possible, this.#known] = [null, possible, known];
  }

  next(given: Sweep, change?: KnownChange): Extraction {
    const { design } = this;
    const sweep = inSystem(given, design.impedanceOhm);
    const { data, wild } = withoutWildPoints(fitDataOf(traceSweepOf(sweep), design));
    const warnings = [...sweep.warnings, ...wildRemarks(wild, design)];
    this.account = UNFIT;
    const early = doubtAboutSweep(sweep, data, design);
    if (early) return unfitted(early, warnings);

    // A change that is to decide among solutions needs them all, and a followed one can slide into another.
    let belief = this.#belief && !(change && this.#count > 1) ? followed(this.#belief, data) : null;
    let [isDoubtful, reversed, count] = [false, false, this.#count];
    if (belief) this.account = FOLLOWED;
    else {
      if (this.#isConjugate(data)) return unfitted(CONJUGATE, warnings);
      const hints = { matrices: this.#possible.slice(0, MOST_FOLLOWED), parasitics: this.#known?.parasitics };
      const found = search(this.#model, data, hints);
      ({ isDoubtful, reversed, account: this.account } = found);
      count = found.solutions.length;
      if (count === 0) return unfitted(NO_FIT, warnings);
      belief = believed(
        reversed ? found.solutions : this.#survivors(found.solutions, change),
        found.posterior,
        this.#known,
      );
    }
    const { solutions, posterior } = belief;
    const doubt = doubtAboutFit(solutions[0], sweep, posterior, isDoubtful) ?? (reversed ? REVERSED : null);
    const extraction = fitted(design, solutions, {
      doubt,
      solutions: count,
      ambiguity: doubt ? null : ambiguityOf(solutions, design),
      warnings: [...warnings, ...(doubt ? [] : remarksAbout(solutions[0], sweep, design))],
    });
    if (!doubt) {
      [this.#belief, this.#count] = [belief, count];
      this.#possible = [extraction.matrix, ...extraction.alternatives];
      this.#known = knownFrom(solutions[0], UNIT_DRIFT);
    }
    return extraction;
  }

  #survivors(solutions: readonly Solution[], change?: KnownChange): readonly Solution[] {
    const before = (change?.since ?? this.#possible).map((matrix) => valuesAt(matrix, this.design.entries));
    return before.length > 0 ? survivors(solutions, before, change?.entries ?? [], this.design) : solutions;
  }

  #isConjugate(data: FitData): boolean {
    if (!phaseRises(data)) return false;
    const [best] = search(this.#model, conjugated(data), { budgetShare: 1 / 3 }).solutions;
    return best !== undefined && best.residual.modelError < TRUST.mostModelError;
  }
}

/** What belongs to the hardware, and not to the cables. Null if there is nothing. */
export function knownFrom(fit: Pick<Fit, 'parasitics'>, share: number): KnownParasitics | null {
  const parasitics = onlyParasitics(fit.parasitics, HARDWARE_PARASITICS);
  return parasiticsIn(parasitics).length > 0 ? { parasitics, share } : null;
}

/** Fits the design's topology to one sweep, from cold. */
export function extract(sweep: Sweep, design: Design): Extraction {
  return new Tracker(design).next(sweep);
}
