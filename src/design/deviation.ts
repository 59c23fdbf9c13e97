/** Entries of the matrix in the units that an operator thinks in: MHz for a resonator, per cent for a coupling. */
import { significant } from '../sweep/units.js';
import { entryLabel, isResonator, type Entry } from '../circuit/coupling-matrix.js';
import type { Design } from './design.js';
import { resonanceHz } from '../circuit/frequency-map.js';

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

/** The design's limit on an entry. Without one, it is 0.5 % of the bandwidth for a resonator, and 1 % for a coupling. */
export function toleranceOf({ limits, bandwidthHz }: Design, entry: Entry): number {
  return isResonator(entry) ? (limits.resonatorHz ?? 0.005 * bandwidthHz) / 1e6 : (limits.couplingPercent ?? 1);
}

/** The size of a small step or an uncertainty in an entry, in the same units. */
export function deviationSize(design: Design, entry: Entry, size: number): number {
  const target = design.target[entry[0]][entry[1]];
  return Math.abs(deviation(design, entry, target + size, target));
}

/** To two digits, and no finer than a sweep can tell: a ten-thousandth of the bandwidth or so, or a tenth of a per cent. */
export function shownSize(design: Design, entry: Entry, amount: number): number {
  const grain = isResonator(entry) ? 10 ** Math.ceil(Math.log10(design.bandwidthHz / 1e10)) : 0.1;
  return Math.abs(amount) >= 100 ? Math.round(amount) : significant(Math.round(amount / grain) * grain, 2) + 0;
}

/** "resonator 7 is 14 MHz low" */
export function describeDeviation(design: Design, entry: Entry, amount: number): string {
  const [above, below] = isResonator(entry) ? ['high', 'low'] : ['strong', 'weak'];
  const size = shownSize(design, entry, Math.abs(amount));
  if (size === 0) return `${entryLabel(entry, design)} is where it should end`;
  return `${entryLabel(entry, design)} is ${size} ${deviationUnit(entry)} ${amount > 0 ? above : below}`;
}

/** What an entry is that is fitted but never advised on. */
export function unadvisedWord({ target }: Design, [i, j]: Entry): string {
  return i === j ? 'susceptance' : target[i][j] === 0 ? 'stray' : 'held';
}
