/** Says what was really done on a unit, by the likeliest account of its lessons. */
import { entryLabel } from '../../circuit/coupling-matrix.js';
import { largest, minBy, range, sum } from '../../numeric/arrays.js';
import { significant } from '../../sweep/units.js';
import type { Design } from '../../design/design.js';
import { changeOf } from '../changes.js';
import { scatterBetween, type Reading } from '../reading.js';
import type { Lesson } from './lesson.js';
import type { MadeMove } from './made-moves.js';
import { ownEffects, type Step } from './own-effects.js';
import type { Sensitivity } from './sensitivity.js';

type Done = Omit<MadeMove, 'number'>;

/** An entry that moves by less than this with no report may only have settled elsewhere among its strays. */
const LEAST_UNREPORTED = { bare: 0.004, parasitic: 0.03 };
/**
 * Two fits that settle on other strays differ in their entries too, by about this much of that, though no response shows it.
 * They are turned against each other: by an angle that makes a stray of a usual `main` coupling, and a coupling of two resonators' distance.
 */
const WANDER = { resonator: 1, coupling: 0.2, main: 0.6 };
/** A step of this size makes another response of it. The model's error then does not repeat, and all of a fit's sigma counts. */
const UNLIKE_STEP = 0.6;
/** What a curve and a hand leave of an amount is within this factor of it. */
const SAME_AMOUNT = 1.7;
/** A slip that is less likely than this is told with the other explanation beside it. */
const SURE = 0.9;

/** Temperature moves all resonators alike, within this share. Aluminium over 130 °C moves them by the second, of their frequency. */
const DRIFT = { unlike: 0.15, most: 0.003 };

function isDrift({ order, centerHz, bandwidthHz }: Design, { before, after, scatter }: Lesson): boolean {
  const steps = range(0, order).map((row) => after[row] - before[row]);
  const size = Math.abs(sum(steps) / order);
  const way = Math.sign(sum(steps));
  return (
    size > 0 &&
    (size * bandwidthHz) / (2 * centerHz) <= DRIFT.most &&
    steps.every(
      (step, row) => Math.abs(way * step - size) <= Math.min(size / 2, DRIFT.unlike * size + 3 * (scatter?.[row] ?? 0)),
    )
  );
}

export function lessonBetween(
  design: Design,
  before: Reading,
  after: Reading,
  changes: Lesson['changes'] = [],
): Lesson {
  const [old, strays] = [before, after].map(({ parasitics }) => parasitics.strays ?? []);
  const wander = largest([
    0,
    ...range(0, Math.max(old.length, strays.length)).map((k) => Math.abs((strays[k] ?? 0) - (old[k] ?? 0))),
  ]);
  const apart = (i: number, j: number): number =>
    i < 1 || j > design.order
      ? 0
      : largest([before, after].map(({ values }) => Math.abs(values[i - 1] - values[j - 1])));
  const unlike = Math.min(
    1,
    largest(after.values.map((value, row) => Math.abs(value - before.values[row]))) / UNLIKE_STEP,
  );
  const scatter = design.entries.map(([i, j], row) =>
    Math.hypot(
      Math.max(scatterBetween(before, after, row), unlike * Math.hypot(before.sigma[row], after.sigma[row])),
      wander * (row < design.order ? WANDER.resonator : Math.hypot(WANDER.coupling, apart(i, j) / WANDER.main)),
    ),
  );
  return { changes, before: before.values, after: after.values, sigma: scatter, scatter };
}

/** By knob: the change that the sweeps show, for each that moved. */
export function shownChanges(sensitivity: Sensitivity, lesson: Lesson, more: Partial<Step> = {}): Map<number, number> {
  const { before, after, scatter, sigma } = lesson;
  const effects = ownEffects(sensitivity.pulls, {
    seen: after.map((value, row) => value - before[row]),
    scatter: scatter ?? sigma.map((size) => size ?? 0),
    reported: sensitivity.reportedIn(lesson),
    ...more,
  });
  return new Map(
    [...effects].map(([k, { mean }]) => [k, significant(sensitivity.curve(k, before).changeFor(mean), 2)]),
  );
}

/** What a reported move comes to. */
function doneIn(sensitivity: Sensitivity, lesson: Lesson, k: number): number {
  const { slip } = sensitivity.slipIn(lesson, k);
  if (slip === 'as told') return changeOf(lesson.changes, sensitivity.knobs[k].name);
  return slip === 'not made' ? 0 : shownChanges(sensitivity, lesson).get(k)!;
}

/** The moves that nobody reported. Those of the knobs that were `asked` for need not be as plain. */
export function unreportedMoves(
  sensitivity: Sensitivity,
  lesson: Lesson,
  after: Reading,
  asked: readonly string[],
  leastUnreported = LEAST_UNREPORTED[after.parasitics.strays ? 'parasitic' : 'bare'],
): Done[] {
  const { knobs } = sensitivity;
  const reported = sensitivity.reportedIn(lesson);
  if (reported.length === 0 && isDrift(sensitivity.design, lesson)) return [];
  const shown = shownChanges(sensitivity, lesson, {
    asked: knobs.flatMap(({ name }, k) => (asked.includes(name) ? [k] : [])),
    leastUnreported,
  });
  return [...shown].flatMap(([k, change]) =>
    reported.includes(k) || change === 0 ? [] : [{ knob: knobs[k].name, change, reported: null }],
  );
}

/** The `missed` moves as a hand may have made them instead: each on the knob that shows most nearly its amount. */
function misplacedMoves(sensitivity: Sensitivity, lesson: Lesson, missed: readonly number[]): Done[] {
  const { knobs } = sensitivity;
  const reported = sensitivity.reportedIn(lesson);
  const idle = range(0, knobs.length).filter((k) => !reported.includes(k));
  const shown = missed.length > 0 && !lesson.hand ? [...shownChanges(sensitivity, lesson, { asked: idle })] : [];
  return missed.flatMap((own) => {
    const { name, unit } = knobs[own];
    const change = changeOf(lesson.changes, name);
    const missOf = ([, size]: [number, number]): number => Math.abs(Math.log(size / change));
    const like = shown
      .filter(([k]) => idle.includes(k) && knobs[k].unit === unit)
      .filter((each) => missOf(each) < Math.log(SAME_AMOUNT));
    return like.length > 0 ? { knob: knobs[minBy(like, missOf)[0]].name, change, reported: null } : [];
  });
}

/** The list of a unit's moves, with each reported one as it is now understood. */
export function reconsidered(sensitivity: Sensitivity, moves: readonly MadeMove[]): MadeMove[] {
  return moves.map((move) => {
    const lesson = sensitivity.lessons.find(({ id, unit }) => id === move.observation && unit === sensitivity.unit);
    const k = sensitivity.knobs.findIndex(({ name }) => name === move.knob);
    const isOpen = lesson && move.reported !== null && changeOf(lesson.changes, move.knob) !== 0;
    return isOpen ? { ...move, change: doneIn(sensitivity, lesson, k) } : move;
  });
}

function noteOn(sensitivity: Sensitivity, lesson: Lesson, k: number): string[] {
  const { design, knobs } = sensitivity;
  const { name, unit, entry } = knobs[k];
  const { slip, chance } = sensitivity.slipIn(lesson, k);
  if (slip === 'as told') return [];
  const [claim, done] = [changeOf(lesson.changes, name), doneIn(sensitivity, lesson, k)];
  const how = done / claim < 0 ? 'the wrong way' : done / claim < 1 ? 'only in part' : 'too far';
  const text =
    slip === 'not made'
      ? `was reported as changed, but ${entryLabel(entry, design)} did not move. The change was not made, or ${sensitivity.isKnown(k, lesson.before) ? 'not on this knob' : 'was too small to see'}`
      : `seems to have been changed ${how}: the sweep shows ${done} ${unit}, not ${claim} ${unit}`;
  const doubt =
    chance < SURE && slip !== 'not made'
      ? ' Or else this knob differs from what was believed; its next move will tell.'
      : '';
  return [`${name} ${text}.${doubt}`];
}

/** The moves of the sensitivity's last lesson, and what the operator should hear of them. */
export function review(sensitivity: Sensitivity, after: Reading): { moves: Done[]; notes: string[] } {
  const { design, knobs } = sensitivity;
  const lesson = sensitivity.lessons.at(-1)!;
  const reported = sensitivity.reportedIn(lesson);
  const told = reported.map((k) => ({
    knob: knobs[k].name,
    change: doneIn(sensitivity, lesson, k),
    reported: changeOf(lesson.changes, knobs[k].name),
  }));
  const unmade = told.flatMap(({ knob, change }) => (change === 0 ? [knob] : []));
  const missed = reported.filter((k) => unmade.includes(knobs[k].name));
  const plain = unreportedMoves(sensitivity, lesson, after, []);
  const others = plain.length > 0 ? plain : misplacedMoves(sensitivity, lesson, missed);
  const remarks = others.map(({ knob }) => {
    const label = entryLabel(knobs.find(({ name }) => name === knob)!.entry, design);
    const guess = unmade.length > 0 ? ` Was ${knob} changed instead of ${unmade.join(' or ')}?` : '';
    return `No change was reported for ${label}, but it moved.${guess}`;
  });
  return {
    moves: [...told, ...others],
    notes: [...reported.flatMap((k) => noteOn(sensitivity, lesson, k)), ...remarks],
  };
}
