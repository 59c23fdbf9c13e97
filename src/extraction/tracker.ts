import { valuesAt, type CouplingMatrix, type Entry } from '../circuit/coupling-matrix.js';
import { hzAt } from '../circuit/frequency-map.js';
import { HARDWARE_PARASITICS, onlyParasitics, parasiticsIn } from '../circuit/parasitics.js';
import { matrixWith } from '../circuit/wiring.js';
import type { Design } from '../design/design.js';
import { isNotch } from '../design/notch.js';
import { inSystem } from '../sweep/renormalize.js';
import type { Sweep } from '../sweep/sweep.js';
import { parameterName, traceSweepOf } from '../sweep/trace.js';
import { believed, type Belief } from './belief.js';
import { weightedByDepth } from './depth-weights.js';
import { farEndOf, withoutFarEnd } from './effects/far-end.js';
import { fitted, unfitted, type Extraction } from './extraction.js';
import { conjugated, fitDataOf, usualSpanOf, within, type FitData } from './fit-data.js';
import { followed, MOST_FOLLOWED } from './following.js';
import { grownFrom, hasOrders, ORDER_OF_ZEROS } from './held-hardware.js';
import type { Fit } from './posterior/estimate.js';
import { Model, type KnownParasitics } from './posterior/model.js';
import { couplingError } from './posterior/workmanship.js';
import { farWindowOf, shiftedTo, widestSpanOf, type Window } from './resonances.js';
import { farEndSearch, isLoaded, mayHaveFarEnd } from './search/far-end.js';
import { search, type Account, type Hints, type SearchResult } from './search/search.js';
import type { Solution } from './search/solutions.js';
import { ambiguityOf, survivors } from './trust/ambiguity.js';
import { TRUST } from './trust/thresholds.js';
import {
  CONJUGATE,
  doubtAboutFit,
  doubtAboutSweep,
  doubtAboutTurned,
  NO_FIT,
  phaseRises,
  remarksAbout,
} from './trust/trust.js';
import { withoutWildPoints } from './wild-points.js';

/** Cuts and screws change a unit's parasitics by about this share of their physical size. */
export const UNIT_DRIFT = 0.2;

/** A resonator is far off beyond this part of the usual span. */
const FAR_PARTS = 3;

const FOLLOWED: Account = { tried: [], stop: 'the last sweep’s solutions still fit' };
const UNFIT: Account = { tried: [], stop: 'the sweep could not be fitted' };

/** The entries that are known to have been moved `since` the unit had these matrices. */
export interface KnownChange {
  readonly entries: readonly Entry[];
  readonly since: readonly CouplingMatrix[];
  /** Where that should have led. */
  readonly expected?: CouplingMatrix;
}

/** Extracts successive sweeps of one unit, and keeps to one solution among those that fit. */
export class Tracker {
  /** Of the last sweep. */
  account = UNFIT;
  readonly #model: Model;
  #belief: Belief | null = null;
  #known: KnownParasitics | null = null;
  /** What the belief was fitted over. */
  #window: Window | null = null;
  #count = 0;
  /** The matrices that the unit may have had at the last trusted sweep, the chosen one first. */
  #possible: readonly CouplingMatrix[] = [];

  /** `straySigma` says how firmly the strays that the design names are held at the target's. */
  constructor(
    readonly design: Design,
    readonly straySigma?: number,
  ) {
    this.#model = new Model(design, { straySigma });
  }

  /**
   * Starts again, with what an earlier extraction of this unit found or, for a new unit, with nothing. `known` is what
   * other sweeps have shown of the design's hardware.
   */
  restart(possible: readonly CouplingMatrix[] = [], known: KnownParasitics | null = null): void {
    [this.#belief, this.#possible, this.#known] = [null, possible, known];
  }

  /** Whether the last sweep needed no search. */
  get wasFollowed(): boolean {
    return this.account === FOLLOWED;
  }

  /** Gives a way back to how things stand now, for a sweep that turns out to be spoilt. */
  undoer(): () => void {
    const state = [this.#belief, this.#possible, this.#known, this.#window, this.#count] as const;
    return () => void ([this.#belief, this.#possible, this.#known, this.#window, this.#count] = state);
  }

  next(given: Sweep, change?: KnownChange): Extraction {
    const { design } = this;
    const sweep = inSystem(given, design.impedanceOhm);
    const even = fitDataOf(traceSweepOf(sweep), design, widestSpanOf(design));
    const whole = isNotch(design) ? weightedByDepth(even) : even;
    const [usual, far] = [{ centre: 0, span: usualSpanOf(design) }, farWindowOf(whole, design)];
    // A filter that is being brought in is followed where it was, for as long as that will do.
    const isNear =
      far && this.#window && Math.abs(far.centre - this.#window.centre) <= 1 && far.span === this.#window.span;
    const first = this.#fitted(sweep, whole, isNear ? this.#window! : (far ?? usual), change);
    // A resonator beyond the window may pass for a nearer one with weaker couplings.
    const isSuspect =
      first.doubt?.kind === 'outside' || (first.matrix !== null && hasFarResonator(first.matrix, design));
    const isCut = isSuspect && !far && whole.omega.some((omega) => Math.abs(omega) > usual.span);
    if (!isCut && (first.trusted || !far)) return first;
    const { account } = this;
    const second = this.#fitted(sweep, whole, { centre: 0, span: widestSpanOf(design) }, change);
    if (second.trusted || first.doubt?.kind === 'outside') return second;
    this.account = account;
    return first;
  }

  #fitted(sweep: Sweep, whole: FitData, window: Window, change?: KnownChange): Extraction {
    const { design } = this;
    const { data, wild } = withoutWildPoints(within(whole, window.span, window.centre));
    const model =
      window.span === usualSpanOf(design)
        ? this.#model
        : new Model(shiftedTo(design, window.centre), { straySigma: this.straySigma });
    const isSameWindow = window.centre === this.#window?.centre && window.span === this.#window.span;
    const { warnings } = sweep;
    this.account = UNFIT;
    const early = doubtAboutSweep(sweep, window.centre === 0 ? data : whole, design);
    if (early) return unfitted(early, warnings);

    // Far from the bands the parasitics stand for other things than in them.
    const known = window.centre === 0 ? this.#known : null;
    // A change that is to decide among solutions needs them all, and a followed one can slide into another.
    const isAlike = isSameWindow && namesOf(data) === namesOf(this.#belief?.posterior.data);
    let belief = this.#belief && isAlike && !(change && this.#count > 1) ? followed(this.#belief, data) : null;
    let [isDoubtful, reversed, count] = [false, false, this.#count];
    // A load has been put on.
    if (belief?.posterior.model.options.hasFarEnd && !farEndOf(belief.solutions[0])) belief = null;
    if (belief) this.account = FOLLOWED;
    else {
      if (isConjugate(model, data)) return unfitted(CONJUGATE, warnings);
      const matrices = [...(change?.expected ? [change.expected] : []), ...this.#possible.slice(0, MOST_FOLLOWED)];
      const hints = { matrices, parasitics: known?.parasitics };
      const found = this.#searched(model, data, hints);
      ({ isDoubtful, reversed, account: this.account } = found);
      count = found.solutions.length;
      if (count === 0) return unfitted(NO_FIT, warnings);
      const earlier = change?.since ?? this.#possible;
      const grown = grownFrom(earlier, change?.entries ?? [], found.solutions[0], found.posterior);
      if (grown) count = grown.length;
      const kept = grown ?? (reversed ? found.solutions : this.#survivors(found.solutions, change));
      belief = believed(
        kept,
        found,
        known,
        earlier[0] && !hasOrders(design) ? valuesAt(earlier[0], design.entries) : undefined,
        this.#belief?.solutions[0].parasitics,
      );
    }
    const { solutions, posterior } = belief;
    const doubt =
      doubtAboutFit(solutions[0], sweep, posterior, isDoubtful) ??
      (reversed ? doubtAboutTurned(solutions[0], design) : null);
    // Whichever zero is whose, a resonator moves the passbands alike. So no advice is withheld, and sigma covers them all.
    const areOrders = solutions.length > 1 && hasOrders(design);
    const farEnd = posterior.model.options.hasFarEnd ? farEndOf(solutions[0]) : null;
    const extraction = fitted(design, farEnd ? [withoutFarEnd(solutions[0], design)] : solutions, {
      ...(farEnd && { farEnd }),
      doubt,
      solutions: count,
      traces: design.bandPorts || data.traces.length === 1 ? data.traces.map(parameterName).sort() : undefined,
      wildHz: wild.map((omega) => hzAt(design, omega)),
      ambiguity: doubt || areOrders ? null : ambiguityOf(solutions, design),
      warnings: [
        ...warnings,
        ...(doubt ? [] : remarksAbout(solutions[0], sweep, design, farEnd !== null)),
        ...(!doubt && areOrders ? [ORDER_OF_ZEROS] : []),
      ],
    });
    if (!doubt) {
      [this.#belief, this.#window, this.#count] = [belief, window, count];
      this.#possible = [extraction.matrix, ...extraction.alternatives];
      if (window.centre === 0) this.#known = knownFrom(solutions[0], UNIT_DRIFT);
    }
    return extraction;
  }

  /** A far port that sends all back is tried first if the last sweep had one, and else if no load shows. */
  #searched(model: Model, data: FitData, hints: Hints): SearchResult {
    const { design } = model;
    if (!mayHaveFarEnd(data, design)) return search(model, data, hints);
    const earlier = hints.matrices ?? [];
    const still = this.#belief?.posterior.model.options.hasFarEnd && farEndSearch(design, data, earlier);
    if (still && !still.isDoubtful) return still;
    const loaded = search(model, data, hints);
    const best = loaded.solutions.at(0);
    if (isLoaded(best, design)) return loaded;
    const open = farEndSearch(design, data, best ? [matrixWith(design, best.values)] : earlier);
    return open && !open.isDoubtful ? open : loaded;
  }

  #survivors(solutions: readonly Solution[], change?: KnownChange): readonly Solution[] {
    const before = (change?.since ?? this.#possible).map((matrix) => valuesAt(matrix, this.design.entries));
    return before.length > 0 ? survivors(solutions, before, change?.entries ?? [], this.design) : solutions;
  }
}

const namesOf = (data?: FitData): string => String(data?.traces.map(parameterName).sort());

function hasFarResonator(matrix: CouplingMatrix, design: Design): boolean {
  const isFar = (row: readonly number[], k: number): boolean => Math.abs(row[k]) > usualSpanOf(design) / FAR_PARTS;
  return matrix.some(isFar) && couplingError(valuesAt(matrix, design.entries), design) > TRUST.fairCouplingError;
}

function isConjugate(model: Model, data: FitData): boolean {
  if (!phaseRises(data)) return false;
  const [best] = search(model, conjugated(data), { budgetShare: 1 / 3 }).solutions;
  return best !== undefined && best.residual.modelError < TRUST.mostModelError;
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
