/** The list of the moves made on a unit. */
import type { Change } from '../changes.js';

/** Its `change` is what was done as far as can be told: the report, unless the sweep showed otherwise. */
export interface MadeMove extends Change {
  /** From 1. It stays when other moves are taken back. */
  readonly number: number;
  /** Null for a move that only a sweep showed. */
  readonly reported: number | null;
  /** The `id` of the lesson that it is part of. */
  readonly observation?: number;
}

export function withMoves(list: readonly MadeMove[], moves: readonly Omit<MadeMove, 'number'>[]): MadeMove[] {
  const last = list.at(-1)?.number ?? 0;
  return [...list, ...moves.map((move, k) => ({ number: last + 1 + k, ...move }))];
}
