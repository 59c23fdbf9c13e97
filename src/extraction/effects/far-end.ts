/**
 * S11 of a filter whose far port is open or shorted. That is a mismatch which sends nearly all back, with any phase. It pulls the last
 * resonator as its own screw would, so what lies at that resonator is taken to be near its target.
 */
import { valuesAt } from '../../circuit/coupling-matrix.js';
import type { Design } from '../../design/design.js';
import { largest, maxBy, median, range } from '../../numeric/arrays.js';
import type { Estimate, Fit } from '../posterior/estimate.js';
import type { Prior } from '../posterior/prior.js';
import type { Effect } from './effect.js';

/** The place of port 2's reflection in the mismatch. */
const FIRST = 3;
/** |Γ|, behind a connector or a short cable. */
const REFLECTION = { size: 0.98, sigma: 0.03 };
/** For the last resonator, and as a share for its couplings. */
const ASSUMED_SIGMA = { resonator: 0.2, coupling: 0.07 };
/** Of the last two resonators' losses to the others'. */
const MOST_LOSS_RATIO = 3;
/** Half the bandwidth. */
const UNKNOWN_SIGMA = 1;
/** The last resonator pulls the one before it by one over its distance, so the linear sigma there is too small by up to this. */
const BESIDE_FACTOR = 2;
/** Starts have so many phases, at each of these radians per bandwidth: at the connector, and behind cables. */
const STARTS = { phases: 8, turns: [0.1, 1.2, 3.5] };

/** The rows of the entries at the resonators that are coupled to the load. */
export function farEndRows({ entries, designed, target, order }: Design): number[] {
  return range(0, designed).filter((row) => entries[row].some((node) => target[node][order + 1] !== 0));
}

/** The same effect with other priors. */
export function withFarEnd(effect: Effect, design: Design): Effect {
  const target = valuesAt(design.target, design.entries);
  const rows = farEndRows(design);
  const inner = rows.filter((row) => row >= design.order && design.entries[row][1] <= design.order);
  // One coupling into that resonator fixes its scale, and the sweep then shows the others.
  const held = rows.filter((row) => !inner.includes(row) || row === maxBy(inner, (own) => Math.abs(target[own])));
  const ofEntry = (prior: Prior): Prior => {
    const { index } = prior;
    const sigma = index < design.order ? ASSUMED_SIGMA.resonator : ASSUMED_SIGMA.coupling * Math.abs(target[index]);
    return held.includes(index) ? { index, centre: target[index], sigma } : prior;
  };
  const ofMismatch = (prior: Prior, estimate: Estimate): Prior => {
    const own = effect.read(estimate).slice(FIRST, FIRST + 2);
    const part = own[prior.index - FIRST] as number | undefined;
    return part === undefined
      ? prior
      : { ...prior, centre: (REFLECTION.size * part) / (Math.hypot(...own) || 1), sigma: REFLECTION.sigma };
  };
  const changed = { entries: ofEntry, mismatch: ofMismatch }[effect.name as string];
  if (!changed) return effect;
  return {
    ...effect,
    priors: (estimate, data) => effect.priors(estimate, data).map((prior) => changed(prior, estimate)),
    proposals: [],
  };
}

/** From a fit or a start that has a load there. */
export function farEndStarts(from: Estimate, design: Design): Estimate[] {
  const [target, rows] = [valuesAt(design.target, design.entries), farEndRows(design)];
  const values = from.values.map((value, row) => (rows.includes(row) ? target[row] : value));
  return STARTS.turns.flatMap((turn) =>
    range(0, STARTS.phases).map((k) => {
      const angle = (2 * Math.PI * (k + 0.5)) / STARTS.phases;
      const far = [Math.cos(angle), Math.sin(angle)].map((part) => REFLECTION.size * part);
      const mismatch = [0, 0, 2 * from.feeds[0].slope, ...far, turn];
      return { values, losses: from.losses, feeds: from.feeds, parasitics: { mismatch } };
    }),
  );
}

/** The far end's reflection, as the mismatch has it. Null if that does not send most back, or if a lossy resonator stands in for a load. */
export function farEndOf({ parasitics, losses }: Estimate): number[] | null {
  const own = parasitics.mismatch?.slice(FIRST) ?? [0, 0];
  return Math.hypot(own[0], own[1]) > REFLECTION.size / 2 && hasEvenLosses(losses) ? own : null;
}

export const hasEvenLosses = (losses: readonly number[]): boolean =>
  largest(losses.slice(-2)) < MOST_LOSS_RATIO * Math.max(losses[0], median(losses.slice(0, -1)));

export const withFarEndOf = (mismatch: readonly number[] | undefined, own: readonly number[]): number[] => [
  ...(mismatch ?? [0, 0, 0]).slice(0, FIRST),
  ...own,
];

/** The filter as it would be with a load. What was only assumed is marked as unknown. */
export function withoutFarEnd<T extends Fit>(fit: T, design: Design): T {
  const rows = farEndRows(design);
  const isBeside = (row: number): boolean =>
    rows.some((own) => design.entries[own].some((node) => design.entries[row].includes(node)));
  return {
    ...fit,
    parasitics: { ...fit.parasitics, mismatch: withFarEndOf(fit.parasitics.mismatch, [0, 0, 0]) },
    sigma: fit.sigma.map((own, row) =>
      rows.includes(row) ? UNKNOWN_SIGMA : isBeside(row) ? BESIDE_FACTOR * own : own,
    ),
  };
}
