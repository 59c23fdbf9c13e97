import { isTrusted, type Extraction } from '../extraction/extraction.js';
import { knownFrom, Tracker, UNIT_DRIFT } from '../extraction/tracker.js';
import { matrixOf, valuesAt, type CouplingMatrix } from '../circuit/coupling-matrix.js';
import type { Design } from '../design/design.js';
import { minBy, range, sumOfSquares } from '../numeric/arrays.js';
import type { Sweep } from '../sweep/sweep.js';
import { outcomeOf } from '../verification/limit-result.js';
import { verdictOf, type Verdict } from '../verification/verdict.js';
import { adviceOf, isGood, type Advice } from './advice.js';
import { changeOf, checkKnobNames, merged, type Change } from './changes.js';
import { NO_KNOWLEDGE, type Knowledge, type UnitMemory } from './knowledge.js';
import { withMoves } from './made-moves.js';
import { Plan, type Steps } from './plan.js';
import { changedRows, readingOf, type Reading } from './reading.js';
import { review } from './review.js';
import { Sensitivity, type Observation } from './sensitivity.js';
import type { Wish } from './situation.js';

/** With a golden unit, the stray couplings that the design names are held this near to its own. */
const GOLDEN_STRAY_SIGMA = 0.003;
/** Units of one design differ in their parasitics by about this share of their physical size. */
const UNIT_SPREAD = 0.5;
export const MOST_OBSERVATIONS = 60;
/** A move is complete when no more than this share of it remains. */
const COMPLETE = 0.15;
/** A hand is at work on one knob if no other entry has moved by this share of its entry's change. */
const MOST_PULL = 0.5;
/** A knob that goes the wrong way this often in a row has a wrong curve, or a wrong name. */
const MOST_REVERSALS = 3;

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
  readonly #tracker: Tracker;
  readonly #target: readonly number[];
  readonly #digest: number;

  /** With no memory in `knowledge`, the unit is a new one. */
  constructor(
    readonly design: Design,
    knowledge: Partial<Knowledge> = {},
    readonly wish: Wish = 'fewest',
  ) {
    const { memory, lessons, hardware, golden, goldenParasitics } = (this.#knowledge = {
      ...NO_KNOWLEDGE,
      ...knowledge,
    });
    this.#tracker = golden ? new Tracker({ ...design, target: golden }, GOLDEN_STRAY_SIGMA) : new Tracker(design);
    this.#target = valuesAt(golden ?? design.target, design.entries);
    this.#digest = digestOf([wish, design.limits, design.knobs]);
    this.#sensitivity = new Sensitivity(design, lessons);
    const parasitics = memory?.held.parasitics ?? goldenParasitics;
    const known = parasitics ? knownFrom({ parasitics }, UNIT_DRIFT) : knownFrom({ parasitics: hardware }, UNIT_SPREAD);
    this.#tracker.restart(memory ? this.#matrices(memory.held) : [], known);
  }

  /** The same object for as long as nothing in it changes. */
  get knowledge(): Knowledge {
    return this.#knowledge;
  }

  /** `applied` is what was changed since the last sweep. There is no advice on a sweep that is distrusted. */
  next(
    sweep: Sweep,
    applied: readonly Change[] = [],
  ): { extraction: Extraction; verdict: Verdict; advice: Advice | null } {
    const { design } = this;
    checkKnobNames(applied, design);
    if (applied.length > 0) this.#report(applied);
    const { memory } = this.#knowledge;
    const entries = this.#sensitivity.knobs.flatMap(({ name, entry }) =>
      memory?.pending.some(({ knob }) => knob === name) ? [entry] : [],
    );
    const extraction = this.#tracker.next(
      sweep,
      entries.length > 0 ? { entries, since: this.#matrices(memory!.baseline) } : undefined,
    );
    const verdict = verdictOf(sweep, design, extraction);
    return {
      extraction,
      verdict,
      advice: isTrusted(extraction) ? this.advise(readingOf(extraction, design), verdict) : null,
    };
  }

  advise(now: Reading, verdict: Verdict): Advice {
    const old = this.#knowledge.memory;
    this.#verdict = verdict;
    let isAtWork = false;
    if (!old) {
      const none = { pending: [], moves: [], doubted: [], reversed: [], notes: [], planned: [] };
      this.#replan({ ...none, first: now, held: now, baseline: now, active: null, finished: null, aim: null });
    } else if (old.pending.length > 0) this.#review(old, now);
    else if (
      changedRows(old.held, now).length > 0 ||
      String(old.held.ambiguity?.withheld) !== String(now.ambiguity?.withheld)
    )
      isAtWork = this.#follow(old, now);
    else if (this.#isOutdated(old)) this.#replan(old, !this.#plan && old.plannedFor === this.#digest);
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

  #advice(isAtWork = false): Advice {
    const [plan, verdict] = [this.#plan!, this.#verdict!];
    // A hand that is at work finishes its move, which has the margin in it.
    const isDone = isGood(plan, verdict) && !isAtWork && this.wish === 'fewest' && !this.#knowledge.golden;
    return adviceOf(plan, this.#steps!, this.#knowledge.memory!, verdict, isDone);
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
    const before = this.#ancestor(old, now);
    const { observation, moves, doubted, reversed, notes } = review(
      this.#sensitivity,
      before,
      now,
      old.pending,
      old.doubted,
    );
    const { lessons } = this.#knowledge;
    // Two stations may learn at once, so a count would not do.
    const id = digestOf([lessons.at(-1)?.id, observation]);
    // Where the plausible matrices disagree on what moved, it may not be what the hardware did. A megahertz needs no learning.
    const isDecided = now.rivals.every(({ values }) => isSameStep(old.baseline, values, observation));
    const teaches = isDecided && this.design.knobs.length > 0;
    if (teaches) this.#learn([...lessons, { id, ...observation }].slice(-MOST_OBSERVATIONS));
    const unbelieved = (names: readonly string[]): string[] =>
      names.filter((name) => changeOf(observation.changes, name) === 0);
    this.#replan({
      ...old,
      first: now.rivals.length === 0 && String(old.first.values) === String(old.baseline.values) ? before : old.first,
      held: now,
      baseline: now,
      pending: [],
      moves: withMoves(
        old.moves,
        moves.map((move) => (teaches ? { ...move, observation: id } : move)),
      ),
      doubted: [...unbelieved(old.doubted), ...doubted],
      reversed: [...unbelieved(old.reversed), ...reversed],
      planned: unbelieved(old.planned),
      notes,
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
    const steps = now.values.map((value, row) => Math.abs(value - old.held.values[row]));
    const row = minBy(range(0, steps.length), (each) => -steps[each]);
    const k = minBy(
      range(0, knobs.length),
      (each) => Number(rows[each] !== row) + Number(knobs[each].name !== old.active?.knob) / 2,
    );
    const isAlone = steps.every(
      (step, other) => other === row || step < MOST_PULL * steps[row] || !changedRows(old.held, now).includes(other),
    );
    const active = knobs[k].name === old.active?.knob && rows[k] === row ? old.active : null;
    if (!this.#plan || rows[k] !== row || (!isAlone && !active)) return (this.#replan({ ...old, held: now }), false);
    this.#worked = [...new Set([...this.#worked, k])];
    this.#steps = this.#plan.stepsFrom(now, this.#worked);
    this.#remember({ ...old, held: now });
    if (!active) return false;
    const [first, remaining] = [this.#plan.situation.reading, now].map(
      ({ values }) => this.#plan!.end[row] - values[row],
    );
    if (Math.abs(remaining) > COMPLETE * Math.abs(first) && this.#steps.moves.some(({ knob }) => knob === active.knob))
      return true;
    const { moves } = review(this.#sensitivity, old.baseline, now, [], []);
    const finished = { ...active, baseline: old.baseline, moves: old.moves };
    const planned = old.planned.filter((name) => name !== active.knob);
    this.#replan({
      ...old,
      held: now,
      baseline: now,
      moves: withMoves(old.moves, moves),
      finished,
      planned,
      notes: [],
    });
    return false;
  }

  /** Takes the first move in hand, unless the last plan `stands`, as when a unit is taken up where it was left. */
  #replan(memory: UnitMemory, stands = false): void {
    const active = stands ? memory.active : null;
    const { held, moves, reversed, aim, planned, doubted } = memory;
    const { golden, goldenParasitics } = this.#knowledge;
    const situation = {
      sensitivity: this.#sensitivity,
      reading: held,
      target: { values: this.#target, parasitics: goldenParasitics ?? undefined, isGolden: golden !== null },
      wish: this.wish,
      moves,
      barred: [...new Set(reversed)].filter(
        (name) => reversed.filter((each) => each === name).length >= MOST_REVERSALS,
      ),
      missed: this.#missed(),
      last: aim && { values: aim, knobs: planned, stands },
    };
    const plan = (this.#plan = new Plan(situation, doubted));
    [this.#steps, this.#worked] = [plan.stepsFrom(held), []];
    const inHand = this.#steps.moves.find(({ knob }) => knob === active?.knob) ?? this.#steps.moves[0];
    const hardware = knownFrom(held, UNIT_SPREAD)?.parasitics ?? {};
    this.#knowledge = {
      ...this.#knowledge,
      hardware,
      memory: { ...memory, active: changeIn(inHand), aim: plan.end, planned: plan.knobs, plannedFor: this.#digest },
    };
  }

  #remember(memory: UnitMemory): void {
    this.#knowledge = { ...this.#knowledge, memory };
  }

  #learn(lessons: readonly Observation[]): void {
    this.#knowledge = { ...this.#knowledge, lessons };
    this.#sensitivity = new Sensitivity(this.design, lessons);
  }

  #matrices({ possible }: Reading): CouplingMatrix[] {
    return possible.map((values) => matrixOf(this.design.order, this.design.entries, values));
  }
}

/** Whether a rival matrix can have come to `values` by about the step of an observation. */
function isSameStep(baseline: Reading, values: readonly number[], { before, after }: Observation): boolean {
  const step = after.map((value, row) => value - before[row]);
  return baseline.possible.some(
    (old) => sumOfSquares(step.map((own, row) => values[row] - old[row] - own)) < 0.1 * sumOfSquares(step),
  );
}

const digestOf = (value: unknown): number =>
  [...JSON.stringify(value)].reduce((all, letter) => (31 * all + letter.charCodeAt(0)) | 0, 0);

function changeIn(move: Change | undefined): Change | null {
  return move ? { knob: move.knob, change: move.change } : null;
}
