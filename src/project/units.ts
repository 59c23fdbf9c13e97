/**
 * A project's units. Each has a summary in the file, which is its record as of its last event. That makes opening quick,
 * and it is a second witness: a damaged summary is made again from the events, and lost events show against it.
 */
import { InputError } from '../errors.js';
import { sortedBy } from '../numeric/arrays.js';
import type { Database } from './database.js';
import type { Blob, Store } from './store.js';
import { afterEvent, DAMAGED_EVENT, ownEvents, recordOf, stampOf } from './unit-events.js';
import type { Stamp, Swept, UnitEvent, UnitRecord } from './unit-events.js';

const PREFIX = 'unit/';
const MISSING = 'The project’s file is damaged: entries are missing from it, or from its index.';

interface Summary {
  readonly record: UnitRecord;
  /** The highest number of a sweep in the project, when this was written. */
  readonly sweeps: number;
}

const parsed = (database: Database, unit: string): (UnitEvent | null)[] =>
  database.entries(PREFIX + unit).map(({ text }) => (text === null ? null : (JSON.parse(text) as UnitEvent)));

export class Units {
  /** The number of the last sweep that this program saved. */
  lastSaved = 0;
  /** By unit, with the number of its summary. Null until they are first needed. */
  #saved: Map<string, { readonly id: number; readonly record: UnitRecord }> | null = null;
  #reached = { id: 0, sweeps: 0 };
  /** The records of the units that have events which wait to be saved. */
  readonly #ahead = new Map<string, UnitRecord>();

  constructor(private readonly store: Store) {
    store.onSaved = () => this.#ahead.clear();
    store.onOtherFile = () => (this.#saved = null);
  }

  /** As this program last saw it. */
  get(unit: string): UnitRecord | undefined {
    return this.#ahead.get(unit) ?? (this.#saved ?? this.#caughtUp()).get(unit)?.record;
  }

  /** With what other stations have added. The one with the latest event comes last. */
  all(): UnitRecord[] {
    const saved = Array.from(this.#caughtUp().values(), ({ record }) => record);
    return [...saved.filter(({ unit }) => !this.#ahead.has(unit)), ...this.#ahead.values()];
  }

  /** Without the disowned sweeps. A damaged one is null. */
  events(unit: string): (UnitEvent | null)[] {
    const count = this.get(unit)?.events ?? 0;
    const events = this.store.entries<UnitEvent>(PREFIX + unit, undefined, count);
    const lost = Math.max(0, count - events.length);
    return ownEvents([...events, ...new Array<null>(lost).fill(null)]);
  }

  sweeps(unit: string): (Stamp & Swept)[] {
    return this.events(unit).filter((event) => event?.type === 'sweep');
  }

  /** `series` is as for the store's writes. */
  add(event: UnitEvent, blobs: readonly Blob[] = [], series?: string): void {
    const { unit } = event;
    const record =
      event.type === 'disown'
        ? recordOf([...this.store.entries<UnitEvent>(PREFIX + unit), event])!
        : afterEvent(this.get(unit), event);
    this.store.add({ topic: PREFIX + unit, value: event, blobs, series, save: (file) => this.#save(file, event) });
    this.#ahead.delete(unit);
    this.#ahead.set(unit, record);
  }

  /** Another station may have added to the unit, so its summary is made here, while no other can write. */
  #save(database: Database, event: UnitEvent): number {
    const saved = this.#caughtUp();
    const [old, reached, lastSaved] = [saved.get(event.unit), this.#reached, this.lastSaved];
    const isUnnumbered = event.type === 'sweep' && event.number === 0;
    database.onRollback(() => {
      [this.#reached, this.lastSaved] = [reached, lastSaved];
      if (isUnnumbered) event.number = 0;
      if (old) saved.set(event.unit, old);
      else saved.delete(event.unit);
    });
    if (isUnnumbered) this.lastSaved = event.number = reached.sweeps + 1;
    const id = database.append(PREFIX + event.unit, JSON.stringify(event));
    const record = event.type === 'disown' ? recordOf(parsed(database, event.unit))! : afterEvent(old?.record, event);
    const summary = { record, sweeps: Math.max(reached.sweeps, event.type === 'sweep' ? event.number : 0) };
    database.putSummary(id, JSON.stringify(summary), old?.id ?? 0);
    this.#take(id, summary);
    return id;
  }

  #take(id: number, { record, sweeps }: Summary): void {
    this.#saved!.delete(record.unit);
    this.#saved!.set(record.unit, { id, record });
    this.#reached = { id: Math.max(id, this.#reached.id), sweeps: Math.max(sweeps, this.#reached.sweeps) };
  }

  #caughtUp(): Map<string, { readonly id: number; readonly record: UnitRecord }> {
    const { store } = this;
    const { database } = store;
    const isFirst = !this.#saved;
    if (!this.#saved) [this.#saved, this.#reached] = [new Map(), { id: 0, sweeps: 0 }];
    const saved = this.#saved;
    try {
      store.onDatabase(() =>
        database?.reading(() => {
          for (const { id, text } of database.summariesAfter(this.#reached.id))
            this.#take(id, JSON.parse(text) as Summary);
          if (isFirst) this.#check(database);
        }),
      );
    } catch (error) {
      if (isFirst) this.#saved = null;
      if (store.fault === null || !(error instanceof InputError)) throw error;
    }
    return saved;
  }

  /** Lays the summaries against the events, and mends in memory what differs. */
  #check(database: Database): void {
    const saved = this.#saved!;
    const expected = [...saved.values()].reduce((all, { record }) => all + record.events, 0);
    if (database.lacksEntries) this.store.tellOf(MISSING);
    if (database.count(PREFIX) === expected) return;
    const counts = database.counts(PREFIX);
    const hasLess = ({ unit, events }: UnitRecord): boolean => (counts.get(PREFIX + unit) ?? 0) < events;
    if ([...saved.values()].some(({ record }) => hasLess(record))) this.store.tellOf(MISSING);
    for (const [topic, count] of counts) {
      const unit = topic.slice(PREFIX.length);
      if (count <= (saved.get(unit)?.record.events ?? 0)) continue;
      const events = parsed(database, unit);
      const made = recordOf(events);
      // With its summary gone, nothing shows whether the entries that are missing were this unit's last.
      const record =
        made && database.lacksEntries
          ? afterEvent(made, { ...stampOf(made), type: 'lost', text: DAMAGED_EVENT })
          : made;
      const sweeps = Math.max(0, ...events.map((event) => (event?.type === 'sweep' ? event.number : 0)));
      if (record) this.#take(database.entries(topic, 1)[0].id, { record: { ...record, events: count }, sweeps });
      else this.store.tellOf('The entries of a unit are damaged, and it is left out.');
    }
    for (const [unit, entry] of sortedBy([...saved], ([, { id }]) => id)) {
      saved.delete(unit);
      saved.set(unit, entry);
    }
  }
}
