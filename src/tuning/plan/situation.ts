/** What is known of a unit when a plan is made for it. */
import type { Parasitics } from '../../circuit/parasitics.js';
import type { Hand } from '../learn/lesson.js';
import type { MadeMove } from '../learn/made-moves.js';
import type { Reading } from '../reading.js';
import type { Sensitivity } from '../learn/sensitivity.js';

export type Wish = 'fewest' | 'best';

export interface Situation {
  readonly sensitivity: Sensitivity;
  readonly reading: Reading;
  /** The entries of the design's target or, with `parasitics` if they are known, of the golden unit. */
  readonly target: { readonly values: readonly number[]; readonly parasitics?: Parasitics; readonly isGolden: boolean };
  readonly wish: Wish;
  readonly hand: Hand;
  /** The moves made on this unit, in their order. */
  readonly moves: readonly MadeMove[];
  /** The limits that the sweep misses. */
  readonly missed: readonly string[];
  /** Where the last plan was to end, and its knobs that are still to be moved. It `stands` if nothing has changed since. */
  readonly last: {
    readonly values: readonly number[];
    readonly knobs: readonly string[];
    readonly stands: boolean;
  } | null;
}
