/** What a replay can play: files, folders, recordings, and content that was dropped on the page. */
import { readdirSync, statSync } from 'node:fs';
import { basename, join } from 'node:path';
import type { Design } from '../filter/design.js';
import { spreadIndices } from '../numeric/arrays.js';
import type { PortPair } from '../sweep/columns.js';
import { parseSweep, SWEEP_FILE_NAME } from '../sweep/parse-sweep.js';
import type { Capture } from '../sweep/capture.js';
import type { Sweep } from '../sweep/sweep.js';
import type { Knowledge } from '../tuning/knowledge.js';
import { conditionsIn, readCapture } from './capture-text.js';
import { onFile } from './files.js';
import { firstSweepOf } from './recorded-unit.js';
import { isRecording, Recording } from './recording.js';
import type { RecordedUnit } from './recording-index.js';

export interface Replayed extends Capture {
  /** Its place in the replay. */
  readonly position?: number;
  /** A recorded sweep is calibrated already, and comes with what was known of its unit. */
  readonly recorded?: {
    readonly unit: RecordedUnit;
    readonly knowledge: Knowledge;
    first(): Sweep;
    /** The design's entries at some of the unit's places in the replay. */
    timeline(): { position: number; values: readonly number[] }[];
  };
}

export interface ReplayItem {
  readonly label: string;
  readonly isRecorded?: boolean;
  /** It has no file, and takes up memory. */
  readonly isHeld?: boolean;
  load(position: number): Replayed;
}

const MOST_TIMELINE_POINTS = 240;

const natural = new Intl.Collator('en', { numeric: true });

/** In natural order: 2 before 10. */
export function sweepFilesIn(folder: string): string[] {
  const names = onFile(folder, () => readdirSync(folder)).filter(
    (name) => SWEEP_FILE_NAME.test(name) && !name.startsWith('.'),
  );
  return names.sort(natural.compare).map((name) => join(folder, name));
}

export function fileItem(path: string, ports?: PortPair): ReplayItem {
  return { label: basename(path), load: () => readCapture(path, ports) };
}

export function contentItem(content: Uint8Array, name: string): ReplayItem {
  const capture = { sweep: parseSweep(content, name), conditions: conditionsIn(content, new Date().toISOString()) };
  return { label: name, isHeld: true, load: () => capture };
}

/** A class, since a recording can have a million. */
class RecordedItem implements ReplayItem {
  constructor(
    readonly recording: Recording,
    readonly unit: RecordedUnit,
    readonly index: number,
  ) {}

  get isRecorded(): boolean {
    return true;
  }

  get label(): string {
    return `sweep ${this.unit.sweeps[this.index].number}`;
  }

  load(position: number): Replayed {
    const { recording, unit, index } = this;
    const { sweeps } = unit;
    const recorded = {
      unit,
      knowledge: recording.knowledge(sweeps[index]),
      first: (): Sweep => recording.capture(firstSweepOf(recording, unit) ?? sweeps[0]).sweep,
      timeline: () =>
        spreadIndices(sweeps.length, MOST_TIMELINE_POINTS).flatMap((k) => {
          const { values } = recording.entry(sweeps[k]);
          return values ? [{ position: position - index + k, values }] : [];
        }),
    };
    return { ...recording.capture(sweeps[index]), recorded };
  }
}

export function replayItems(
  paths: readonly string[],
  design: Design,
  ports?: PortPair,
  warn?: (warning: string) => void,
): ReplayItem[] {
  return paths.flatMap((path): ReplayItem[] => {
    if (!onFile(path, () => statSync(path)).isDirectory()) return [fileItem(path, ports)];
    if (!isRecording(path)) return sweepFilesIn(path).map((file) => fileItem(file, ports));
    const recording = new Recording(path);
    recording.checkDesign(design);
    recording.index.warnings.forEach((warning) => warn?.(warning));
    return recording.index.units.flatMap((unit) =>
      unit.sweeps.map((_, index) => new RecordedItem(recording, unit, index)),
    );
  });
}
