/** Takes one design's units from a project, and writes what happens to them. The station and `advise` both use it. */
import { isTrusted } from '../extraction/extraction.js';
import type { DesignFile } from '../project/design-file.js';
import { isSameTarget } from '../project/designs.js';
import { Family } from '../project/family.js';
import { keysOf, knowledgeBlobs } from '../project/learning.js';
import type { Project } from '../project/project.js';
import { blobOf, type Blob } from '../project/store.js';
import { newKey, storedFit, storedSweep, sweepFacts, tracesBlob } from '../project/stored-sweep.js';
import {
  afterEvent,
  type Happening,
  type Label,
  type Stamp,
  type Swept,
  type UnitRecord,
} from '../project/unit-events.js';
import type { Origin } from '../sweep/capture.js';
import type { Change } from '../tuning/changes.js';
import { NO_GOLDEN, unplanned, type Golden } from '../tuning/knowledge.js';
import { readingOf } from '../tuning/reading.js';
import { asMeasuredAt } from '../design/temperature.js';
import { verdictOf, isPlainlyNoFilter } from '../verification/verdict.js';
import { isUnchanged, type Likeness } from './likeness.js';
import { Unit, type Measurement } from './unit.js';

/** A sweep is recorded this often even if nothing changes, to show that the bench was alive. */
const HEARTBEAT_MS = 10 * 60_000;

/** In place of a mounting, for a sweep of open cables. */
export const NO_MOUNTING = 'none';

/** How a sweep comes to be recorded. */
export interface Entering extends Pick<Swept, 'isAside' | 'temperatureC'> {
  readonly mounting: string;
  readonly applied?: readonly Change[];
  /** The cables look open at one end at least, and nobody asked for this sweep. */
  readonly isUnplugged?: boolean;
  readonly isAskedFor?: boolean;
}

interface FileEntry extends Pick<Swept, 'mounting' | 'revision'> {
  readonly unit: string;
}

export class Logbook extends Family {
  /** Where the sweeps come from. Null on the command line. */
  place: string | null = null;
  /** For the units that are begun from now on. */
  crew: Omit<Label, 'serial'> = { lot: '', operator: '' };
  /** The demonstration starts afresh, whatever golden unit an earlier one chose. */
  ignoresSimulatedGolden = false;

  constructor(project: Project, designFile: DesignFile, revision = project.designs.keep(designFile)) {
    super(project, designFile.design, revision);
  }

  /** A unit that has no event yet has the record that it would begin with. */
  recordOf(unit: Unit): UnitRecord {
    return this.project.units.get(unit.id) ?? afterEvent(undefined, { ...this.#stampOf(unit), type: 'label' });
  }

  named(serial: string, origin: Origin): UnitRecord | undefined {
    return serial === ''
      ? undefined
      : this.records.findLast((each) => each.serial === serial && each.origin === origin);
  }

  /** It has no event until something happens to it. */
  begin(origin: Origin, serial = '', id = newKey()): Unit {
    const choice = this.learning.goldenChoices(origin).at(-1);
    const golden = this.ignoresSimulatedGolden && origin === 'simulated' ? NO_GOLDEN : this.learning.goldenOf(choice);
    const knowledge = { ...this.learning.learnt(origin), ...golden, memory: null };
    const unit = new Unit(this.design, id, origin, { serial, ...this.crew }, knowledge);
    unit.goldenOf = golden.golden && choice!.of;
    return unit;
  }

  /** As its events left it, with what has been learnt of the design since. */
  open(record: UnitRecord): Unit {
    const { serial, lot, operator, judged } = record;
    const unit = this.begin(record.origin, serial, record.unit);
    const then = this.learning.read(record.knowledge);
    const revision = judged && this.revisionOf(judged.revision);
    const hasSameAim =
      String(then?.golden) === String(unit.knowledge.golden) && revision && isSameTarget(revision, this.revision);
    const knowledge = { ...unit.knowledge, memory: then?.memory ?? null };
    [unit.label, unit.knowledge] = [{ serial, lot, operator }, hasSameAim ? knowledge : unplanned(knowledge)];
    const event = this.project.units.sweeps(record.unit).find(({ key }) => key === judged?.key);
    const sweep = event && storedSweep(this.project.store, event);
    if (event && sweep) unit.logged = { event, sweep, knowledge: unit.knowledge, atMs: performance.now() };
    if (record.arrived || record.damage.length > 0) unit.likeness = this.#likenessOf(unit, event);
    return unit;
  }

  /** Gives the event. A sweep's gets its number once it is saved. */
  add<T extends Happening>(unit: Unit, happening: T, blobs?: readonly Blob[], series?: string): T {
    const event = { ...happening, ...this.#stampOf(unit) };
    this.project.units.add(event, blobs, series);
    if (happening.type === 'sweep' && happening.file && !happening.isAside) {
      const value: FileEntry = { unit: unit.id, mounting: happening.mounting, revision: happening.revision };
      this.project.store.add({ topic: this.#fileTopic(happening.file.digest), value });
    }
    return event;
  }

  relabel(unit: Unit, change: Partial<Label>): void {
    unit.label = { ...unit.label, ...change };
    this.add(unit, { type: 'label' });
  }

  /** The event that a measurement would be. */
  eventOf(unit: Unit, measurement: Measurement, how: Entering): { event: Swept; blobs: Blob[] } {
    const { capture, extraction, file } = measurement;
    const judged = asMeasuredAt(this.design, how.temperatureC);
    const verdict = judged === this.design ? measurement.verdict : verdictOf(capture.sweep, judged, extraction);
    const [traces, fit] = [tracesBlob(capture.sweep), blobOf(JSON.stringify(extraction))];
    const knowledge = how.isAside ? [] : knowledgeBlobs(unit.knowledge);
    const { mounting, isAside, temperatureC, applied = [] } = how;
    const event: Swept = {
      type: 'sweep',
      key: newKey(),
      number: 0,
      revision: this.revision.key,
      mounting,
      isAside,
      temperatureC,
      ...sweepFacts(verdict, extraction, this.design),
      showsFilter: !how.isUnplugged && !isPlainlyNoFilter(capture.sweep, this.design),
      calibrations: this.project.benches.calibrationKeys(measurement.calibrations),
      conditions: capture.conditions,
      golden: unit.goldenOf,
      file,
      applied,
      moves: unit.knowledge.memory?.moves.length ?? 0,
      traces: traces.key,
      fit: fit.key,
      knowledge: isAside ? null : keysOf(knowledge),
    };
    return { event, blobs: [traces, fit, ...knowledge] };
  }

  addSweep(unit: Unit, measurement: Measurement, how: Entering): void {
    const { event, blobs } = this.eventOf(unit, measurement, how);
    const series = how.isAskedFor ? undefined : String([unit.id, event.isAside, event.showsFilter]);
    const added = this.add(unit, event, blobs, series);
    if (how.isAside) return;
    unit.logged = {
      event: added,
      sweep: measurement.capture.sweep,
      knowledge: unit.knowledge,
      atMs: performance.now(),
    };
    this.#teach(unit);
  }

  /** Whether a sweep is judged otherwise than the unit's last recorded one, or on other grounds. */
  isRejudged({ logged }: Unit, { verdict, capture }: Measurement): boolean {
    return (
      !logged ||
      verdict.pass !== logged.event.pass ||
      this.revision.key !== logged.event.revision ||
      capture.conditions.correction.text !== logged.event.conditions.correction.text
    );
  }

  /** Whether it tells anything that that one does not. */
  isNews(unit: Unit, measurement: Measurement): boolean {
    const { logged, knowledge } = unit;
    return (
      this.isRejudged(unit, measurement) ||
      knowledge !== logged!.knowledge ||
      performance.now() - logged!.atMs > HEARTBEAT_MS ||
      !isUnchanged(measurement.capture.sweep, logged!.sweep)
    );
  }

  /** Records a change of its knowledge that no sweep brought. */
  addAmendment(unit: Unit): void {
    const blobs = knowledgeBlobs(unit.knowledge);
    this.add(unit, { type: 'amend', knowledge: keysOf(blobs), moves: unit.knowledge.memory?.moves.length ?? 0 }, blobs);
    this.#teach(unit);
  }

  /** For the units that are begun or opened from now on. */
  chooseGolden(origin: Origin, golden: Golden, of: string | null): void {
    this.ignoresSimulatedGolden &&= origin !== 'simulated';
    const last = this.learning.goldenChoices(origin).at(-1);
    const isSame = (last?.of ?? null) === of && String(this.learning.goldenOf(last).golden) === String(golden.golden);
    if (!isSame) this.learning.chooseGolden(origin, golden, of);
  }

  /** Gives the sweeps of some mountings to the unit that they were really of, which may be the one that held them aside. */
  handOver(from: Unit, mountings: readonly string[], to: Unit, mergedInto?: string): void {
    const sweeps = this.project.units.sweeps(from.id).filter(({ mounting }) => mountings.includes(mounting));
    const renamed = new Map(mountings.map((mounting) => [mounting, newKey()]));
    this.add(from, { type: 'disown', mountings, mergedInto });
    for (const sweep of sweeps) {
      // What was concluded from it was concluded of another unit.
      const own = { key: newKey(), mounting: renamed.get(sweep.mounting)!, isAside: undefined, knowledge: null };
      this.add(to, { ...sweep, ...own, applied: [] });
    }
    to.mounting = renamed.get(mountings.at(-1)!) ?? null;
  }

  /** The last sweep that a file gave, if it has been recorded for this drawing. */
  sweepOfFile(digest: string): { record: UnitRecord; event: Swept } | undefined {
    const { store, units } = this.project;
    const entry = store
      .sound<FileEntry>(this.#fileTopic(digest), 'a file')
      .findLast(({ revision }) => this.hasDrawing(revision));
    const event = entry && units.sweeps(entry.unit).findLast(({ mounting }) => mounting === entry.mounting);
    const record = entry && units.get(entry.unit);
    return event && record && { record, event };
  }

  #likenessOf(unit: Unit, event: Swept | undefined): Likeness {
    const fit = event && storedFit(this.project.store, event);
    const reading = fit && isTrusted(fit) ? readingOf(fit, this.design) : unit.knowledge.memory?.held;
    return { sweep: unit.logged?.sweep ?? null, reading: reading ?? null };
  }

  #teach(unit: Unit): void {
    this.learning.keep(unit.origin, unit.knowledge, unit.learnt);
    unit.learnt = unit.knowledge;
  }

  #fileTopic(digest: string): string {
    return `file/${this.revision.family}/${digest}`;
  }

  #stampOf({ id, origin, label }: Unit): Stamp {
    return {
      unit: id,
      family: this.revision.family,
      origin,
      place: this.place,
      time: new Date().toISOString(),
      ...label,
    };
  }
}
