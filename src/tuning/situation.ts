/** What is known of a unit when a plan is made for it. */
import type { Parasitics } from '../circuit/parasitics.js';
import type { Change } from './changes.js';
import type { MadeMove } from './made-moves.js';
import type { Reading } from './reading.js';
import type { Sensitivity } from './sensitivity.js';

export type Wish = 'fewest' | 'best';

export interface Situation {
  readonly sensitivity: Sensitivity;
  readonly reading: Reading;
  /** The entries of the design's target or, with `parasitics` if they are known, of the golden unit. */
  readonly target: { readonly values: readonly number[]; readonly parasitics?: Parasitics; readonly isGolden: boolean };
  readonly wish: Wish;
  /** The moves made on this unit, in their order. */
  readonly moves: readonly (Change & Pick<MadeMove, 'observation'>)[];
  /** Knobs that are not to be advised. */
  readonly barred: readonly string[];
  /** The limits that the sweep misses. */
  readonly missed: readonly string[];
  /** Where the last plan was to end, and its knobs that are still to be moved. It `stands` if nothing has changed since. */
  readonly last: {
    readonly values: readonly number[];
    readonly knobs: readonly string[];
    readonly stands: boolean;
  } | null;
}

/** Who makes this many moves between two sweeps works in rounds, and their errors add up. */
const MOVES_OF_A_ROUND = 6;

export function worksInRounds(moves: Situation['moves']): boolean {
  const ids = moves.flatMap(({ observation }) => observation ?? []);
  return ids.some((id) => ids.filter((other) => other === id).length >= MOVES_OF_A_ROUND);
}
