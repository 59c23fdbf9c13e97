import type { Ambiguity } from '../extraction/trust/ambiguity.js';
import { farEndRows } from '../extraction/effects/far-end.js';
import type { FittedExtraction } from '../extraction/extraction.js';
import { valuesAt, type CouplingMatrix } from '../circuit/coupling-matrix.js';
import type { Design } from '../design/design.js';
import { nearPairs, type Parasitics } from '../circuit/parasitics.js';
import { mean } from '../numeric/arrays.js';

/** What tuning needs of a trusted extraction. The lists follow the design's entries. */
export interface Reading {
  readonly values: readonly number[];
  readonly sigma: readonly number[];
  /** The part of `sigma` that differs from sweep to sweep. Model error repeats, and so cancels in a difference. */
  readonly scatter: readonly number[];
  readonly unloadedQ: readonly number[];
  readonly parasitics: Parasitics;
  /** Of the two feed lines of a way through. */
  readonly feedLossDb: number;
  readonly ambiguity: Ambiguity | null;
  /** For a multiplexer, or a reflection alone: the traces that were fitted. */
  readonly traces?: readonly string[];
  /** The rows of the entries that the sweep could not show, and that were taken to be on target. */
  readonly assumed?: readonly number[];
  /** The entries of each matrix that the unit may have, `values` first. */
  readonly possible: readonly (readonly number[])[];
  /** The other matrices that are plausible. */
  readonly rivals: readonly { readonly values: readonly number[]; readonly parasitics: Parasitics }[];
}

/** Below this, a difference between two fits may be the optimizer's stopping point. */
const LEAST_SCATTER = 2e-5;

/** With the cable on another channel, no model error repeats, and a load stands where the analyzer's match was. */
const OTHER_TRACES_SCATTER = 0.002;

/** Far off tune the parasitics are found anew after each move. Then only this much of an entry's uncertainty repeats. */
const FAR_OFF = { detuning: 2, repeating: 0.08 };

export const isFarOff = ({ values }: Pick<Reading, 'values'>, { order }: Design): boolean =>
  values.slice(0, order).some((value) => Math.abs(value) > FAR_OFF.detuning);

export function readingOf(extraction: FittedExtraction, design: Design): Reading {
  const { matrix, alternatives, ambiguity, parasitics } = extraction;
  const entriesOf = (each: CouplingMatrix): number[] => valuesAt(each, design.entries);
  const [assumed, target] = [extraction.farEnd && farEndRows(design), entriesOf(design.target)];
  const values = entriesOf(matrix).map((value, row) => (assumed?.includes(row) ? target[row] : value));
  const share = Math.max(0.05, Math.min(1, extraction.noiseRms / extraction.fitRms || 1));
  const sigma = entriesOf(extraction.heldSigma);
  const isFar = isFarOff({ values }, design);
  const open = entriesOf(extraction.sigma).map((size) => (isFar ? Math.max(0, size - FAR_OFF.repeating) : 0));
  const feedLossesDb = extraction.feeds.map(({ lossDb }) => lossDb);
  return {
    values,
    sigma,
    scatter: sigma.map((size, row) => (assumed?.includes(row) ? 1 : Math.max(size * share, open[row], LEAST_SCATTER))),
    ...(assumed && { assumed }),
    unloadedQ: extraction.unloadedQ,
    parasitics,
    feedLossDb: feedLossesDb[0] + mean(feedLossesDb.slice(1)),
    ambiguity,
    ...(extraction.traces && { traces: extraction.traces }),
    possible: [values, ...alternatives.map(entriesOf)],
    rivals: (ambiguity?.plausible ?? []).map((k) => ({
      values: entriesOf(alternatives[k]),
      parasitics: { ...parasitics, strays: parasitics.strays && valuesAt(alternatives[k], nearPairs(design)) },
    })),
  };
}

/** One standard deviation of the difference between two readings of an entry. */
export function scatterBetween(a: Reading, b: Reading, row: number): number {
  const scatter = Math.hypot(a.scatter[row], b.scatter[row]);
  const areAlike = String(a.traces) === String(b.traces) && !a.assumed === !b.assumed;
  return areAlike ? scatter : Math.max(scatter, Math.hypot(a.sigma[row], b.sigma[row], OTHER_TRACES_SCATTER));
}

/** The entries that differ by more than noise explains. */
export function changedRows(before: Reading, after: Reading): number[] {
  return after.values.flatMap((value, row) =>
    Math.abs(value - before.values[row]) > 4.5 * scatterBetween(before, after, row) ? [row] : [],
  );
}
