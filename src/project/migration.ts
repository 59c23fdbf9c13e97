/** Turns a recording of format 1 or 2 into a project's entries. Its own files are only read. */
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { originOf, type Origin } from '../sweep/capture.js';
import { isPlainlyNoFilter, verdictOf } from '../verification/verdict.js';
import type { Designs, Revision } from './designs.js';
import { goldenTopic, Learning, learntTopic } from './learning.js';
import { isOldRecording, JOURNAL, OldRecording, type OldEntry, type OldLine, type OldSweep } from './old-recording.js';
import { digestOf, type Blob, type Store } from './store.js';
import { packedSweep, sweepFacts } from './stored-sweep.js';
import type { Happening, Swept } from './unit-events.js';
import type { Units } from './units.js';

interface OldUnit {
  /** Null in format 1, until its first sweep. */
  origin: Origin | null;
  readonly steps: { readonly entry: OldEntry; readonly at: OldLine }[];
}

const journalBytes = (folder: string): number => statSync(join(folder, JOURNAL), { throwIfNoEntry: false })?.size ?? 0;

/** The parts of a project that a recording goes into. */
interface Destination {
  readonly folder: string;
  readonly store: Store;
  readonly designs: Designs;
  readonly units: Units;
}

/** How much of the journal has been taken in. An earlier gaptune may have added to it since. */
const migratedBytes = ({ store }: Destination): number | undefined =>
  store.sound<{ bytes: number }>('migrated', 'the migration').at(-1)?.bytes;

export function needsMigration(project: Destination): OldRecording | null {
  const { folder } = project;
  return isOldRecording(folder) && (migratedBytes(project) ?? -1) < journalBytes(folder)
    ? new OldRecording(folder)
    : null;
}

/** An old entry does not name its unit. It belongs to the last that was begun from its origin. */
function unitsOf(lines: readonly OldLine[]): OldUnit[] {
  const units: OldUnit[] = [];
  let current: Partial<Record<Origin, OldUnit>> = {};
  let latest: OldUnit | undefined;
  for (const at of lines)
    for (const entry of at.entries) {
      const simulated = entry.type === 'sweep' ? entry.conditions.simulated : entry.simulated;
      const origin = simulated === undefined ? null : simulated ? 'simulated' : 'real';
      let unit = origin ? current[origin] : latest;
      if (!unit || (entry.type === 'unit' && entry.isNew)) {
        units.push((latest = unit = { origin, steps: [] }));
        current = origin ? { ...current, [origin]: unit } : { real: unit, simulated: unit };
      }
      if (entry.type === 'sweep') latest = unit;
      if (unit.origin === null && origin) [unit.origin, current] = [origin, { [origin]: unit }];
      unit.steps.push({ entry, at });
    }
  return units;
}

const sweepsOf = ({ steps }: OldUnit): OldSweep[] =>
  steps.flatMap(({ entry }) => (entry.type === 'sweep' ? entry : []));

class Migration {
  readonly revision: Revision;
  readonly learning: Learning;

  constructor(
    readonly project: Destination,
    readonly recording: OldRecording,
  ) {
    this.revision = project.designs.keep(recording.designFile);
    this.learning = new Learning(project.store, this.revision.family, recording.designFile.design);
  }

  /** The lines from `fromByte` on. */
  addUnit(old: OldUnit, fromByte: number): void {
    const read = this.#endsOf(sweepsOf(old));
    const { entry: first, at: start } = old.steps[0];
    const unit = digestOf(JSON.stringify([start.offset, first])).slice(0, 16);
    let [serial, time] = ['', new Date(0).toISOString()];
    for (const { entry, at } of old.steps) {
      const when = Date.parse(entry.type === 'sweep' ? entry.conditions.time : (entry.time ?? ''));
      if (Number.isFinite(when)) time = new Date(when).toISOString();
      if (entry.type === 'unit') serial = entry.serial;
      if (at.offset < fromByte) continue;
      const { family } = this.revision;
      const stamp = { unit, family, origin: old.origin ?? 'real', place: null, time, serial, lot: '', operator: '' };
      if (entry.type !== 'sweep') this.project.units.add({ ...stamp, ...happeningOf(entry, at) });
      else
        this.#addSweep(entry, read.get(entry), (happening, blobs) =>
          this.project.units.add({ ...stamp, ...happening }, blobs),
        );
    }
  }

  /** What the last sweep of an origin knew of the design. */
  addLearnt(sweep: OldSweep): void {
    const { store } = this.project;
    const [origin, blobs] = [originOf(sweep), [this.#knowledgeBlob(sweep)]];
    const knowledge = [blobs[0].key];
    store.add({ topic: learntTopic(this.revision.family, origin), value: { knowledge }, blobs });
    if (!this.learning.read(knowledge)?.golden) return;
    const value = { of: 'the golden unit of the old recording', time: sweep.conditions.time, knowledge };
    store.add({ topic: goldenTopic(this.revision.family, origin), value, blobs });
  }

  /**
   * Only the sweeps at each end of a unit decide its record, so only those are read now: up to the first that shows a
   * filter. One that cannot be read is null.
   */
  #endsOf(sweeps: readonly OldSweep[]): Map<OldSweep, Partial<Swept> | null> {
    const { design } = this.recording.designFile;
    const read = new Map<OldSweep, Partial<Swept> | null>();
    for (const run of [sweeps, sweeps.toReversed()])
      for (const entry of run) {
        const sweep = this.recording.sweep(entry);
        const { failed, returnLossDb } = sweep
          ? sweepFacts(verdictOf(sweep, design, null), null, design)
          : ({} as Swept);
        const showsFilter = !sweep || !isPlainlyNoFilter(sweep, design);
        const knowledge = sweep && this.#movesOf(entry);
        read.set(
          entry,
          sweep && { failed: entry.pass ? [] : failed, returnLossDb, showsFilter, moves: knowledge ?? 0 },
        );
        if (showsFilter) break;
      }
    return read;
  }

  #movesOf(entry: OldSweep): number {
    try {
      const text = Buffer.from(this.recording.knowledge(entry)!).toString();
      const { memory } = JSON.parse(text) as { memory: { moves?: unknown[]; made: unknown[] } };
      return (memory.moves ?? memory.made).length;
    } catch {
      return 0;
    }
  }

  #addSweep(
    entry: OldSweep,
    read: Partial<Swept> | null | undefined,
    add: (happening: Happening, blobs?: Blob[]) => void,
  ): void {
    const { number, conditions, applied, values, pass } = entry;
    if (read === null)
      return add({ type: 'lost', text: `The file of sweep ${number} is missing, damaged or replaced.` });
    const key = digestOf(JSON.stringify(entry));
    const bytes = (): Buffer | null => {
      const sweep = this.recording.sweep(entry);
      return sweep && packedSweep(sweep);
    };
    const knowledge = this.#knowledgeBlob(entry);
    const swept: Swept = {
      type: 'sweep',
      key,
      number,
      revision: this.revision.key,
      mounting: 'recorded',
      conditions,
      applied,
      pass,
      values,
      sigma: null,
      failed: [],
      returnLossDb: null,
      hasRivals: false,
      showsFilter: true,
      moves: 0,
      calibrations: [],
      golden: null,
      traces: key,
      fit: null,
      knowledge: [knowledge.key],
      ...read,
    };
    add(swept, [{ key, size: 0, bytes }, knowledge]);
  }

  /** Its file is read when it is needed. */
  #knowledgeBlob(entry: OldSweep): Blob {
    const key = digestOf(JSON.stringify([this.revision.key, 'knowledge', entry.knowledge]));
    return { key, size: 0, bytes: () => this.recording.knowledge(entry) };
  }
}

function happeningOf(entry: Exclude<OldEntry, OldSweep>, { line }: OldLine): Happening {
  if (entry.type === 'note') return { type: 'note', text: entry.text };
  if (entry.type === 'unit') return { type: 'label' };
  return { type: 'lost', text: `Line ${line} of ${JOURNAL} is damaged, and may have been one of its sweeps.` };
}

export function migrate(project: Destination, recording: OldRecording): void {
  const [done, bytes] = [migratedBytes(project), journalBytes(recording.folder)];
  if (done !== undefined && done >= bytes) return;
  const [migration, lines] = [new Migration(project, recording), recording.lines()];
  for (const unit of unitsOf(lines)) migration.addUnit(unit, done ?? 0);
  const fresh = lines.filter(({ offset }) => offset >= (done ?? 0));
  const sweeps = fresh.flatMap(({ entries }) => entries.flatMap((entry) => (entry.type === 'sweep' ? entry : [])));
  for (const sweep of new Map(sweeps.map((each) => [originOf(each), each])).values()) migration.addLearnt(sweep);
  for (const { line } of fresh.filter(({ isDamaged }) => isDamaged))
    project.store.add({
      topic: 'damage',
      value: { text: `${JOURNAL}, line ${line}: this entry is torn or damaged, and is left out.` },
    });
  project.store.add({ topic: 'migrated', value: { bytes } });
}
