/** What real hardware has beyond the coupling matrix of its design. */
import { range } from '../numeric/arrays.js';
import { indexOfEntry, isResonator, matrixOf, type CouplingMatrix, type Entry } from './coupling-matrix.js';
import type { Design } from './design.js';
import { topologyOf } from './topology.js';

export const PARASITICS = ['taps', 'slope', 'strays', 'leakage', 'mismatch'] as const;
export type Parasitic = (typeof PARASITICS)[number];

/**
 * One that is absent is not part of the model.
 * - `taps`: at the source and at the load, how much the port's couplings grow per unit of Ω, as a share of themselves.
 * - `slope`: the same, for all couplings between resonators.
 * - `strays`: a coupling for each of `nearPairs`.
 * - `leakage`: the coupling from source to load.
 * - `mismatch`: for each port, the real and imaginary part of a reflection Γ down its feed line, and the radians θ by
 *   which that turns per bandwidth. The filter sees Γ·exp(jθx), with x = (f − f₀)/B. A reflection that hardly turns cannot be
 *   told from the port's coupling and its resonator, and is part of those.
 */
export type Parasitics = { readonly [name in Parasitic]?: readonly number[] };

/** The part of a design that says what is coupled to what. */
export type Wiring = Pick<Design, 'order' | 'entries' | 'designed'>;

const pairsByEntries = new WeakMap<Wiring['entries'], Entry[]>();

/** The resonators that are two designed couplings apart and that the design does not couple, in ascending order. */
export function nearPairs({ order, entries, designed }: Wiring): Entry[] {
  let pairs = pairsByEntries.get(entries);
  if (!pairs) {
    const neighbours = topologyOf(order, entries.slice(0, designed));
    pairs = range(1, order).flatMap((i) =>
      range(i + 1, order + 1)
        .filter((j) => neighbours[i].some((between) => neighbours[j].includes(between)))
        .map((j): Entry => [i, j])
        .filter((pair) => indexOfEntry(entries, pair) < 0),
    );
    pairsByEntries.set(entries, pairs);
  }
  return pairs;
}

/** Source to load, unless the design names it. */
export function leakagePairs({ order, entries }: Wiring): Entry[] {
  return indexOfEntry(entries, [0, order + 1]) < 0 ? [[0, order + 1]] : [];
}

/** How many numbers each parasitic has. */
export function parasiticSizes(wiring: Wiring): Record<Parasitic, number> {
  return { taps: 2, slope: 1, strays: nearPairs(wiring).length, leakage: leakagePairs(wiring).length, mismatch: 6 };
}

/** Whose slope each entry shares: 0 for the source's tap, 1 for the load's, 2 for the common one, or −1 for none. */
export function slopeGroups({ order, entries, designed }: Wiring): number[] {
  return entries.map(([i, j], k) => {
    if (k >= designed || isResonator([i, j]) || j - i > order) return -1;
    return i === 0 ? 0 : j > order ? 1 : 2;
  });
}

/** By slope group. */
export function groupSlopes({ taps = [0, 0], slope = [0] }: Parasitics): number[] {
  return [taps[0], taps[1], slope[0]];
}

/** The design's entries with the strays and the leakage. */
export function wholeMatrix(
  wiring: Wiring,
  values: readonly number[],
  { strays, leakage }: Parasitics,
): CouplingMatrix {
  return matrixOf(
    wiring.order,
    [...wiring.entries, ...(strays ? nearPairs(wiring) : []), ...(leakage ? leakagePairs(wiring) : [])],
    [...values, ...(strays ?? []), ...(leakage ?? [])],
  );
}

/** How much each coupling grows per unit of Ω. Null if none does. */
export function slopeMatrix(wiring: Wiring, values: readonly number[], parasitics: Parasitics): CouplingMatrix | null {
  if (!parasitics.taps && !parasitics.slope) return null;
  const shares = groupSlopes(parasitics);
  return matrixOf(
    wiring.order,
    wiring.entries,
    slopeGroups(wiring).map((group, k) => (group < 0 ? 0 : shares[group] * values[k] + 0)),
  );
}
