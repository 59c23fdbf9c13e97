/** Several matrices can fit one sweep. These are the ways to tell which of them is the hardware. */
import { entryName, indexOfEntry, type Entry } from '../../circuit/coupling-matrix.js';
import type { Design } from '../../design/design.js';
import { deviationSize } from '../../design/deviation.js';
import { minBy, range, sortedBy, sumOfSquares } from '../../numeric/arrays.js';
import { significant } from '../../sweep/units.js';
import { differsAt, type Solution } from '../search/solutions.js';
import { TRUST } from './thresholds.js';

export interface Ambiguity {
  /** The entries on which the solutions that are still possible differ. They agree on all others. */
  readonly disputed: string[];
  /** Those of them on which a solution differs that is plausible too. Advice that depends on these is withheld. */
  readonly withheld: string[];
  /** Which of the alternatives are plausible. */
  readonly plausible: number[];
  /** A small change that would look different in each solution. */
  readonly testMove: { readonly entry: string; readonly changeMHz: number };
}

const JUMP = 0.15;
export const TEST_DETUNING = 0.05;

type Values = readonly number[];

const gap = (a: Values, b: Values, indices: readonly number[]): number =>
  Math.sqrt(sumOfSquares(indices.map((k) => a[k] - b[k])));

/**
 * The solutions that can have grown from those that were possible before, the one that follows from the chosen one first. A known
 * change rules out those in which it shows up on other entries than the ones that were touched.
 */
export function survivors(
  solutions: readonly Solution[],
  before: readonly Values[],
  changed: readonly Entry[],
  design: Design,
): Solution[] {
  const all = range(0, design.entries.length);
  const touched = changed.map((entry) => indexOfEntry(design.entries, entry));
  const untouched = all.filter((k) => !touched.includes(k));
  // Each is followed by one of its own while there are enough, since two that merely lie near one have not been told apart.
  const taken = new Set<Solution>();
  const pairs = before.flatMap((old) => {
    // Tuning moves resonators more freely than couplings. Among those that are about as near, the most likely comes
    // first.
    const stepTo = ({ values }: Solution): number =>
      Math.hypot(gap(values, old, all.slice(0, design.order)) / 3, gap(values, old, all.slice(design.order)));
    const nearEnough = 1.5 * Math.min(...solutions.map(stepTo));
    const ranked = sortedBy(
      sortedBy(solutions, ({ nats }) => nats),
      (solution) => Math.max(stepTo(solution), nearEnough),
    );
    // Many entries that jump with no report may be another unit, and what was decided about the last then counts no
    // more.
    const steps = sortedBy(
      all.map((k) => Math.abs(ranked[0].values[k] - old[k])),
      (step) => -step,
    );
    const isJump = touched.length === 0 && Math.sqrt(sumOfSquares(steps.slice(2))) > JUMP;
    const own = ranked.find((solution) => !taken.has(solution));
    if (own) taken.add(own);
    return ranked.map((solution) => {
      const noise =
        Math.sqrt(sumOfSquares(untouched.map((k) => solution.heldSigma[k]))) *
        Math.min(1, 4 * (solution.residual.noise / solution.residual.rms) ** 2);
      const explained = gap(solution.values, old, touched);
      return {
        solution,
        follows: isJump || solution === own || stepTo(solution) <= nearEnough,
        visible: explained > Math.max(0.005, 3 * noise),
        astray: gap(solution.values, old, untouched) / explained,
      };
    });
  });
  // A change of a few entries is a fingerprint, and counts for more than nearness.
  const credible = pairs.filter(({ follows }) => follows || (touched.length > 0 && 3 * touched.length <= all.length));
  const best = minBy(credible, ({ astray }) => astray);
  const decisive = touched.length > 0 && best.visible && best.astray < 0.5;
  const kept = credible.filter(({ follows, astray }) =>
    decisive ? astray <= Math.max(0.15, 3 * best.astray) : follows,
  );
  return [...new Set(kept.map(({ solution }) => solution))];
}

/** `possible` has the chosen solution first. */
export function ambiguityOf(possible: readonly Solution[], design: Design): Ambiguity | null {
  const [chosen, ...others] = possible;
  if (others.length === 0) return null;
  const rivals = others.filter(({ nats }) => nats < chosen.nats + TRUST.implausibleNats);
  const differing = (among: readonly Solution[]): string[] =>
    design.entries
      .filter((_, k) => among.some((other) => differsAt(chosen, other, k)))
      .map((entry) => entryName(entry, design));

  const contenders = rivals.length > 0 ? rivals : others;
  const tunable = range(0, design.order).filter((k) =>
    design.knobs.some(({ entry, moves }) => moves !== 'next-board' && indexOfEntry(design.entries, entry) === k),
  );
  const telling = (k: number): number => {
    const row = range(0, design.entries.length).filter((e) => design.entries[e].includes(k + 1));
    return contenders.reduce((total, other) => total + Math.log(1e-3 + gap(chosen.values, other.values, row)), 0);
  };
  const resonator = design.entries[minBy(tunable.length > 0 ? tunable : range(0, design.order), (k) => -telling(k))];
  return {
    disputed: differing(others),
    withheld: differing(rivals),
    plausible: rivals.map((rival) => others.indexOf(rival)),
    testMove: {
      entry: entryName(resonator, design),
      changeMHz: significant(deviationSize(design, resonator, TEST_DETUNING), 2),
    },
  };
}

export function describeAmbiguity({ disputed, withheld, testMove }: Ambiguity, count: number, design: Design): string {
  const agreed = design.entries.map((entry) => entryName(entry, design)).filter((name) => !disputed.includes(name));
  const stance = withheld.length > 0 ? 'More than one is plausible.' : 'Only this one is near the design.';
  return `${count} matrices fit equally well. ${stance} They agree on ${agreed.join(', ') || 'no entry'}. To settle the rest, move resonator ${parseInt(testMove.entry)} by about ${testMove.changeMHz} MHz and report the change.`;
}
