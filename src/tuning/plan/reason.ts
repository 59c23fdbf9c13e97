/** Why a knob is to move, in words that agree with the fit. */
import { entryLabel, isResonator, type Entry } from '../../circuit/coupling-matrix.js';
import type { Design } from '../../design/design.js';
import { describeDeviation, deviation, deviationUnit, shownSize, toleranceOf } from '../../design/deviation.js';

/** A move is said to mend its entry's error if it covers that to within this share. */
const MENDS_WITHIN = 0.25;

/** Where the entry is now, where its target is, and where the plan has it end. */
export function reasonFor(design: Design, entry: Entry, now: number, target: number, end: number): string {
  const [error, ahead] = [target, end].map((goal) => deviation(design, entry, now, goal));
  const state = describeDeviation(design, entry, error);
  if (Math.abs(ahead - error) <= MENDS_WITHIN * Math.abs(error)) return state;
  const [up, down] = isResonator(entry) ? ['higher', 'lower'] : ['stronger', 'weaker'];
  const way = `${shownSize(design, entry, Math.abs(ahead))} ${deviationUnit(entry)} ${ahead > 0 ? down : up}`;
  const start = Math.abs(error) < toleranceOf(design, entry) / 2 ? `${entryLabel(entry, design)} is on target` : state;
  return `${start}; on this unit it is to go ${way}`;
}
