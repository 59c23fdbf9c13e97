/** One design's share of a project, to read from: its units, their knowledge and their verdicts' facts. */
import type { Design } from '../design/design.js';
import { sortedBy } from '../numeric/arrays.js';
import type { Origin } from '../sweep/capture.js';
import type { MadeUnit } from '../verification/production.js';
import { driftPpmPerC } from '../verification/temperatures.js';
import { isSameDrawing, type Revision } from './designs.js';
import { Learning } from './learning.js';
import type { Project } from './project.js';
import type { Blob } from './store.js';
import { DAMAGED_EVENT, isListed, passOf, stampOf, statedOf, type UnitRecord } from './unit-events.js';

const sweepsCounted = (count: number): string => (count === 1 ? 'One later sweep was' : `${count} later sweeps were`);

/** What a reader of a unit's verdict has to know of its record. */
export function warningsOn({ damage, aside, atTemperatures }: UnitRecord): string[] {
  const held = `${sweepsCounted(aside)} held aside, since nobody said whether it was this unit on the cables.`;
  const dropped = atTemperatures
    .filter(({ isDropped }) => isDropped)
    .map(
      ({ temperatureC, pass }) =>
        `A sweep that ${pass ? 'passed' : 'failed'} at ${temperatureC} °C was dropped from its verdict.`,
    );
  return [...new Set(damage), ...(aside > 0 ? [held] : []), ...dropped];
}

export const driftOf = (design: Design, record: UnitRecord): number | null =>
  driftPpmPerC(
    design,
    statedOf(record).filter(({ isOutdated }) => !isOutdated),
  );

/** By the numbers of their first sweeps. One that has none stays after the one before it. */
export function inOrderOfArrival(records: readonly UnitRecord[]): UnitRecord[] {
  let number = 0;
  const numbered = records.map((record) => ({
    record,
    at: (number = (record.arrived ?? record.judged)?.number || number),
  }));
  return sortedBy(numbered, ({ at }) => at).map(({ record }) => record);
}

export const latestFirst = (records: readonly UnitRecord[]): UnitRecord[] =>
  sortedBy(records, ({ placed }) => Date.parse(placed)).reverse();

export class Family {
  readonly learning: Learning;
  readonly #revisions = new Map<string, Revision | undefined>();
  readonly #drawings = new Map<string, boolean>();

  /** `revision` is that of `design`, by which units are judged. */
  constructor(
    readonly project: Project,
    readonly design: Design,
    readonly revision: Revision,
  ) {
    this.learning = new Learning(project.store, revision.family, design);
  }

  /** The one with the latest event comes last. */
  get records(): UnitRecord[] {
    return this.project.units.all().filter(({ family, isMerged }) => family === this.revision.family && !isMerged);
  }

  /** Those that are chosen, with the one that was last on the bench first. */
  latest(isChosen: (record: UnitRecord) => boolean): UnitRecord[] {
    return latestFirst(this.records.filter(isChosen));
  }

  /** In the order of their arrival. Simulated units are no part of a real batch, so they are given only if all are. */
  batch(origin?: Origin): { records: UnitRecord[]; origin: Origin; leftOut: number } {
    const all = this.records.filter(isListed);
    const chosen =
      origin ?? (all.some((each) => each.origin === 'real' && each.sweeps > 0) ? 'real' : all.at(-1)?.origin);
    const own = all.filter((record) => record.origin === chosen);
    return { records: inOrderOfArrival(own), origin: chosen ?? 'real', leftOut: all.length - own.length };
  }

  revisionOf(key: string): Revision | undefined {
    if (!this.#revisions.has(key)) this.#revisions.set(key, this.project.designs.get(key));
    return key === this.revision.key ? this.revision : this.#revisions.get(key);
  }

  /** Whether a revision has the drawing of this one. */
  hasDrawing(key: string | undefined): boolean {
    if (key === undefined) return true;
    if (!this.#drawings.has(key)) {
      const other = this.revisionOf(key);
      this.#drawings.set(key, other !== undefined && isSameDrawing(other, this.revision));
    }
    return this.#drawings.get(key)!;
  }

  /** Takes in the units of another project that this one lacks. */
  copyUnits({ project: other, records }: Family): void {
    const [{ units }, { key: revision, family }] = [this.project, this.revision];
    const blobs = (...keys: (string | null)[]): Blob[] =>
      keys.flatMap((key) => (key === null ? [] : { key, size: 0, bytes: () => other.store.blob(key) }));
    for (const record of records.filter(({ unit }) => !units.get(unit)))
      for (const event of other.units.events(record.unit)) {
        if (!event) units.add({ ...stampOf(record), family, type: 'lost', text: DAMAGED_EVENT });
        else if (event.type !== 'sweep')
          units.add({ ...event, family }, event.type === 'amend' ? blobs(...event.knowledge) : []);
        else
          units.add(
            { ...event, family, revision, number: 0 },
            blobs(event.traces, event.fit, ...(event.knowledge ?? [])),
          );
      }
  }

  /** By its record alone, with the verdicts that were given at the time. `count` names a unit that has no serial number. */
  madeUnit(record: UnitRecord, count: number): MadeUnit {
    const { lot, operator, notes, judged } = record;
    const [arrived, asMade] = record.isArrivalLost ? [null, null] : [record.arrived, record.asMade];
    return {
      id: record.unit,
      serial: record.serial || `unit ${count}`,
      lot,
      operator,
      notes,
      time: record.begun,
      pass: passOf(record),
      failed: [...new Set([judged, ...statedOf(record)].flatMap((each) => each?.failed ?? []))],
      failedAtFirst: arrived?.failed ?? null,
      firstPass: arrived?.pass ?? null,
      arrivedReturnLossDb: arrived?.returnLossDb ?? null,
      moves: record.moves,
      workSeconds: record.workSeconds,
      driftPpmPerC: driftOf(this.design, record),
      values: asMade?.values ?? null,
      sigma: asMade?.sigma ?? null,
      hasRivals: asMade?.hasRivals ?? false,
      isOfDrawing: this.hasDrawing(record.arrived?.revision),
      warnings: warningsOn(record),
    };
  }
}
