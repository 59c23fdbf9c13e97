import { isTrusted, type Extraction } from '../extraction/extraction.js';
import { extract, Tracker } from '../extraction/tracker.js';
import { InputError } from '../errors.js';
import { matrixOf, valuesAt, type CouplingMatrix } from '../filter/coupling-matrix.js';
import type { Design } from '../filter/design.js';
import { minBy, sumOfSquares } from '../numeric/arrays.js';
import type { Sweep } from '../sweep/sweep.js';
import type { Situation } from './aim.js';
import { boardErrors, type BoardErrors } from './board-errors.js';
import { Goal } from './goal.js';
import { changeOf, checkKnobNames, merged, type Change } from './knobs.js';
import { planFor, type Move, type Plan } from './plan.js';
import { changedRows, readingOf, type Reading } from './reading.js';
import { review } from './review.js';
import { Sensitivity, type Lesson } from './sensitivity.js';

/** A reading, with the entries of each matrix that the unit may then have had. */
interface Landmark extends Reading {
  readonly possible: readonly (readonly number[])[];
}

/** All that is known of one unit. Plain data: the advice follows from it and the lessons alone. */
export interface UnitMemory extends Situation {
  readonly first: Reading;
  /** The reading that the plan is made for. It is kept until the filter changes, so that the advice holds still. */
  readonly held: Landmark;
  /** Where the next reported change is counted from. */
  readonly baseline: Landmark;
  /** Reported, but not yet seen in a trusted sweep. */
  readonly pending: readonly Change[];
  /** The move in hand, as it was first advised. */
  readonly active: Change | null;
  /** The move that was last seen to be completed, and how things stood before it, so that it can still be confirmed. */
  readonly finished: (Change & { readonly baseline: Landmark; readonly made: readonly Change[] }) | null;
  readonly notes: readonly string[];
}

export interface Advice extends Omit<Plan, 'moves' | 'aim'>, BoardErrors {
  /** The whole plan, most useful first. */
  readonly advice: Move[];
  /** The move in hand as it was first advised; what remains of it is the first of `advice`. */
  readonly active: Change | null;
  readonly finished: Change | null;
}

/** With a golden unit, the stray couplings are held this near to its own. */
const GOLDEN_STRAY_SIGMA = 0.003;
const MOST_LESSONS = 60;
/** A move is complete when no more than this share of it remains. */
const COMPLETE = 0.15;

/** The matrix of a good unit, to tune toward. */
export function goldenMatrix(sweep: Sweep, design: Design): CouplingMatrix {
  const extraction = extract(sweep, design);
  if (!isTrusted(extraction)) throw new InputError(`it cannot serve as a golden unit: ${extraction.doubt!.text}`);
  return extraction.matrix;
}

/** Follows one unit from sweep to sweep: fits it, learns from the changes made, and plans the rest. */
export class Tuner {
  #memory: UnitMemory | null = null;
  #lessons: readonly Lesson[] = [];
  #sensitivity: Sensitivity;
  #plan: Plan | null = null;
  readonly #tracker: Tracker;
  readonly #goal: Goal;

  constructor(
    readonly design: Design,
    readonly golden?: CouplingMatrix,
  ) {
    this.#tracker = golden ? new Tracker({ ...design, target: golden }, GOLDEN_STRAY_SIGMA) : new Tracker(design);
    this.#goal = new Goal(design, golden);
    this.#sensitivity = new Sensitivity(design, []);
  }

  get memory(): UnitMemory | null {
    return this.#memory;
  }

  /** What has been learnt of the knobs. It holds for other units of the design too. */
  get lessons(): readonly Lesson[] {
    return this.#lessons;
  }

  /** Takes up a unit where it was left or, with no memory, starts a new one. */
  resume(memory: UnitMemory | null, lessons = this.#lessons): void {
    this.#memory = memory;
    this.#plan = null;
    this.#learn(lessons);
    this.#tracker.restart(memory ? this.#matrices(memory.held) : []);
  }

  /** `applied` is what was changed since the last sweep. There is no advice on a sweep that is distrusted. */
  next(sweep: Sweep, applied: readonly Change[] = []): { extraction: Extraction; advice: Advice | null } {
    checkKnobNames(applied, this.design);
    if (applied.length > 0) this.#report(applied);
    const memory = this.#memory;
    const touched = this.#sensitivity.knobs.filter(({ name }) => memory?.pending.some(({ knob }) => knob === name));
    const change =
      memory && touched.length > 0
        ? { entries: touched.map(({ entry }) => entry), since: this.#matrices(memory.baseline) }
        : undefined;
    const extraction = this.#tracker.next(sweep, change);
    if (!isTrusted(extraction)) return { extraction, advice: null };
    const possible = [extraction.matrix, ...extraction.alternatives].map((matrix) =>
      valuesAt(matrix, this.design.entries),
    );
    return { extraction, advice: this.advise({ ...readingOf(extraction, this.design), possible }) };
  }

  advise(now: Landmark): Advice {
    const old = this.#memory;
    if (!old)
      this.#hold({
        first: now,
        held: now,
        baseline: now,
        pending: [],
        made: [],
        doubted: [],
        active: null,
        finished: null,
        notes: [],
        aim: null,
        isWide: true,
      });
    else if (old.pending.length > 0) this.#review(old, now);
    else if (
      changedRows(old.held, now).length > 0 ||
      String(old.held.ambiguity?.withheld) !== String(now.ambiguity?.withheld)
    )
      this.#follow(old, now);

    const { moves, notes, returnLossDb, predictedReturnLossDb, predictedMatrix, reachableReturnLossDb, canMeetLimits } =
      this.#currentPlan();
    const memory = this.#memory!;
    const inHand = moves.find(({ knob }) => knob === memory.active?.knob);
    return {
      advice: inHand ? [inHand, ...moves.filter((move) => move !== inHand)] : moves,
      returnLossDb,
      predictedReturnLossDb,
      predictedMatrix,
      reachableReturnLossDb,
      canMeetLimits,
      ...boardErrors(this.design, this.#goal.values, memory.first, this.#sensitivity),
      active: memory.active,
      finished: memory.finished && { knob: memory.finished.knob, change: memory.finished.change },
      notes: [...memory.notes, ...notes],
    };
  }

  /** Puts the move in hand aside, for the next one of the plan. */
  skip(): Advice | null {
    if (!this.#memory || this.#memory.pending.length > 0) return null;
    const { moves } = this.#currentPlan();
    const next = moves[(moves.findIndex(({ knob }) => knob === this.#memory!.active?.knob) + 1) % moves.length];
    this.#memory = { ...this.#memory, active: changeIn(next) };
    return this.advise(this.#memory.held);
  }

  #report(applied: readonly Change[]): void {
    if (!this.#memory) return;
    const { finished, pending } = this.#memory;
    const rewound =
      finished && applied.some(({ knob }) => knob === finished.knob)
        ? { baseline: finished.baseline, made: finished.made }
        : {};
    this.#memory = { ...this.#memory, ...rewound, finished: null, pending: merged([...pending, ...applied]) };
  }

  #review(old: UnitMemory, now: Landmark): void {
    const { aim } = this.#currentPlan();
    const before = this.#ancestor(old, now);
    const { lesson, made, doubted, notes } = review(this.#sensitivity, before, now, old.pending, old.doubted);
    // While several matrices are plausible, the entries that moved may not be the hardware's.
    const isDecided = !now.ambiguity?.withheld.length;
    if (lesson && isDecided) this.#learn([...this.#lessons, lesson].slice(-MOST_LESSONS));
    const first = isDecided && String(old.first.values) === String(old.baseline.values) ? before : old.first;
    const stillDoubted = old.doubted.filter((name) => !lesson?.changes.some(({ knob }) => knob === name));
    this.#hold({
      ...old,
      first,
      held: now,
      baseline: now,
      pending: [],
      made: merged([...old.made, ...made]),
      doubted: [...stillDoubted, ...doubted],
      notes,
      aim,
      isWide: true,
    });
  }

  /** Of the matrices that were possible at the baseline, the one that the reported changes lead to the present from. */
  #ancestor({ baseline, pending }: UnitMemory, now: Landmark): Reading {
    const { knobs, rows } = this.#sensitivity;
    const touched = rows.filter((_, k) => changeOf(pending, knobs[k].name) !== 0);
    const distance = (values: readonly number[]): number =>
      sumOfSquares(values.map((value, row) => (touched.includes(row) ? 0.01 : 1) * (value - now.values[row])));
    const { sigma, scatter, unloadedQ } = baseline;
    return { values: minBy(baseline.possible, distance), sigma, scatter, unloadedQ, ambiguity: null };
  }

  /**
   * The filter changed with no report. If the operator is at work on the move in hand, it stays in hand until it is
   * complete.
   */
  #follow(old: UnitMemory, now: Landmark): void {
    const { active } = old;
    const { knobs, rows } = this.#sensitivity;
    const mostMoved = minBy(rows, (row) => -Math.abs(now.values[row] - old.held.values[row]));
    const atWork = active && rows[knobs.findIndex(({ name }) => name === active.knob)] === mostMoved;
    this.#hold({ ...old, held: now, aim: this.#currentPlan().aim, isWide: false });
    if (!atWork) return;
    const remaining = this.#currentPlan().moves.find(({ knob }) => knob === active.knob);
    if (remaining && Math.abs(remaining.change / active.change) > COMPLETE) {
      this.#memory = { ...this.#memory!, active };
      return;
    }
    const { made } = review(this.#sensitivity, old.baseline, now, [], []);
    const finished = { ...active, baseline: old.baseline, made: old.made };
    this.#memory = { ...this.#memory!, baseline: now, made: merged([...old.made, ...made]), finished, notes: [] };
  }

  /** Plans anew, and takes the first move in hand. */
  #hold(memory: UnitMemory): void {
    this.#memory = memory;
    this.#plan = null;
    this.#memory = { ...memory, active: changeIn(this.#currentPlan().moves[0]) };
  }

  #currentPlan(): Plan {
    return (this.#plan ??= planFor(this.#goal, this.#sensitivity, this.#memory!));
  }

  #learn(lessons: readonly Lesson[]): void {
    this.#lessons = lessons;
    this.#sensitivity = new Sensitivity(this.design, lessons);
  }

  #matrices({ possible }: Landmark): CouplingMatrix[] {
    return possible.map((values) => matrixOf(this.design.order, this.design.entries, values));
  }
}

function changeIn(move: Move | undefined): Change | null {
  return move ? { knob: move.knob, change: move.change } : null;
}
