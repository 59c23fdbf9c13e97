import { matrixWith } from '../circuit/wiring.js';
import { Examiner, type Diagnosed } from '../diagnosis/diagnosis.js';
import { withUnit } from '../diagnosis/yardstick.js';
import { isTrusted } from '../extraction/extraction.js';
import { arrangersFor } from '../extraction/rational/arranger.js';
import { knownFrom, Tracker, UNIT_DRIFT } from '../extraction/tracker.js';
import { valuesAt, type CouplingMatrix } from '../circuit/coupling-matrix.js';
import type { Design } from '../design/design.js';
import { maxBy, minBy, range, sumOfSquares } from '../numeric/arrays.js';
import type { Sweep } from '../sweep/sweep.js';
import { outcomeOf } from '../verification/limit-result.js';
import { verdictOf, type Verdict } from '../verification/verdict.js';
import { adviceOf, isGood, type Advice } from './advice.js';
import { changeOf, checkKnobNames, merged, type Change } from './changes.js';
import { NO_KNOWLEDGE, type Knowledge, type UnitMemory } from './knowledge.js';
import { withMoves } from './learn/made-moves.js';
import { Plan, type Steps } from './plan/plan.js';
import { changedRows, isFarOff, readingOf, type Reading } from './reading.js';
import { latestLessons, type Hand, type Lesson } from './learn/lesson.js';
import { lessonBetween, reconsidered, review, shownChanges, unreportedMoves } from './learn/review.js';
import { Sensitivity } from './learn/sensitivity.js';
import type { Wish } from './plan/situation.js';

/** With a golden unit, the stray couplings that the design names are held this near to its own. */
const GOLDEN_STRAY_SIGMA = 0.003;
/** Units of one design differ in their parasitics by about this share of their physical size. */
const UNIT_SPREAD = 0.5;
/** A move is complete when no more than this share of it remains. */
const COMPLETE = 0.15;

/** Follows one unit from sweep to sweep: fits it, learns from the changes made, and plans the rest. */
export class Tuner {
  #knowledge: Knowledge;
  #sensitivity: Sensitivity;
  /** Null when it has to be made anew. */
  #plan: Plan | null = null;
  #steps: Steps | null = null;
  /** The knobs that have been at work since the plan was made. */
  #worked: number[] = [];
  #verdict: Verdict | null = null;
  readonly #examiner: Examiner;
  readonly #target: readonly number[];
  readonly #digest: number;

  /** With no memory in `knowledge`, the unit is a new one. */
  constructor(
    readonly design: Design,
    knowledge: Partial<Knowledge> = {},
    readonly wish: Wish = 'fewest',
    readonly hand: Hand = 'person',
  ) {
    const { memory, lessons, hardware, golden, goldenParasitics } = (this.#knowledge = {
      ...NO_KNOWLEDGE,
      ...knowledge,
    });
    const tracker = golden ? new Tracker({ ...design, target: golden }, GOLDEN_STRAY_SIGMA) : new Tracker(design);
    this.#target = valuesAt(golden ?? design.target, design.entries);
    this.#digest = digestOf([wish, design.limits, design.knobs]);
    this.#sensitivity = new Sensitivity(design, lessons, memory ? unitOf(memory) : undefined);
    const parasitics = memory && !isFarOff(memory.held, design) ? memory.held.parasitics : goldenParasitics;
    const known = parasitics ? knownFrom({ parasitics }, UNIT_DRIFT) : knownFrom({ parasitics: hardware }, UNIT_SPREAD);
    this.#examiner = new Examiner(tracker);
    tracker.restart(memory && !memory.isAdrift ? this.#matrices(memory.held) : [], known);
  }

  /** The same object for as long as nothing in it changes. */
  get knowledge(): Knowledge {
    return this.#knowledge;
  }

  get sensitivity(): Sensitivity {
    return this.#sensitivity;
  }

  /** `applied` is what was changed since the last sweep. There is no advice on a sweep that is distrusted. */
  next(
    sweep: Sweep,
    applied: readonly Change[] = [],
  ): { extraction: Diagnosed; verdict: Verdict; advice: Advice | null } {
    const { design } = this;
    checkKnobNames(applied, design);
    if (applied.length > 0) this.#report(applied);
    const { memory } = this.#knowledge;
    const entries = this.#sensitivity.knobs.flatMap(({ name, entry }) =>
      memory?.pending.some(({ knob }) => knob === name) ? [entry] : [],
    );
    const extraction = this.#examiner.next(
      sweep,
      entries.length > 0
        ? { entries, since: this.#matrices(memory!.baseline), expected: this.#expected(memory!) }
        : undefined,
      this.#knowledge.yardstick,
    );
    const verdict = verdictOf(sweep, design, extraction);
    if (!isTrusted(extraction)) return { extraction, verdict, advice: null };
    const advice = this.advise(readingOf(extraction, design), verdict);
    const { yardstick = null, memory: own } = this.#knowledge;
    if (verdict.pass && verdict.faults.length === 0 && !own!.isCounted)
      this.#knowledge = {
        ...this.#knowledge,
        yardstick: withUnit(yardstick, extraction, design),
        memory: { ...own!, isCounted: true },
      };
    return { extraction, verdict, advice };
  }

  advise(now: Reading, verdict: Verdict): Advice {
    const old = this.#knowledge.memory;
    this.#verdict = verdict;
    let isAtWork = false;
    if (!old || old.isAdrift) {
      const none = { pending: [], notes: [], planned: [], active: null, finished: null, aim: null };
      const unit = old ? unitOf(old) : digestOf([now.values, this.#knowledge.lessons.at(-1)?.id]);
      this.#replan({ ...none, unit, first: old?.first ?? now, moves: old?.moves ?? [], held: now, baseline: now });
    } else if (old.pending.length > 0) this.#review(old, now);
    else if (!old.held.assumed !== !now.assumed) this.#replan({ ...old, held: now, baseline: now, finished: null });
    else if (
      changedRows(old.held, now).length > 0 ||
      String(old.held.ambiguity?.withheld) !== String(now.ambiguity?.withheld)
    )
      isAtWork = this.#follow(old, now);
    else if (this.#isOutdated(old)) this.#replan(old, !this.#plan && old.plannedFor === this.#digest);
    const memory = this.#knowledge.memory!;
    // The last move of a unit may be left unfinished, since the unit passes before it is.
    if (!isAtWork && memory.active && this.#isDone && changedRows(memory.baseline, memory.held).length > 0)
      this.#complete(memory, memory.held, { ...memory.active, baseline: memory.baseline, moves: memory.moves });
    return this.#advice(isAtWork);
  }

  /** Puts the move in hand aside, for the next one of the plan. */
  skip(): Advice | null {
    const { memory } = this.#knowledge;
    if (!memory || !this.#steps || memory.pending.length > 0) return null;
    const { moves } = this.#steps;
    this.#remember({
      ...memory,
      active: changeIn(moves[(moves.findIndex(({ knob }) => knob === memory.active?.knob) + 1) % moves.length]),
    });
    return this.#advice();
  }

  get #isDone(): boolean {
    return isGood(this.#plan!, this.#verdict!) && this.wish === 'fewest' && !this.#knowledge.golden;
  }

  /** A hand that is at work finishes its move, which has the margin in it. */
  #advice(isAtWork = false): Advice {
    return adviceOf(this.#plan!, this.#steps!, this.#knowledge.memory!, this.#verdict!, this.#isDone && !isAtWork);
  }

  /** At rest, a plan is made anew if other knobs than the one in hand have been moved, or if it misses a failing limit. */
  #isOutdated({ active }: UnitMemory): boolean {
    if (!this.#plan) return true;
    const { knobs } = this.#sensitivity;
    const { missed } = this.#plan.situation;
    return (
      this.#worked.some((k) => knobs[k].name !== active?.knob) ||
      (!active && this.#missed().some((name) => !missed.includes(name)))
    );
  }

  #missed(): string[] {
    return this.#verdict!.limits.flatMap((result) => (outcomeOf(result) === 'fail' ? [result.name] : []));
  }

  #report(applied: readonly Change[]): void {
    const { memory } = this.#knowledge;
    if (!memory) return;
    const { finished, pending } = memory;
    const rewound =
      finished && applied.some(({ knob }) => knob === finished.knob)
        ? { baseline: finished.baseline, moves: finished.moves }
        : {};
    this.#remember({ ...memory, ...rewound, finished: null, pending: merged([...pending, ...applied]) });
  }

  #review(old: UnitMemory, now: Reading): void {
    const { design, hand } = this;
    const { lessons } = this.#knowledge;
    const [before, unit] = [this.#ancestor(old, now), unitOf(old)];
    const seen = lessonBetween(design, before, now, old.pending);
    // Two stations may learn at once, so a count would not do.
    const id = digestOf([lessons.at(-1)?.id, seen]);
    const screw = this.#sensitivity.knobs.findIndex((_, k) => !this.#sensitivity.hasCurve(k));
    const inward = screw < 0 ? undefined : this.#sensitivity.inward(screw);
    const lesson = { id, unit, ...(hand !== 'person' && { hand }), ...(inward && { inward }), ...seen };
    const sensitivity = new Sensitivity(design, latestLessons([...lessons, lesson]), unit);
    const { moves, notes } = review(sensitivity, now);
    const shown = [...shownChanges(this.#sensitivity, lesson)].map(([k, change]) => ({
      knob: sensitivity.knobs[k].name,
      change,
    }));
    // Where siblings disagree on what moved, it may not be what the hardware did. Without them, rivals are only other dips of one
    // valley, and the lesson's scatter covers a step along that. A megahertz needs no learning.
    const rivals = arrangersFor(design).at(0)?.hasSiblings === false ? [] : now.rivals;
    const teaches = design.knobs.length > 0 && rivals.every(({ values }) => isSameStep(old.baseline, values, lesson));
    if (teaches)
      [this.#sensitivity, this.#knowledge] = [sensitivity, { ...this.#knowledge, lessons: sensitivity.lessons }];
    this.#replan({
      ...old,
      unit,
      first: now.rivals.length === 0 && String(old.first.values) === String(old.baseline.values) ? before : old.first,
      held: now,
      baseline: now,
      pending: [],
      moves: withMoves(
        reconsidered(this.#sensitivity, old.moves),
        moves.map((move) => (teaches ? { ...move, observation: id } : move)),
      ),
      planned: old.planned.filter(
        (name) => !moves.some(({ knob, change, reported }) => knob === name && change === reported),
      ),
      notes,
      shown,
    });
  }

  /** Of the matrices that were possible at the baseline, the one that the reported changes lead to the present from. */
  #ancestor({ baseline, pending }: UnitMemory, now: Reading): Reading {
    const { knobs, rows } = this.#sensitivity;
    const touched = rows.filter((_, k) => changeOf(pending, knobs[k].name) !== 0);
    const distance = (values: readonly number[]): number =>
      sumOfSquares(values.map((value, row) => (touched.includes(row) ? 0.01 : 1) * (value - now.values[row])));
    return { ...baseline, values: minBy(baseline.possible, distance), ambiguity: null, rivals: [] };
  }

  /**
   * The filter changed with no report. While a hand is at work on one knob the plan stands, so that the needle never
   * waits for a search. Gives whether the move in hand is under way.
   */
  #follow(old: UnitMemory, now: Reading): boolean {
    const { knobs, rows } = this.#sensitivity;
    const { active, finished } = old;
    const asked = [active, finished].flatMap((move) => move?.knob ?? []);
    const found = unreportedMoves(this.#sensitivity, lessonBetween(this.design, old.held, now), now, asked, 0);
    const moved = range(0, knobs.length).filter((k) => found.some(({ knob }) => knob === knobs[k].name));
    const k = maxBy(moved, (each) => Math.abs(now.values[rows[each]] - old.held.values[rows[each]])) ?? -1;
    const isOn = (move: Change | null): boolean => moved.some((each) => knobs[each].name === move?.knob);
    // The hand has not left the knob of the last move, so that is still the move that it is making.
    if (finished && isOn(finished) && !(isOn(active) && active!.knob !== finished.knob))
      return (this.#complete(old, now, finished), false);
    const begun = active && isOn(active) ? { ...active, baseline: old.baseline, moves: old.moves } : null;
    if (!this.#plan || (moved.length !== 1 && !begun)) {
      const isAsItWas = moved.length === 0 && this.#plan?.situation.reading.rivals.length === now.rivals.length;
      return (this.#replan({ ...old, held: now, finished: begun ?? finished }, isAsItWas || !this.#plan), false);
    }
    this.#worked = [...new Set([...this.#worked, begun ? knobs.findIndex(({ name }) => name === begun.knob) : k])];
    this.#steps = this.#plan.stepsFrom(now, this.#worked);
    this.#remember({ ...old, held: now, finished: begun ? null : finished });
    if (!begun) return false;
    const move = this.#steps.moves.find(({ knob }) => knob === begun.knob);
    const row = rows[knobs.findIndex(({ name }) => name === begun.knob)];
    const [first, remaining] = [this.#plan.situation.reading, now].map(
      ({ values }) => this.#plan!.end[row] - values[row],
    );
    // A probe or a test has no end that a sweep could show. It stands until it is reported.
    if (move && (['probe', 'test'].includes(move.purpose) || Math.abs(remaining) > COMPLETE * Math.abs(first)))
      return true;
    return (this.#complete(old, now, begun), false);
  }

  /** Lists what the sweeps show since a move began, and goes on to the next. A report of that move can still take its place. */
  #complete(old: UnitMemory, now: Reading, finished: NonNullable<UnitMemory['finished']>): void {
    const seen = unreportedMoves(this.#sensitivity, lessonBetween(this.design, finished.baseline, now), now, [
      finished.knob,
    ]);
    const planned = old.planned.filter((name) => name !== finished.knob);
    this.#replan({
      ...old,
      held: now,
      baseline: now,
      moves: withMoves(finished.moves, seen),
      finished,
      planned,
      notes: [],
    });
  }

  /** Takes the first move in hand, unless the last plan `stands`, as when a unit is taken up where it was left. */
  #replan(memory: UnitMemory, stands = false): void {
    const active = stands ? memory.active : null;
    const { held, moves, aim, planned } = memory;
    const { golden, goldenParasitics } = this.#knowledge;
    const situation = {
      sensitivity: this.#sensitivity,
      reading: held,
      target: { values: this.#target, parasitics: goldenParasitics ?? undefined, isGolden: golden !== null },
      wish: this.wish,
      moves,
      hand: this.hand,
      missed: this.#missed(),
      last: aim && { values: aim, knobs: planned, stands },
    };
    const plan = (this.#plan = new Plan(situation));
    [this.#steps, this.#worked] = [plan.stepsFrom(held), []];
    const inHand = this.#steps.moves.find(({ knob }) => knob === active?.knob) ?? this.#steps.moves[0];
    const hardware = isFarOff(held, this.design)
      ? this.#knowledge.hardware
      : (knownFrom(held, UNIT_SPREAD)?.parasitics ?? {});
    this.#knowledge = {
      ...this.#knowledge,
      hardware,
      memory: { ...memory, active: changeIn(inHand), aim: plan.end, planned: plan.knobs, plannedFor: this.#digest },
    };
  }

  #remember(memory: UnitMemory): void {
    this.#knowledge = { ...this.#knowledge, memory };
  }

  /** The matrix that the reported changes should have led to. */
  #expected({ baseline: { values }, pending }: UnitMemory): CouplingMatrix {
    const sensitivity = this.#sensitivity;
    const effects = sensitivity.knobs.map(({ name }, k) =>
      sensitivity.curve(k, values).effectOf(changeOf(pending, name)),
    );
    return matrixWith(this.design, sensitivity.moved(values, effects));
  }

  #matrices({ possible }: Reading): CouplingMatrix[] {
    return possible.map((values) => matrixWith(this.design, values));
  }
}

/** Whether a rival matrix can have come to `values` by about the step of a lesson. */
function isSameStep(baseline: Reading, values: readonly number[], { before, after }: Lesson): boolean {
  const step = after.map((value, row) => value - before[row]);
  return baseline.possible.some(
    (old) => sumOfSquares(step.map((own, row) => values[row] - old[row] - own)) < 0.1 * sumOfSquares(step),
  );
}

const digestOf = (value: unknown): number =>
  [...JSON.stringify(value)].reduce((all, letter) => (31 * all + letter.charCodeAt(0)) | 0, 0);

/** A unit of an older recording has no name of its own. */
const unitOf = ({ unit, first }: UnitMemory): number => unit ?? digestOf(first.values);

function changeIn(move: Change | undefined): Change | null {
  return move ? { knob: move.knob, change: move.change } : null;
}
