/** The files of a recording. docs/formats.md describes them. */
import { join } from 'node:path';
import { z } from 'zod';
import { versioned } from '../filter/checked-file.js';
import type { Conditions } from '../sweep/capture.js';
import type { Change } from '../tuning/changes.js';

export const RECORDING_FORMAT = 2;
export const MANIFEST = 'recording.json';
export const JOURNAL = 'journal.jsonl';

export function sweepPath(folder: string, number: number, extension: 's2p' | 'json'): string {
  return join(folder, 'sweeps', `${String(number).padStart(6, '0')}.${extension}`);
}

const numbers = z.array(z.number());

export const manifestSchema = z.object({
  kind: z.literal('gaptune recording', 'this is not a recording'),
  format: versioned(RECORDING_FORMAT),
  name: z.string(),
  /** The design file's text, and the target that it gave, which a later synthesis must not change. */
  design: z.string(),
  target: z.array(numbers),
  entries: z.array(z.tuple([z.int(), z.int()])),
  designed: z.int(),
});

export interface SweepEntry {
  readonly type: 'sweep';
  readonly number: number;
  readonly conditions: Conditions;
  readonly applied: readonly Change[];
  /** The design's entries, if the fit was trusted. */
  readonly values: readonly number[] | null;
  readonly pass: boolean;
  /** The sweep whose JSON file has the advice and the knowledge that held after this one. */
  readonly knowledge: number;
}

/** `simulated` says which unit is meant. Format 1 lacks it, and means the latest. */
export type UnitEntry = { readonly time: string; readonly simulated?: boolean } & (
  | { readonly type: 'note'; readonly text: string }
  /** `isNew` starts the next unit. Without it, the present one is named. */
  | { readonly type: 'unit'; readonly serial: string; readonly isNew: boolean }
);

export type JournalEntry = SweepEntry | UnitEntry;
