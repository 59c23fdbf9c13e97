/**
 * The prior of the designed entries: they are the target's, with errors of a scale that is not known beforehand. A descent
 * takes the widest scale, so that a measurement is not drawn toward what was wished for. The weight of a solution sums over all.
 */
import { isResonator, type CouplingMatrix, type Entry } from '../../circuit/coupling-matrix.js';
import { designedEntries, entryScaleOf, type Design } from '../../design/design.js';
import { sum, sumOfSquares } from '../../numeric/arrays.js';
import type { Estimate } from './estimate.js';
import type { Prior } from './prior.js';

/** Standard deviations: of a resonator's entry, and of a coupling as a floor and a share of its size. */
export interface Workmanship {
  readonly resonator: number;
  readonly floor: number;
  readonly share: number;
}

/** A resonator may be anywhere in a usual sweep. */
export const ANY_WORKMANSHIP: Workmanship = { resonator: 3, floor: 0.05, share: 0.4 };
export const FAIR_WORKMANSHIP: Workmanship = { resonator: 0.4, floor: 0.01, share: 0.12 };

export function entryPriors(design: Design, { resonator, floor, share }: Workmanship): Prior[] {
  const { entries, target } = design;
  const scale = entryScaleOf(design);
  return entries.map(([i, j], index) => ({
    index,
    centre: target[i][j],
    sigma: i === j ? resonator * scale : floor * scale + share * Math.abs(target[i][j]),
  }));
}

const RESONATOR_SCALES = [0.003, 0.01, 0.03, 0.06, 0.12, 0.25, 0.5, 1];
const COUPLING_SCALES = [0.003, 0.01, 0.02, 0.04, 0.08, 0.15, 0.3];
const TAIL = 8;

/** −log of the chance of these errors, if they share one of the scales. The tails allow for one badly wrong part. */
function mixtureCost(errors: readonly (readonly [error: number, sigma: number])[], scales: readonly number[]): number {
  const costs = scales.map((scale) =>
    errors.reduce((total, [error, sigma]) => {
      const variance = scale * scale + sigma * sigma;
      return total + ((TAIL + 1) * Math.log1p((error * error) / variance / TAIL) + Math.log(variance)) / 2;
    }, 0),
  );
  const least = Math.min(...costs);
  return least - Math.log(sum(costs.map((cost) => Math.exp(least - cost))));
}

/** Couplings below this are made less exactly than in proportion to their size. */
const WEAK_COUPLING = 0.1;

function relativeError(value: number, expected: number): number {
  return (value - expected) / (Math.abs(expected) + WEAK_COUPLING);
}

/** The rms of the designed couplings' relative errors. */
export function couplingError(values: readonly number[], design: Design): number {
  const errors = designedEntries(design).flatMap(([i, j], k) =>
    i === j ? [] : [relativeError(values[k], design.target[i][j])],
  );
  return Math.sqrt(sumOfSquares(errors) / errors.length);
}

/** A fit that has run along a valley has gathered errors, so the filter may well be this many times as well made. */
const BETTER_WORK = 3;

/** For the designed entries of a filter that is better made than these `values` say. */
export function priorsOfBetterWork(values: readonly number[], design: Design): Prior[] {
  const { order, target, designed } = design;
  const detunings = values.slice(0, order).map((value, k) => value - target[k + 1][k + 1]);
  const resonator =
    Math.max(Math.sqrt(sumOfSquares(detunings) / order) / entryScaleOf(design), RESONATOR_SCALES[0]) / BETTER_WORK;
  const share = Math.max(couplingError(values, design), COUPLING_SCALES[0]) / BETTER_WORK;
  return entryPriors(design, { resonator, floor: WEAK_COUPLING * share, share }).slice(0, designed);
}

/**
 * How unlikely `values` are for a filter that was meant to be `expected`, in nats; only differences mean anything.
 * How well the filter was made is not known beforehand, so resonators and couplings each find their own scale.
 */
export function implausibility(
  entries: readonly Entry[],
  values: readonly number[],
  expected: CouplingMatrix,
  sigma: readonly number[] = [],
): number {
  const detunings: [number, number][] = [];
  const errors: [number, number][] = [];
  entries.forEach((entry, k) => {
    const wanted = expected[entry[0]][entry[1]];
    if (isResonator(entry)) detunings.push([values[k] - wanted, sigma[k] ?? 0]);
    else errors.push([relativeError(values[k], wanted), relativeError(wanted + (sigma[k] ?? 0), wanted)]);
  });
  return mixtureCost(detunings, RESONATOR_SCALES) + mixtureCost(errors, COUPLING_SCALES);
}

export function implausibilityOf(
  { values }: Pick<Estimate, 'values'>,
  design: Design,
  sigma?: readonly number[],
): number {
  return implausibility(designedEntries(design), values, design.target, sigma);
}
