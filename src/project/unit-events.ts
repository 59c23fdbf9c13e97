/** What happens to a unit, and the record that follows from it. docs/formats.md describes the events. */
import type { Conditions, Origin } from '../sweep/capture.js';
import type { Change } from '../tuning/changes.js';

export interface Label {
  readonly serial: string;
  readonly lot: string;
  readonly operator: string;
}

/** Every event has all of this, so that none needs another to be understood. */
export interface Stamp extends Label {
  readonly unit: string;
  readonly family: string;
  readonly origin: Origin;
  /** The analyzer or the files that it is on. Null on the command line. */
  readonly place: string | null;
  /** ISO 8601. */
  readonly time: string;
}

/** What a unit's record holds of one sweep. */
export interface SweepFacts {
  readonly key: string;
  /** Counts through the project, from 1. It is 0 until the sweep is saved. */
  number: number;
  readonly revision: string;
  readonly pass: boolean;
  /** The names of the limits that did not pass. */
  readonly failed: readonly string[];
  readonly returnLossDb: number | null;
  /** The design's entries, if the fit was trusted. */
  readonly values: readonly number[] | null;
  /** One standard deviation of each. Most of it is the fit's own error, which repeats from unit to unit. */
  readonly sigma: readonly number[] | null;
  readonly hasRivals: boolean;
  readonly temperatureC?: number;
  /** The file that it was read from. */
  readonly file?: { readonly name: string; readonly digest: string };
}

export interface Swept extends SweepFacts {
  readonly type: 'sweep';
  /** Shared by the sweeps between which the filter stayed on the cables. */
  readonly mounting: string;
  /** It is not known to be of this unit, and does not count for it. */
  readonly isAside?: boolean;
  /** False for open cables and a through line. */
  readonly showsFilter: boolean;
  readonly conditions: Conditions;
  readonly calibrations: readonly { readonly name: string; readonly key: string }[];
  /** What the golden unit was, if there was one. */
  readonly golden: string | null;
  readonly applied: readonly Change[];
  /** How many moves had been made. */
  readonly moves: number;
  /** The keys of blobs. */
  readonly traces: string;
  readonly fit: string | null;
  readonly knowledge: readonly string[] | null;
}

export type Happening =
  | Swept
  /** The stamp has the new label. */
  | { readonly type: 'label' }
  /** It is the next unit, and its filter has not been seen yet. */
  | { readonly type: 'await' }
  | { readonly type: 'note'; readonly text: string }
  /** The list of moves was corrected. */
  | { readonly type: 'amend'; readonly knowledge: readonly string[]; readonly moves: number }
  /** The sweep at a temperature no longer counts, or counts again. */
  | { readonly type: 'drop temperature'; readonly temperatureC: number; readonly isDropped: boolean }
  /** These mountings were not of this unit. If it was `mergedInto` another, it never was a unit of its own. */
  | { readonly type: 'disown'; readonly mountings: readonly string[]; readonly mergedInto?: string }
  /** Stands for something that cannot be read, and may have been a sweep. */
  | { readonly type: 'lost'; readonly text: string };

export type UnitEvent = Stamp & Happening;

export interface UnitRecord extends Stamp {
  /** The time of its first event. `time` is that of its last. */
  readonly begun: string;
  /** When it was last measured or announced. `place` is where. A note from elsewhere changes neither. */
  readonly placed: string;
  readonly events: number;
  readonly notes: readonly string[];
  readonly isAwaited: boolean;
  readonly isMerged: boolean;
  /** How many sweeps count for it, in how many mountings, and the last of those. */
  readonly sweeps: number;
  readonly mountings: number;
  readonly mounting: string | null;
  /** The first sweep that shows a filter, and the first with a trusted fit. Null if there is none, or it is lost. */
  readonly arrived: SweepFacts | null;
  readonly asMade: SweepFacts | null;
  readonly isArrivalLost: boolean;
  /** So far it was measured only with correction off. Its first corrected sweep takes the place of those two. */
  readonly isUncorrected?: boolean;
  /** The last sweep that shows a filter or, if none does, the last. Null too if a later one may be lost. */
  readonly judged: SweepFacts | null;
  /** The sweeps after that: of open cables or a through line, and held aside. */
  readonly passedOver: number;
  readonly aside: number;
  /** The last sweep at each stated temperature. It is outdated once a move has been made after it. */
  readonly atTemperatures: readonly (SweepFacts & { readonly isOutdated?: boolean; readonly isDropped?: boolean })[];
  readonly knowledge: readonly string[] | null;
  readonly moves: number;
  readonly workSeconds: number;
  readonly damage: readonly string[];
}

/** A longer time between two events is a pause, and is not counted as work. */
const LONGEST_WORK_SECONDS = 540;

export function stampOf({ unit, family, origin, place, time, serial, lot, operator }: Stamp): Stamp {
  return { unit, family, origin, place, time, serial, lot, operator };
}

function factsOf(sweep: Swept): SweepFacts {
  const { key, number, revision, pass, failed, returnLossDb, values, sigma, hasRivals, temperatureC, file } = sweep;
  return { key, number, revision, pass, failed, returnLossDb, values, sigma, hasRivals, temperatureC, file };
}

function begunBy(event: UnitEvent): UnitRecord {
  return {
    ...stampOf(event),
    begun: event.time,
    placed: event.time,
    events: 0,
    sweeps: 0,
    mountings: 0,
    passedOver: 0,
    aside: 0,
    moves: 0,
    workSeconds: 0,
    mounting: null,
    arrived: null,
    asMade: null,
    judged: null,
    knowledge: null,
    isAwaited: false,
    isMerged: false,
    isArrivalLost: false,
    notes: [],
    atTemperatures: [],
    damage: [],
  };
}

function afterSweep(old: UnitRecord, sweep: Stamp & Swept): Partial<UnitRecord> {
  if (sweep.isAside) return { aside: old.aside + 1 };
  const facts = factsOf(sweep);
  const isMoved = sweep.applied.length > 0 || (sweep.knowledge !== null && sweep.moves > old.moves);
  const always = {
    sweeps: old.sweeps + 1,
    isAwaited: false,
    atTemperatures: old.atTemperatures.map((each) => (isMoved ? { ...each, isOutdated: true } : each)),
    ...(sweep.knowledge && { knowledge: sweep.knowledge, moves: sweep.moves }),
  };
  if (!sweep.showsFilter)
    return old.arrived || old.damage.length > 0
      ? { ...always, passedOver: old.passedOver + 1 }
      : { ...always, judged: facts };
  const seconds = (Date.parse(sweep.time) - Date.parse(old.time)) / 1000;
  const brief = { ...facts, values: null, sigma: null, file: undefined };
  const isUncorrected = sweep.conditions.correction.state === 'off' && (old.isUncorrected ?? !old.arrived);
  const first = old.isUncorrected && !isUncorrected && old.moves === 0 ? null : old;
  return {
    ...always,
    isUncorrected,
    mountings: old.mountings + Number(sweep.mounting !== old.mounting),
    mounting: sweep.mounting,
    arrived: first?.arrived ?? brief,
    asMade: first?.asMade ?? (facts.values ? { ...facts, failed: [] } : null),
    judged: brief,
    passedOver: 0,
    aside: 0,
    atTemperatures:
      facts.temperatureC === undefined
        ? always.atTemperatures
        : [...always.atTemperatures.filter(({ temperatureC }) => temperatureC !== facts.temperatureC), facts],
    workSeconds: old.workSeconds + (old.arrived && seconds > 0 && seconds < LONGEST_WORK_SECONDS ? seconds : 0),
  };
}

function changeBy(old: UnitRecord, event: UnitEvent): Partial<UnitRecord> {
  switch (event.type) {
    case 'sweep':
      return afterSweep(old, event);
    case 'label':
      return { serial: event.serial, lot: event.lot, operator: event.operator };
    case 'await':
      return { isAwaited: true };
    case 'note':
      return { notes: [...old.notes, event.text] };
    case 'amend':
      return { knowledge: event.knowledge, moves: event.moves };
    case 'drop temperature':
      return {
        atTemperatures: old.atTemperatures.map((each) =>
          each.temperatureC === event.temperatureC ? { ...each, isDropped: event.isDropped } : each,
        ),
      };
    case 'disown':
      return { isMerged: event.mergedInto !== undefined };
    case 'lost':
      return { judged: null, isArrivalLost: old.isArrivalLost || !old.asMade, damage: [...old.damage, event.text] };
  }
}

/** One step of `recordOf`. It does not do for a `disown`, which reaches back. */
export function afterEvent(record: UnitRecord | undefined, event: UnitEvent): UnitRecord {
  const old = record ?? begunBy(event);
  const { origin, place, time } = event;
  const isPlaced = event.type === 'sweep' || event.type === 'await';
  return {
    ...old,
    origin,
    time,
    ...(isPlaced && { place, placed: time }),
    events: old.events + 1,
    ...changeBy(old, event),
  };
}

/** The events without the sweeps that were disowned. */
export function ownEvents<T extends UnitEvent | null>(events: readonly T[]): T[] {
  const disowned = new Set(events.flatMap((event) => (event?.type === 'disown' ? event.mountings : [])));
  return events.filter((event) => event?.type !== 'sweep' || !disowned.has(event.mounting));
}

export const DAMAGED_EVENT = 'One of its entries is damaged.';

/** A unit's state is this function of its events. A damaged one is null. There is no record if all are. */
export function recordOf(events: readonly (UnitEvent | null)[]): UnitRecord | undefined {
  const first = events.find((event) => event !== null);
  if (!first) return undefined;
  const record = ownEvents(events).reduce(
    (old, event) => afterEvent(old, event ?? { ...stampOf(old), type: 'lost', text: DAMAGED_EVENT }),
    begunBy(first),
  );
  // The label that a damaged event may have set is on those after it.
  const { serial, lot, operator } = events.includes(null) ? events.findLast((event) => event !== null)! : record;
  return { ...record, serial, lot, operator, events: events.length };
}

/** The verdict at every stated temperature and on the last sweep. Null if it was never measured, or that is lost. */
export function passOf(record: UnitRecord): boolean | null {
  return record.judged && record.judged.pass && statedOf(record).every(({ pass, isOutdated }) => pass && !isOutdated);
}

/** The sweeps at stated temperatures that count. */
export const statedOf = ({ atTemperatures }: UnitRecord): UnitRecord['atTemperatures'] =>
  atTemperatures.filter(({ isDropped }) => !isDropped);

/** A unit that nobody named, noted or measured is none. */
export function isListed({ isMerged, serial, notes, sweeps, aside, damage }: UnitRecord): boolean {
  return !isMerged && (serial !== '' || notes.length + sweeps + aside + damage.length > 0);
}
