/**
 * The last resort. Modes that hardly reach the ports give poor candidates, and the best fit is then a wrong minimum.
 */
import { valuesAt } from '../filter/coupling-matrix.js';
import { designLoss, type Design } from '../filter/design.js';
import { PARASITICS, slopeGroups } from '../filter/parasitics.js';
import { clamp, median, minBy, range, sortedBy, sumOfSquares } from '../numeric/arrays.js';
import { Random } from '../numeric/random.js';
import { tapSigma } from './blocks/slopes.js';
import type { Descents } from './descents.js';
import type { Feeds } from './feeds.js';
import type { Estimate } from './estimate.js';
import type { FitData } from './fit-data.js';
import { parasiticsIn } from './posterior.js';
import { SETTLING_RMS, type Fit, type Refiner, type Runner } from './refine.js';
import { isNoiseOnly } from './residual.js';

/** How good the data is taken to be, in turn. */
const SCHEDULES = [[1, 0.1], [0.5, 0.1, 0.02], SETTLING_RMS];
/** A fit this poor has nothing worth keeping. */
const HOPELESS_RMS = 0.1;
/** A resonator that is this uncertain hardly reaches the ports, and its next minimum is about this far off. */
const HIDDEN = { sigma: 0.01, step: 0.2 };
/** A coupling that is designed above `leastCoupling` has faded below this `share` of itself. The `most` faded are revived. */
const FADED = { leastCoupling: 0.1, share: 0.4, most: 3 };
/** Taps that differ by less than this are in one minimum. */
const LEAST_TAP_STEP = 0.15;
/** The share of a tap's pull on its resonator that is left once the next resonator has taken up the rest. */
const TAP_PULL = 0.65;

/**
 * Puts the couplings back on target, shakes the inner resonators, and lets the filter settle, again and again from the
 * best so far. Gives each improvement, until one reaches `floor`. `feeds` are those of the rational model.
 */
export function restarts(descents: Descents, feeds: Feeds, floor: number): Estimate[] {
  const { refiner, best, coarse: data } = descents;
  const { design } = refiner;
  const { order } = design;
  const target = valuesAt(design.target, design.entries);
  const random = new Random(1);
  const better: Estimate[] = [];
  let leader: Runner = { ...best, rms: refiner.rms(best, data) };
  // Where a free model leaves only noise, a better matrix is likely to exist. Elsewhere a few tries have to do.
  const turns = floor < 1.2 * best.residual.noise && !descents.hasParasitics ? 5 * order : order;
  for (let turn = 0; turn < turns && leader.rms > 1.05 * floor && !descents.isSpent; turn++) {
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
      parasitics: descents.hasParasitics
        ? { taps: [random.normal(tapSigma(design)), random.normal(tapSigma(design))] }
        : {},
      losses: leader.losses.map(() => (isLost ? designLoss(design) || 0.01 : median(leader.losses))),
      feeds: isLost ? [feeds[0], { ...feeds[1], phase: feeds[1].phase + Math.PI * turn }] : leader.feeds,
    };
    const settled = refiner.settle(
      refiner.posterior.withOnly(start, descents.hasParasitics ? PARASITICS : []),
      data,
      SCHEDULES[turn % SCHEDULES.length],
    );
    const runner = descents.hasParasitics
      ? refiner.anneal(settled, data, leader.rms)
      : refiner.improve(settled, data, floor, 15, 1e-4);
    if (runner.rms < (descents.hasParasitics ? 0.9 : 0.98) * leader.rms) better.push((leader = runner));
  }
  return better;
}

/**
 * Starts for a fit with parasitics that may only look right. Large strays can stand in for wrong entries, so one has none,
 * and is drawn toward the design. A resonator that hardly shows can be in the wrong place, so two have it elsewhere.
 */
export function lookAlikes(refiner: Refiner, best: Fit, data: FitData): Estimate[] {
  const { values, losses, feeds, parasitics, heldSigma, residual } = best;
  const bare = { values, losses, feeds, parasitics: { ...parasitics, strays: undefined } };
  const k = minBy(range(0, refiner.design.order), (each) => -heldSigma[each]);
  const steps = heldSigma[k] > HIDDEN.sigma && !isNoiseOnly(residual) ? [-HIDDEN.step, HIDDEN.step] : [];
  return [
    refiner.settle(bare, data, [1, ...SETTLING_RMS]),
    ...steps.map((step) => ({ values: values.with(k, values[k] + step), losses, feeds, parasitics })),
  ];
}

/**
 * A fit can do without a resonator that hardly shows, by letting a coupling to it fade. These starts have the couplings
 * around the faded ones back on target, and their resonators as they are, on target, or in each other's place.
 */
export function revived({ values, losses, feeds, parasitics }: Estimate, design: Design): Estimate[] {
  const { entries, designed, order } = design;
  const target = valuesAt(design.target, entries);
  const inner = range(order, designed).filter(
    (k) => entries[k][0] > 0 && entries[k][1] <= order && Math.abs(target[k]) > FADED.leastCoupling,
  );
  const faded = inner.filter((k) => values[k] / target[k] < FADED.share);
  if (faded.length === 0) return [];
  const pairs = sortedBy(faded, (k) => Math.abs(values[k]) - Math.abs(target[k]))
    .map((k) => entries[k])
    .slice(0, FADED.most);
  const nodes = pairs.flat();
  const coupled = values.map((value, k) =>
    k >= order && entries[k].some((node) => nodes.includes(node)) ? target[k] : value,
  );
  const tuned = coupled.map((value, k) => (nodes.includes(k + 1) ? target[k] : value));
  const exchanged = pairs.map(([a, b]) => coupled.with(a - 1, values[b - 1]).with(b - 1, values[a - 1]));
  return [coupled, tuned, ...exchanged].map((own) => ({
    values: own,
    losses: losses.map(() => median(losses)),
    feeds,
    parasitics: { ...parasitics, strays: undefined },
  }));
}

/** Two minima can lie close together in a flat valley. These are fits from either side of the least certain entries. */
export function neighbours(refiner: Refiner, best: Fit, data: FitData, floor: number): Estimate[] {
  if (parasiticsIn(best).length > 0) return [];
  const loosest = sortedBy(range(0, best.values.length), (k) => -best.sigma[k]).slice(0, 3);
  return loosest.flatMap((k) =>
    [-15, 15].map((sigmas) => {
      const values = best.values.with(k, best.values[k] + clamp(sigmas * best.sigma[k], -0.15, 0.15));
      return refiner.improve({ ...best, values }, data, floor, 60, 1e-3);
    }),
  );
}

/**
 * A tap delays its port by the square of its slope, so the other sign is a minimum too, and a strong tap can hide
 * behind the other slopes. These are starts with each tap reversed and, if the fit `isPoor`, strong either way.
 */
export function otherTaps(estimate: Estimate, design: Design, isPoor: boolean): Estimate[] {
  const { taps = [0, 0] } = estimate.parasitics;
  const strong = isPoor ? [-1.3, 1.3].map((sigmas) => sigmas * tapSigma(design)) : [];
  const single = taps.flatMap((own, port) =>
    [-own, ...strong].filter((tap) => Math.abs(tap - own) > LEAST_TAP_STEP).map((tap) => taps.with(port, tap)),
  );
  const both = taps.every((tap) => 2 * Math.abs(tap) > LEAST_TAP_STEP) ? [taps.map((tap) => -tap)] : [];
  return [...single, ...both].map((own) => withTaps(estimate, own, design));
}

/**
 * A tap t on a port's coupling M is a susceptance of 2tM² at the port. That turns the port's phase and pulls its resonator.
 * The start allows for both, or it would lie far from any minimum.
 */
function withTaps({ values, losses, feeds, parasitics }: Estimate, taps: readonly number[], design: Design): Estimate {
  const groups = slopeGroups(design);
  const pulled = [...values];
  const [first, second] = feeds.map((feed, port) => {
    const own = range(0, values.length).filter((k) => groups[k] === port);
    const phaseOf = (tap = 0): number => Math.atan(2 * tap * sumOfSquares(own.map((k) => values[k])));
    const turn = phaseOf(taps[port]) - phaseOf(parasitics.taps?.[port]);
    for (const k of own) pulled[design.entries[k][1 - port] - 1] -= TAP_PULL * turn * values[k] ** 2;
    return { ...feed, phase: feed.phase + turn };
  });
  return { values: pulled, losses, feeds: [first, second], parasitics: { ...parasitics, strays: undefined, taps } };
}
