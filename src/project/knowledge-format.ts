/** Stored knowledge. The defaults are the migration from a recording of format 1. */
import { z } from 'zod';
import type { Design } from '../design/design.js';
import { parasiticSizes, PARASITICS } from '../circuit/parasitics.js';
import type { Change } from '../tuning/changes.js';
import type { Knowledge } from '../tuning/knowledge.js';
import { withMoves, type MadeMove } from '../tuning/learn/made-moves.js';

/** Format 1 has only each knob's total, under `made`. */
function withListedMoves<T extends { made?: Change[]; moves?: MadeMove[] }>({
  made = [],
  moves,
  ...rest
}: T): Omit<T, 'made' | 'moves'> & { moves: MadeMove[] } {
  return {
    ...rest,
    moves:
      moves ??
      withMoves(
        [],
        made.map((change) => ({ ...change, reported: change.change })),
      ),
  };
}

export function knowledgeSchema(design: Design): z.ZodType<Knowledge> {
  const { order, entries } = design;
  const numbers = z.array(z.number());
  const names = z.array(z.string());
  const perEntry = numbers.length(entries.length);
  const change = z.object({ knob: z.string(), change: z.number() });
  const changes = z.array(change);
  const sizes = parasiticSizes(design);
  const parasitics = z.object(
    Object.fromEntries(PARASITICS.map((name) => [name, numbers.length(sizes[name]).optional()])),
  );
  const reading = z
    .object({
      values: perEntry,
      sigma: perEntry,
      scatter: perEntry,
      unloadedQ: z.array(z.number().positive()).length(order),
      parasitics: parasitics.default({}),
      feedLossDb: z.number().default(0),
      traces: names.optional(),
      assumed: z.array(z.int()).optional(),
      ambiguity: z
        .object({
          disputed: names,
          withheld: names,
          plausible: z.array(z.int()).default([]),
          testMove: z.object({ entry: z.string(), changeMHz: z.number() }),
        })
        .nullable(),
      possible: z.array(perEntry).min(1).optional(),
      rivals: z.array(z.object({ values: perEntry, parasitics })).optional(),
    })
    .transform(({ possible, rivals, ...rest }) => ({
      ...rest,
      possible: possible ?? [rest.values],
      rivals:
        rivals ??
        (rest.ambiguity?.withheld.length ? (possible ?? []) : [])
          .slice(1)
          .map((values) => ({ values, parasitics: {} })),
    }));
  const made = {
    made: changes.optional(),
    moves: z
      .array(change.extend({ number: z.int(), reported: z.number().nullable(), observation: z.int().optional() }))
      .optional(),
  };

  return z.object({
    golden: z.array(numbers.length(design.target.length)).length(design.target.length).nullable(),
    goldenParasitics: parasitics.nullable().default(null),
    hardware: parasitics.default({}),
    yardstick: z.object({ unloadedQ: numbers.length(order), feedLossDb: numbers, portCouplings: numbers }).optional(),
    lessons: z.array(
      z.object({
        id: z.int().optional(),
        unit: z.int().optional(),
        hand: z.enum(['person', 'motor', 'solver']).optional(),
        inward: z.int().optional(),
        changes,
        vouched: names.optional(),
        before: perEntry,
        after: perEntry,
        sigma: z.array(z.number().nullable()).length(entries.length),
        scatter: perEntry.optional(),
      }),
    ),
    memory: z
      .object({
        unit: z.int().optional(),
        first: reading,
        held: reading,
        baseline: reading,
        pending: changes,
        ...made,
        active: change.nullable(),
        finished: change
          .extend({ baseline: reading, ...made })
          .transform(withListedMoves)
          .nullable(),
        notes: names,
        shown: changes.optional(),
        aim: perEntry.nullable(),
        planned: names.default([]),
        plannedFor: z.number().optional(),
        isCounted: z.boolean().optional(),
        isAdrift: z.boolean().optional(),
      })
      .transform(withListedMoves)
      .nullable(),
  });
}
