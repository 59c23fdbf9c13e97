/** A journal's units, with the place of each sweep. A week of sweeps is too much to hold, or even to parse. */
import { existsSync } from 'node:fs';
import type { Origin } from '../sweep/capture.js';
import { onFile } from './files.js';
import { entryOf, scanJournal, type Place } from './journal.js';
import type { JournalEntry, UnitEntry } from './recording-format.js';

export interface RecordedSweep extends Place {
  readonly number: number;
}

export interface RecordedUnit {
  serial: string;
  /** Null in format 1, until its first sweep. */
  origin: Origin | null;
  readonly sweeps: RecordedSweep[];
  readonly notes: string[];
}

const SWEEP = '{"type":"sweep","number":';

export class RecordingIndex {
  readonly units: RecordedUnit[] = [];
  /** The unit that the next sweep of each origin would go to, and the last sweep of each. */
  current: Partial<Record<Origin, RecordedUnit>> = {};
  readonly last: Partial<Record<Origin, RecordedSweep>> = {};
  readonly warnings: string[];
  #latest?: RecordedUnit;

  constructor(path: string) {
    const read = (text: string, offset: number): void => {
      if (text.startsWith(SWEEP)) {
        const number = parseInt(text.slice(SWEEP.length, SWEEP.length + 16));
        return this.#addSweep({ number, offset, length: text.length }, text.includes('"simulated":true'));
      }
      const entry = entryOf(text) as JournalEntry;
      if (entry.type === 'sweep')
        this.#addSweep({ number: entry.number, offset, length: text.length }, entry.conditions.simulated);
      else this.#add(entry);
    };
    const damaged = existsSync(path) ? onFile(path, () => scanJournal(path, read)) : [];
    this.warnings = damaged.map((line) => `${path}, line ${line}: this entry is torn or damaged, and is left out.`);
  }

  get lastNumber(): number {
    return Math.max(0, ...Object.values(this.last).map(({ number }) => number));
  }

  #addSweep(sweep: RecordedSweep, isSimulated: boolean): void {
    const origin = isSimulated ? 'simulated' : 'real';
    const unit = (this.#latest = this.current[origin] ?? this.#start(origin));
    if (unit.origin === null) [unit.origin, this.current] = [origin, { [origin]: unit }];
    unit.sweeps.push((this.last[origin] = sweep));
  }

  #add(entry: UnitEntry): void {
    const origin = entry.simulated === undefined ? null : entry.simulated ? 'simulated' : 'real';
    const present = origin ? this.current[origin] : this.#latest;
    const unit = present && !(entry.type === 'unit' && entry.isNew) ? present : this.#start(origin);
    if (entry.type === 'note') unit.notes.push(entry.text);
    else if (entry.type === 'unit') unit.serial = entry.serial;
  }

  #start(origin: Origin | null): RecordedUnit {
    const unit = (this.#latest = { serial: '', origin, sweeps: [], notes: [] });
    this.units.push(unit);
    this.current = origin ? { ...this.current, [origin]: unit } : { real: unit, simulated: unit };
    return unit;
  }
}
