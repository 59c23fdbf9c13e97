/** What is kept of each round of changes. All that is known of the knobs is worked out from these. */
import type { Change } from '../changes.js';

/** Who makes the changes. */
export type Hand = 'person' | 'motor' | 'solver';

/** The relative error of a move, and whether it can go wrong altogether. A motor can stall; a solver gets what it is given. */
export const HANDS: Readonly<Record<Hand, { readonly sigma: number; readonly slips: boolean }>> = {
  person: { sigma: 0.05, slips: true },
  motor: { sigma: 0.02, slips: true },
  solver: { sigma: 0.005, slips: false },
};

/** One round of changes, and what the entries did. */
export interface Lesson {
  /** The moves made name their lesson by this. */
  readonly id?: number;
  /** The same for all lessons of one unit. */
  readonly unit?: number;
  /** A person, if it is absent. */
  readonly hand?: Hand;
  /** The sign of the changes that were called "in". */
  readonly inward?: number;
  /** As they were reported. Whether they are believed is decided anew with each later lesson. */
  readonly changes: readonly Change[];
  /** The knobs whose change the operator has corrected, and which is so no slip. */
  readonly vouched?: readonly string[];
  readonly before: readonly number[];
  readonly after: readonly number[];
  /** Of each difference; null for an entry that is to teach nothing. */
  readonly sigma: readonly (number | null)[];
  /** The same for every entry, for when a correction lets it teach again. */
  readonly scatter?: readonly number[];
}

/** Some units' worth. More would hardly sharpen anything, and all are gone through at each report. */
const MOST = { lessons: 100, changes: 400 };

export function latestLessons(lessons: readonly Lesson[]): Lesson[] {
  let count = 0;
  const tooOld = lessons.findLastIndex(({ changes }) => (count += changes.length) > MOST.changes);
  return lessons.slice(Math.max(Math.min(tooOld + 1, lessons.length - 1), lessons.length - MOST.lessons, 0));
}
