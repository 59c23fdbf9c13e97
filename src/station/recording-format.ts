/** The files of a recording. docs/formats.md describes them. */
import { join } from 'node:path';
import { z } from 'zod';
import { versioned } from '../filter/checked-file.js';
import type { Design } from '../filter/design.js';
import type { Change } from '../tuning/knobs.js';
import type { Knowledge } from './analysis.js';
import type { Conditions } from './analyzer.js';

export const RECORDING_FORMAT = 1;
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

export function knowledgeSchema({ order, entries }: Design): z.ZodType<Knowledge> {
  const perEntry = numbers.length(entries.length);
  const changes = z.array(z.object({ knob: z.string(), change: z.number() }));
  const reading = z.object({
    values: perEntry,
    sigma: perEntry,
    scatter: perEntry,
    unloadedQ: z.array(z.number().positive()).length(order),
    ambiguity: z
      .object({
        disputed: z.array(z.string()),
        withheld: z.array(z.string()),
        testMove: z.object({ entry: z.string(), changeMHz: z.number() }),
      })
      .nullable(),
  });
  const landmark = reading.extend({ possible: z.array(perEntry).min(1) });

  return z.object({
    golden: z
      .array(numbers.length(order + 2))
      .length(order + 2)
      .nullable(),
    lessons: z.array(
      z.object({
        changes,
        before: perEntry,
        after: perEntry,
        sigma: z.array(z.number().nullable()).length(entries.length),
      }),
    ),
    memory: z
      .object({
        first: reading,
        held: landmark,
        baseline: landmark,
        pending: changes,
        made: changes,
        doubted: z.array(z.string()),
        active: changes.element.nullable(),
        finished: changes.element.extend({ baseline: landmark, made: changes }).nullable(),
        notes: z.array(z.string()),
        aim: perEntry.nullable(),
        isWide: z.boolean(),
      })
      .nullable(),
  });
}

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

export type JournalEntry =
  | SweepEntry
  | { readonly type: 'note'; readonly time: string; readonly text: string }
  /** `isNew` starts the next unit. Without it, the present one is named. */
  | { readonly type: 'unit'; readonly time: string; readonly serial: string; readonly isNew: boolean };
