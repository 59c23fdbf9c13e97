import { designedEntries, type Design } from '../filter/design.js';
import type { Parasitics } from '../filter/parasitics.js';
import { largest, mean } from '../numeric/arrays.js';
import type { Feeds } from './feeds.js';

/** Everything that a fit adjusts. */
export interface Estimate {
  /** One for each of the design's entries. */
  readonly values: readonly number[];
  /** δ for each resonator. */
  readonly losses: readonly number[];
  readonly feeds: Feeds;
  readonly parasitics: Parasitics;
}

/** The largest difference in an entry or a tap, beyond twice the entry's `sigma`. */
export function distance(a: Estimate, b: Estimate, sigma: readonly number[] = []): number {
  const [first, second] = [a, b].map(({ values, parasitics: { taps = [0, 0] } }) => [...values, ...taps]);
  return largest(first.map((value, k) => Math.abs(value - second[k]) - 2 * (sigma[k] ?? 0)));
}

/** The distance in what parasitics hardly move: all but the ports, their resonators, and a shift that all others share. */
export function innerDistance(a: Estimate, b: Estimate, design: Design): number {
  const { order, target } = design;
  const isEnd = (node: number): boolean => target[0][node] !== 0 || target[order + 1][node] !== 0;
  const steps = designedEntries(design).flatMap(([i, j], k) =>
    (i === j ? isEnd(i) : i === 0 || j > order) ? [] : [{ isResonator: i === j, step: a.values[k] - b.values[k] }],
  );
  const shift = mean(steps.flatMap(({ isResonator, step }) => (isResonator ? [step] : [])));
  return largest(steps.map(({ isResonator, step }) => Math.abs(isResonator ? step - shift : step)));
}

/** The same filter with the other sign of S21, which the feeds' phase alone can give. */
export function withOtherLoadSign<T extends Pick<Estimate, 'feeds'>>(estimate: T): T {
  const [first, second] = estimate.feeds;
  return { ...estimate, feeds: [first, { ...second, phase: second.phase + Math.PI }] };
}
