/**
 * The last resort. Modes that hardly reach the ports give poor candidates, and the best fit is then a wrong minimum.
 */
import { valuesAt } from '../filter/coupling-matrix.js';
import { designLoss } from '../filter/design.js';
import { clamp, median, range, sortedBy } from '../numeric/arrays.js';
import { Random } from '../numeric/random.js';
import type { Feeds } from './feeds.js';
import type { Estimate } from './fit-problem.js';
import type { Observation } from './observation.js';
import type { Fit, Refiner } from './refine.js';

/** How good the data is taken to be, in turn. */
const SCHEDULES = [
  [1, 0.1],
  [0.5, 0.1, 0.02],
  [0.3, 0.05],
];
/** A fit this poor has nothing worth keeping. */
const HOPELESS_RMS = 0.1;

/**
 * Puts the couplings back on target, shakes the inner resonators, and lets the filter settle, again and again from the
 * best so far. Gives each improvement, until one reaches `floor`. `feeds` are those of the rational model.
 */
export function restarts(
  refiner: Refiner,
  best: Estimate,
  feeds: Feeds,
  observation: Observation,
  floor: number,
): Estimate[] {
  const { design } = refiner;
  const { order } = design;
  const target = valuesAt(design.target, design.entries);
  const random = new Random(1);
  const better: Estimate[] = [];
  let leader = { ...best, rms: refiner.rms(best, observation) };
  for (let turn = 0; turn < (order <= 16 ? 5 * order : 30) && leader.rms > 1.05 * floor; turn++) {
    const isLost = leader.rms > HOPELESS_RMS;
    const [first, last] = isLost ? [0, order - 1] : [random.integer(1, 3), order - 1 - random.integer(1, 3)];
    const kept = turn % 2 === 0 && !isLost ? 0.5 : 0;
    const values = leader.values.map((value, k) =>
      k >= order
        ? target[k]
        : k < first || k > last
          ? value
          : target[k] + kept * clamp(value - target[k], -0.6, 0.6) + random.uniform(-0.35, 0.35),
    );
    const start: Estimate = {
      values,
      losses: leader.losses.map(() => (isLost ? designLoss(design) || 0.01 : median(leader.losses))),
      feeds: isLost ? [feeds[0], { ...feeds[1], phase: feeds[1].phase + Math.PI * turn }] : leader.feeds,
    };
    const settled = SCHEDULES[turn % SCHEDULES.length].reduce(
      (estimate, rms) => refiner.settle(estimate, observation, rms),
      start,
    );
    const runner = refiner.improve(settled, observation, floor, 15, 1e-4);
    if (runner.rms < 0.98 * leader.rms) better.push((leader = runner));
  }
  return better;
}

/** Two minima can lie close together in a flat valley. These are fits from either side of the least certain entries. */
export function neighbours(refiner: Refiner, best: Fit, observation: Observation, floor: number): Estimate[] {
  const loosest = sortedBy(range(0, best.values.length), (k) => -best.sigma[k]).slice(0, 3);
  return loosest.flatMap((k) =>
    [-15, 15].map((sigmas) => {
      const values = best.values.with(k, best.values[k] + clamp(sigmas * best.sigma[k], -0.15, 0.15));
      return refiner.improve({ ...best, values }, observation, floor, 60, 1e-3);
    }),
  );
}
