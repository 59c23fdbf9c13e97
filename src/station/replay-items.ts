/** What a replay can play: files, folders, recordings, and content that was dropped on the page. */
import { readdirSync, statSync } from 'node:fs';
import { basename, join } from 'node:path';
import type { Design } from '../design/design.js';
import { present } from '../errors.js';
import { range } from '../numeric/arrays.js';
import { conditionsIn, readCapture } from '../project/capture-text.js';
import type { DesignFile } from '../project/design-file.js';
import { inOrderOfArrival } from '../project/family.js';
import { onFile } from '../project/files.js';
import { isOldRecording } from '../project/old-recording.js';
import { isProject, Project } from '../project/project.js';
import { storedSweep } from '../project/stored-sweep.js';
import type { Swept, UnitRecord } from '../project/unit-events.js';
import type { Capture } from '../sweep/capture.js';
import type { PortChoice } from '../sweep/columns.js';
import { parseSweep, SWEEP_FILE_NAME } from '../sweep/parse-sweep.js';
import { Logbook } from './logbook.js';

export interface Replayed extends Capture {
  readonly label?: string;
  /** Its place in the replay, and whether it is delivered for the first time. */
  readonly position?: number;
  readonly isNew?: boolean;
  /** A recorded sweep is calibrated already, and has its unit. */
  readonly recorded?: { readonly logbook: Logbook; readonly record: UnitRecord; readonly event: Swept };
}

export interface ReplayItem {
  readonly label: string;
  readonly isRecorded?: boolean;
  /** It has no file, and takes up memory. */
  readonly isHeld?: boolean;
  load(): Replayed;
}

const natural = new Intl.Collator('en', { numeric: true });

/** In natural order: 2 before 10. */
export function sweepFilesIn(folder: string): string[] {
  const names = onFile(folder, () => readdirSync(folder)).filter(
    (name) => SWEEP_FILE_NAME.test(name) && !name.startsWith('.'),
  );
  return names.sort(natural.compare).map((name) => join(folder, name));
}

/** A multiplexer takes all ports of a file, unless two were `chosen`. */
export const portsFor = ({ bandPorts }: Design, chosen?: PortChoice): PortChoice | undefined =>
  chosen ?? (bandPorts && 'all');

export function fileItem(path: string, ports?: PortChoice): ReplayItem {
  return { label: basename(path), load: () => readCapture(path, ports) };
}

export function contentItem(content: Uint8Array, name: string, ports?: PortChoice): ReplayItem {
  const capture = {
    sweep: parseSweep(content, name, ports),
    conditions: conditionsIn(content, new Date().toISOString()),
  };
  return { label: name, isHeld: true, load: () => capture };
}

/** A class, since a project can have a million. Its unit's events are read when it is played. */
class RecordedItem implements ReplayItem {
  private number = 0;

  constructor(
    readonly logbook: Logbook,
    readonly record: UnitRecord,
    readonly index: number,
  ) {}

  get isRecorded(): boolean {
    return true;
  }

  get label(): string {
    return `sweep ${this.number || '?'}`;
  }

  load(): Replayed {
    const { logbook, record, index } = this;
    const { units, store } = logbook.project;
    const event = units.sweeps(record.unit).filter(({ isAside }) => !isAside)[index];
    const sweep = present(event && storedSweep(store, event), 'this sweep of the recording is damaged or missing');
    this.number = event.number;
    return { sweep, conditions: event.conditions, recorded: { logbook, record: units.get(record.unit)!, event } };
  }
}

export function recordedItems(logbook: Logbook, records: readonly UnitRecord[]): ReplayItem[] {
  return records.flatMap((record) => range(0, record.sweeps).map((index) => new RecordedItem(logbook, record, index)));
}

/** A data folder has a project beside the files that were saved to it, and stands for those. */
export function isPlayedAsProject(path: string): boolean {
  return isProject(path) && (isOldRecording(path) || !statSync(path).isDirectory() || sweepFilesIn(path).length === 0);
}

/** `onRecording` is told of each project that is opened. */
export function replayItems(
  paths: readonly string[],
  designFile: DesignFile,
  ports?: PortChoice,
  onRecording?: (logbook: Logbook) => void,
): ReplayItem[] {
  return paths.flatMap((path): ReplayItem[] => {
    const isFolder = onFile(path, () => statSync(path)).isDirectory();
    if (!isPlayedAsProject(path))
      return (isFolder ? sweepFilesIn(path) : [path]).map((file) => fileItem(file, portsFor(designFile.design, ports)));
    const project = Project.read(path);
    const logbook = new Logbook(project, designFile, project.designs.member(designFile, path));
    const records = inOrderOfArrival(logbook.records);
    onRecording?.(logbook);
    return recordedItems(logbook, records);
  });
}
