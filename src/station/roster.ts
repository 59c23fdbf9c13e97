/** Which unit is on the bench, and whether a sweep is of it. docs/project.md gives the rules in words. */
import { InputError, present, quoted } from '../errors.js';
import { minBy } from '../numeric/arrays.js';
import { newKey } from '../project/stored-sweep.js';
import type { UnitRecord } from '../project/unit-events.js';
import type { Origin } from '../sweep/capture.js';
import { flipped, type Sweep } from '../sweep/sweep.js';
import { distanceBetween, isOneMoveAway, LIKELY_OTHER, PLAINLY_OTHER, SURELY_SAME } from '../tuning/same-filter.js';
import { hasSameTraces, isUnchanged, sameness, type Likeness } from './likeness.js';
import type { Logbook } from './logbook.js';
import type { Measurement, Unit } from './unit.js';

/** "Is this the unit on the bench?" */
export interface Question {
  /** It has changed more than its knobs explain; it looks like an earlier unit; or it is unlike its serial number's. */
  readonly why: 'changed' | 'seen before' | 'unlike its serial';
  readonly looksLike: Unit | null;
}

export type Ruling = 'joins' | 'waits' | Question;

/** A filter on the cables that is not known to be the unit on the bench. */
export interface Stranger {
  readonly mounting: string;
  readonly measurement: Measurement;
  /** Null for open cables. */
  readonly seen: Likeness | null;
  /** The unit that it was laid against. */
  readonly against: Unit;
  /** Null while the station only waits: for the next filter, or for this one to hold still. */
  readonly question: Question | null;
  /** The unit that holds its sweeps aside, and the last of them. */
  readonly aside: { readonly holder: Unit; readonly sweep: Sweep } | null;
}

/** A filter that comes as the next unit is laid against so many of those before it. */
const MOST_RECENT = 20;

export const nameOf = ({ label }: Unit): string =>
  label.serial ? `unit ${label.serial}` : 'the unit without a serial number';

export class Roster {
  unit: Unit;
  stranger: Stranger | null = null;
  /** The unit before, to go back to. */
  previous: Unit | null = null;
  /** Set from the announcement of a unit until its filter is there. `last` is the filter that was on the cables then. */
  awaits: { last: Unit | null; wasOpen: boolean } | null = null;
  /** The unit was only the last one here, so another filter needs no question. */
  #isPresumed = false;
  /** The unit was begun here, and has no earlier history. */
  #isNew = true;
  /** The operator has said that the filter on the cables is this unit. */
  isVouched = false;

  constructor(readonly logbook: Logbook) {
    this.unit = logbook.begin('real');
  }

  get record(): UnitRecord {
    return this.logbook.recordOf(this.unit);
  }

  /** Whether there is a way back to the unit before, and whether the last mounting could be made a unit of its own. */
  get ways(): { canGoBack: boolean; canSplit: boolean } {
    return {
      canGoBack: this.previous !== null && (this.#isNew || this.awaits !== null),
      canSplit: !this.awaits && !this.stranger && this.record.mountings > 1,
    };
  }

  /** Takes up the last unit that was at a place. Unless it `insists`, a filter that is plainly another is the next unit. */
  arriveAt(place: string, origin: Origin, insists: boolean): void {
    const { logbook } = this;
    logbook.place = place;
    // What the command line or an earlier release recorded was at no place. The simulator has had none of that.
    const isHere = (record: UnitRecord): boolean =>
      record.place === place || (record.place === null && origin === 'real' && record.origin === origin);
    const [last, before] = logbook.latest(isHere);
    this.#seat(last ? logbook.open(last) : logbook.begin(origin), last?.sweeps === 0 || !last);
    [this.stranger, this.previous, this.#isPresumed] = [null, null, !insists];
    if (last?.isAwaited) this.#await((this.previous = before ? logbook.open(before) : null));
    else if (last && !logbook.hasDrawing(last.arrived?.revision)) this.next('');
  }

  /** The cables were open, or nobody was looking. */
  interrupt(): void {
    [this.unit.mounting, this.stranger] = [null, null];
    if (this.awaits) this.awaits.wasOpen = true;
  }

  /** A sweep of the simulator is never a real unit's, nor the other way round. */
  expect(origin: Origin): void {
    const { unit, logbook, record } = this;
    if (origin === unit.origin) return;
    // A serial number that was typed while the first sweep was awaited is meant for whatever came.
    const isUnused = record.sweeps === 0;
    this.#seat(isUnused ? logbook.begin(origin, unit.label.serial, unit.id) : logbook.begin(origin), true);
    [this.stranger, this.previous] = [null, null];
  }

  /** The next filter is another unit. A serial number that is known is that unit again. */
  next(serial: string, known = this.logbook.named(serial, this.unit.origin)): void {
    const { unit, logbook, awaits } = this;
    if (known?.unit === unit.id) return;
    if (!awaits) this.previous = unit.likeness ? unit : this.previous;
    this.#seat(known ? logbook.open(known) : logbook.begin(unit.origin, serial), !known);
    if (awaits) this.awaits = awaits;
    else this.#await(unit.likeness && unit);
    logbook.add(this.unit, { type: 'await' });
  }

  /** Takes up a unit whose own sweep is on show. */
  takeUp(record: UnitRecord): void {
    if (record.unit !== this.unit.id) {
      this.#seat(this.logbook.open(record), false);
      this.previous = null;
    }
    this.unit.mounting = record.mounting;
  }

  /** A serial number names the unit on the cables. While it is not known which that is, it says which. */
  name(serial: string): string | undefined {
    const { unit, logbook, stranger, awaits, record } = this;
    if (serial === unit.label.serial) return void (this.isVouched = serial !== '' && Boolean(stranger?.question));
    const known = logbook.named(serial, unit.origin);
    const isInDoubt = unit.mounting === null && (unit.label.serial !== '' || this.#isPresumed || stranger !== null);
    const isAnother = record.sweeps > 0 ? awaits !== null || isInDoubt : known !== undefined;
    if (known && record.sweeps > 0 && !isAnother && unit.label.serial === '') {
      this.#mergeInto(logbook.open(known));
      return `This is unit ${serial} again, with its history.`;
    }
    if (!isAnother && !known) return void logbook.relabel(unit, { serial });
    this.next(serial, known);
    return known ? `Unit ${serial} is on the bench again, with its history.` : `${serial} is the next unit.`;
  }

  /** The operator says whose the filter on the cables is. */
  answer(whose: 'this' | 'another' | 'lookalike'): void {
    const { question } = present(this.stranger, 'there is no filter on the cables to tell of');
    if (whose === 'lookalike') {
      const unit = present(question?.looksLike, 'it looks like no earlier unit');
      if (unit === this.awaits?.last && this.ways.canGoBack) this.back();
      else this.next('', this.logbook.recordOf(unit));
    } else if (whose === 'another') this.next('');
    this.isVouched = true;
  }

  /** Undoes the start of this unit. Whatever was recorded of it since goes to the unit before. */
  back(): void {
    const previous = present(this.ways.canGoBack ? this.previous : null, 'there is no unit to go back to');
    const isOn = this.awaits?.wasOpen === false;
    if (this.#isNew) this.#mergeInto(previous);
    else this.#seat(this.logbook.open(this.logbook.recordOf(previous)), false);
    if (isOn) this.unit.mounting = this.record.mounting;
    this.previous = null;
  }

  /** The filter that is on the cables, or was last, is not this unit after all. */
  split(): void {
    const { unit, logbook, record } = this;
    if (!this.ways.canSplit) throw new InputError('this unit has been on the cables only once');
    const other = logbook.begin(unit.origin);
    logbook.handOver(unit, [record.mounting!], other);
    this.previous = logbook.open(logbook.recordOf(unit));
    this.#seat(logbook.open(logbook.recordOf(other)), true);
    this.unit.mounting = unit.mounting && other.mounting;
  }

  /** Whether the ruling on the stranger holds for this sweep too, which saves a fit from cold. */
  hasRuledOn(sweep: Sweep): boolean {
    const { stranger, unit, isVouched } = this;
    if (!stranger?.seen || stranger.against !== unit || isVouched) return false;
    return Boolean(stranger.question ?? stranger.seen.reading) && isUnchanged(sweep, stranger.seen.sweep!);
  }

  /** On a live sweep that shows a filter. `isSteady` tells whether it has held still. */
  rule(seen: Likeness, correction: string, isSteady: () => boolean): Ruling {
    const { unit, stranger } = this;
    // What was held aside goes to a unit as a whole, so it has to be of one filter.
    if (stranger?.aside && !this.#followsOn(stranger.seen!, seen)) this.interrupt();
    if (this.isVouched) return 'joins';
    if (this.awaits) return this.#ruleOnArrival(seen, isSteady);
    const { likeness, mounting, latest } = unit;
    // A unit that came with no trusted fit, as behind a loose connector, can be told from those before it only now.
    const looksLike = seen.reading && !likeness?.reading ? this.#lookalike(seen) : null;
    if (looksLike) return { why: 'seen before', looksLike };
    if (!likeness) return 'joins';
    const isCorrectedAnew = latest !== null && latest.capture.conditions.correction.text !== correction;
    if (mounting && (!likeness.reading || !seen.reading || isCorrectedAnew || this.#followsOn(likeness, seen)))
      return 'joins';
    const odds = this.#odds(unit, seen, mounting !== null);
    // A swap between two sweeps is rare, and rarer still while a reported move has not shown in a trusted fit.
    const isMoveDue = unit.reports.length > 0 || Boolean(unit.knowledge.memory?.pending.length);
    if (odds >= (!mounting ? SURELY_SAME : isMoveDue ? PLAINLY_OTHER : LIKELY_OTHER)) return 'joins';
    if (!seen.reading && !isSteady()) return 'waits';
    if (!this.#isPresumed || odds >= PLAINLY_OTHER) return { why: 'changed', looksLike: this.#lookalike(seen) };
    this.next('');
    return this.#ruleOnArrival(seen, isSteady);
  }

  /** A new file is the unit's if it is surely that hardware, or was said to be. Else it begins the next unit. */
  ruleOnFile(seen: Likeness): void {
    const { unit } = this;
    const isSaid = this.awaits !== null || unit.reports.length > 0;
    if (unit.likeness && this.#odds(unit, seen) < (isSaid ? PLAINLY_OTHER : SURELY_SAME)) this.next('');
    this.unit.mounting = null;
  }

  /** The filter on the cables is the unit. Gives its mounting. */
  admit(): string {
    const { unit, stranger, logbook } = this;
    if (stranger?.aside) logbook.handOver(stranger.aside.holder, [stranger.mounting], unit);
    [this.stranger, this.awaits, this.#isPresumed, this.isVouched] = [null, null, false, false];
    return (unit.mounting ??= newKey());
  }

  /** Shows a sweep that is no unit's. While a question is open, it is kept aside. */
  holdAside(analysed: Measurement, seen: Likeness | null, question: Question | null): void {
    const { mounting = newKey(), aside = null } = this.stranger ?? {};
    const measurement = { ...analysed, advice: null, predicted: null };
    const { sweep } = measurement.capture;
    const isKept = question !== null && !(aside && isUnchanged(sweep, aside.sweep));
    const holder = aside?.holder ?? this.unit;
    if (isKept) this.logbook.addSweep(holder, measurement, { mounting, isAside: true });
    this.stranger = {
      mounting,
      measurement,
      seen,
      against: this.unit,
      question,
      aside: isKept ? { holder, sweep } : aside,
    };
    this.unit.mounting = null;
  }

  #ruleOnArrival(seen: Likeness, isSteady: () => boolean): Ruling {
    const { unit } = this;
    const { last, wasOpen } = this.awaits!;
    if (last && last.id !== unit.id) {
      const isTurned = seen.sweep !== null && hasSameTraces(last.likeness!.sweep, flipped(seen.sweep));
      const odds = isTurned ? SURELY_SAME : this.#odds(last, seen, !wasOpen);
      // The last unit is still on, and may even be worked on.
      if (!wasOpen && odds >= 0) return ((last.likeness = seen.reading ? seen : last.likeness), 'waits');
      if (odds > (wasOpen ? 0 : PLAINLY_OTHER)) return { why: 'seen before', looksLike: last };
    }
    if (!seen.reading && !isSteady()) return 'waits';
    if (unit.likeness)
      return this.#odds(unit, seen) >= 0 ? 'joins' : { why: 'unlike its serial', looksLike: this.#lookalike(seen) };
    const looksLike = this.#lookalike(seen);
    return looksLike ? { why: 'seen before', looksLike } : 'joins';
  }

  /** The recent unit of this place that it surely is. Only the nearest is weighed. */
  #lookalike(seen: Likeness): Unit | null {
    const { logbook } = this;
    const ruledOut = [this.unit.id, this.awaits?.last?.id];
    const recent = logbook
      .latest(
        ({ unit, place, origin }) => place === logbook.place && origin === this.unit.origin && !ruledOut.includes(unit),
      )
      .slice(0, MOST_RECENT)
      .flatMap((record) => {
        const held = seen.reading && logbook.learning.read(record.knowledge)?.memory?.held;
        return held ? { record, distance: distanceBetween(held.values, seen.reading.values) } : [];
      });
    const nearest = recent.length > 0 ? logbook.open(minBy(recent, ({ distance }) => distance).record) : null;
    return nearest?.likeness && this.#odds(nearest, seen) >= SURELY_SAME ? nearest : null;
  }

  /** Far off tune, two fits of the same traces can differ by more than a move. */
  #followsOn(before: Likeness, now: Likeness): boolean {
    if (before.reading && now.reading && isOneMoveAway(this.logbook.design, before.reading, now.reading)) return true;
    return before.sweep !== null && now.sweep !== null && isUnchanged(before.sweep, now.sweep);
  }

  #odds(unit: Unit, seen: Likeness, isOnTheCables = false): number {
    return sameness(this.logbook.design, unit.likeness!, seen, { asked: unit.askedKnobs, isOnTheCables });
  }

  #mergeInto(target: Unit): void {
    const { unit, logbook, record } = this;
    if (unit.likeness && target.likeness && this.#odds(target, unit.likeness) < PLAINLY_OTHER)
      throw new InputError(
        `this filter measures unlike ${nameOf(target)}. If it is that unit all the same, start the next unit with ${target.label.serial ? `the serial number ${quoted(target.label.serial)}` : 'it from the list under Production'}, and confirm it`,
      );
    const sweeps = logbook.project.units.sweeps(unit.id).filter(({ isAside }) => !isAside);
    logbook.handOver(unit, [...new Set(sweeps.map(({ mounting }) => mounting))], target, target.id);
    for (const text of record.notes) logbook.add(target, { type: 'note', text });
    this.#seat(logbook.open(logbook.recordOf(target)), false);
    this.unit.mounting = unit.mounting && target.mounting;
  }

  #await(last: Unit | null): void {
    this.awaits = { last: last?.likeness ? last : null, wasOpen: !last?.mounting };
  }

  #seat(unit: Unit, isNew: boolean): void {
    [this.unit, this.#isNew, this.awaits, this.#isPresumed, this.isVouched] = [unit, isNew, null, false, false];
  }
}
