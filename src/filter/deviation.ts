/** Entries of the matrix in the units that an operator thinks in: MHz for a resonator, per cent for a coupling. */
import { significant } from '../sweep/units.js';
import { entryLabel, isResonator, type Entry } from './coupling-matrix.js';
import type { Design } from './design.js';
import { resonanceHz } from './frequency-map.js';

/** A coupling whose target is nearly zero is stated as a percentage of this. */
const WEAKEST_COUPLING = 0.005;

export function deviationUnit(entry: Entry): 'MHz' | '%' {
  return isResonator(entry) ? 'MHz' : '%';
}

/** Positive when the resonator is above `goal`, or the coupling is stronger. */
export function deviation(design: Design, entry: Entry, value: number, goal: number): number {
  if (isResonator(entry)) return (resonanceHz(design, value) - resonanceHz(design, goal)) / 1e6;
  return (100 * (value - goal)) / (goal < 0 ? Math.min(goal, -WEAKEST_COUPLING) : Math.max(goal, WEAKEST_COUPLING));
}

/** The size of a small step or an uncertainty in an entry, in the same units. */
export function deviationSize(design: Design, entry: Entry, size: number): number {
  const target = design.target[entry[0]][entry[1]];
  return Math.abs(deviation(design, entry, target + size, target));
}

/** "resonator 7 is 14 MHz low" */
export function describeDeviation(design: Design, entry: Entry, amount: number): string {
  const [above, below] = isResonator(entry) ? ['high', 'low'] : ['strong', 'weak'];
  const size = Math.abs(amount) >= 100 ? Math.round(Math.abs(amount)) : significant(Math.abs(amount), 2);
  return `${entryLabel(entry, design.order)} is ${size} ${deviationUnit(entry)} ${amount > 0 ? above : below}`;
}
