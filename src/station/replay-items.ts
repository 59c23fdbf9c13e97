/** What a replay can play: files, folders, recordings, and content that was dropped on the page. */
import { readdirSync, statSync } from 'node:fs';
import { basename, join } from 'node:path';
import type { Design } from '../filter/design.js';
import type { PortPair } from '../sweep/columns.js';
import { parseSweep, SWEEP_FILE_NAME } from '../sweep/parse-sweep.js';
import type { Capture } from './analyzer.js';
import { conditionsIn, readCapture } from './capture-text.js';
import { onFile } from './files.js';
import { isRecording, Recording } from './recording.js';

export interface ReplayItem {
  readonly label: string;
  /** The design's entries, where a recording has them already. */
  readonly values?: readonly number[] | null;
  /** It has no file, and takes up memory. */
  readonly isHeld?: boolean;
  load(): Capture;
}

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

function recordedItems(recording: Recording): ReplayItem[] {
  return recording.units.flatMap(({ serial, sweeps }) =>
    sweeps.map((entry) => ({
      label: `sweep ${entry.number}`,
      values: entry.values,
      load: () => ({
        sweep: recording.sweep(entry),
        conditions: entry.conditions,
        resume: recording.knowledge(entry),
        recorded: { serial, first: recording.sweep(sweeps[0]) },
      }),
    })),
  );
}

export function replayItems(paths: readonly string[], design: Design, ports?: PortPair): ReplayItem[] {
  return paths.flatMap((path) => {
    if (!onFile(path, () => statSync(path)).isDirectory()) return [fileItem(path, ports)];
    if (!isRecording(path)) return sweepFilesIn(path).map((file) => fileItem(file, ports));
    const recording = new Recording(path);
    recording.checkDesign(design);
    return recordedItems(recording);
  });
}
