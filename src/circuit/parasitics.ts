/** What real hardware has beyond the coupling matrix of its design. */
import { range } from '../numeric/arrays.js';
import { indexOfEntry, isResonator, type CouplingMatrix, type Entry } from './coupling-matrix.js';
import { matrixIn, neighboursOf, portsOf, susceptanceRows, type Wiring } from './wiring.js';

/** Those that every real filter has. They go with it from one bench to the next. */
export const HARDWARE_PARASITICS = ['taps', 'slope', 'strays', 'leakage', 'leakageSlope'] as const;
export const PARASITICS = [...HARDWARE_PARASITICS, 'mismatch', 'thru', 'guide', 'crossing'] as const;
export type Parasitic = (typeof PARASITICS)[number];

/**
 * One that is absent is not part of the model. Below, x = (f − f₀)/B.
 * - `taps`: for each port, how much its couplings grow per unit of Ω, as a share of themselves.
 * - `slope`: the same, for all other couplings; then how much each of a network's susceptances grows per unit of Ω.
 * - `strays`: a coupling for each of `nearPairs`.
 * - `leakage`: a coupling for each of `leakagePairs`.
 * - `leakageSlope`: for a plain filter, how much its leakage grows per unit of Ω, as it does toward a mode of the housing.
 * - `mismatch`: for each port, the real and imaginary part of a reflection Γ down its feed line, and the radians θ by
 *   which that turns per bandwidth. The filter sees Γ·exp(jθx). A reflection that hardly turns cannot be told from the
 *   port's coupling and its resonator, and is part of those.
 * - `thru`: the radians by which every transmission lags behind what the feed lines give it, and their slope in x.
 * - `guide`: for each port, the radians per x² that its feed line adds to a phase that is linear in x.
 * - `crossing`: two resonators that are far apart in the design, and a coupling between them.
 */
export type Parasitics = { readonly [name in Parasitic]?: readonly number[] };

const pairsByEntries = new WeakMap<Wiring['entries'], Entry[]>();

const pairsAmong = (nodes: readonly number[]): Entry[] =>
  nodes.flatMap((i, k) => nodes.slice(k + 1).map((j): Entry => [i, j]));

/** The resonators that are two designed couplings apart and that the design does not couple, in ascending order. */
export function nearPairs(wiring: Wiring): Entry[] {
  const { order, entries } = wiring;
  let pairs = pairsByEntries.get(entries);
  if (!pairs) {
    const neighbours = neighboursOf(wiring);
    pairs = pairsAmong(range(1, order + 1))
      .filter(([i, j]) => neighbours[i].some((between) => neighbours[j].includes(between)))
      .filter((pair) => indexOfEntry(entries, pair) < 0);
    pairsByEntries.set(entries, pairs);
  }
  return pairs;
}

/** All other resonators that the design does not couple. */
export function farPairs(wiring: Wiring): Entry[] {
  const taken = new Set([...wiring.entries, ...nearPairs(wiring)].map(String));
  return pairsAmong(range(1, wiring.order + 1)).filter((pair) => !taken.has(String(pair)));
}

/** The place of the crossing, if there is one that this wiring can have. */
export function crossingPairs(wiring: Wiring, { crossing }: Parasitics): Entry[] {
  const [i = 0, j = 0] = crossing ?? [];
  const isPair = Number.isInteger(i) && Number.isInteger(j) && i > 0 && i < j && j <= wiring.order;
  return isPair && indexOfEntry(wiring.entries, [i, j]) < 0 && indexOfEntry(nearPairs(wiring), [i, j]) < 0
    ? [[i, j]]
    : [];
}

/** The pairs of ports that the design does not couple. */
export function leakagePairs(wiring: Wiring): Entry[] {
  return pairsAmong(portsOf(wiring)).filter((pair) => indexOfEntry(wiring.entries, pair) < 0);
}

/** Those whose leakage may grow with Ω. */
export const slopedLeakagePairs = (wiring: Wiring): Entry[] => (wiring.nodes ? [] : leakagePairs(wiring));

/** How many numbers each parasitic has. */
export function parasiticSizes(wiring: Wiring): Record<Parasitic, number> {
  const ports = portsOf(wiring).length;
  const [strays, leakage] = [nearPairs(wiring).length, leakagePairs(wiring).length];
  const slope = 1 + susceptanceRows(wiring).length;
  const leakageSlope = slopedLeakagePairs(wiring).length;
  return { taps: ports, slope, strays, leakage, leakageSlope, mismatch: 3 * ports, thru: 2, guide: ports, crossing: 3 };
}

/** Just the parasitics with these names. */
export function onlyParasitics(parasitics: Parasitics, names: readonly Parasitic[]): Parasitics {
  return Object.fromEntries(names.flatMap((name) => (parasitics[name] ? [[name, parasitics[name]]] : [])));
}

export const parasiticsIn = (parasitics: Parasitics): Parasitic[] => PARASITICS.filter((name) => parasitics[name]);

export const COMMON_SLOPE = -1;
const NO_SLOPE = -2;

/** Whose slope each entry shares: a port's tap, by the number of the port, or one of the two above. */
export function slopeGroups(wiring: Wiring): number[] {
  const ports = portsOf(wiring);
  return wiring.entries.map((entry, k) => {
    const touched = entry.map((node) => ports.indexOf(node)).filter((port) => port >= 0);
    return k >= wiring.designed || isResonator(entry) || touched.length > 1 ? NO_SLOPE : (touched[0] ?? COMMON_SLOPE);
  });
}

/** The share of itself by which an entry of this group grows per unit of Ω. */
export function slopeShare({ taps, slope }: Parasitics, group: number): number {
  return group === NO_SLOPE ? 0 : ((group === COMMON_SLOPE ? slope?.[0] : taps?.[group]) ?? 0);
}

/** The design's entries with the strays, the leakage and the crossing. */
export function wholeMatrix(wiring: Wiring, values: readonly number[], parasitics: Parasitics): CouplingMatrix {
  const { strays, leakage, crossing = [] } = parasitics;
  const pairs = [
    ...(strays ? nearPairs(wiring) : []),
    ...(leakage ? leakagePairs(wiring) : []),
    ...crossingPairs(wiring, parasitics),
  ];
  return matrixIn(
    wiring,
    [...wiring.entries, ...pairs],
    [...values, ...(strays ?? []), ...(leakage ?? []), ...crossing.slice(2)],
  );
}

/** How much each entry grows per unit of Ω. */
export function slopesOf(
  wiring: Wiring,
  values: readonly number[],
  parasitics: Parasitics,
  groups: readonly number[] = slopeGroups(wiring),
): number[] {
  const slopes = groups.map((group, k) => slopeShare(parasitics, group) * values[k] + 0);
  if (wiring.nodes) susceptanceRows(wiring).forEach((row, k) => (slopes[row] = parasitics.slope?.[k + 1] ?? 0));
  return slopes;
}

/** Null if no entry grows. */
export function slopeMatrix(wiring: Wiring, values: readonly number[], parasitics: Parasitics): CouplingMatrix | null {
  const { taps, slope, leakageSlope } = parasitics;
  if (!(taps ?? slope ?? leakageSlope)) return null;
  const pairs = [...wiring.entries, ...(leakageSlope ? slopedLeakagePairs(wiring) : [])];
  return matrixIn(wiring, pairs, [...slopesOf(wiring, values, parasitics), ...(leakageSlope ?? [])]);
}
