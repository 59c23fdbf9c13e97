/**
 * One coupling between resonators that are far apart in the design, as through a gap in a wall or across a fold. Without it
 * the matrix and the strays take it up, and the entries between its ends are wrong by about its size.
 */
import { crossingPairs, farPairs } from '../../circuit/parasitics.js';
import { STRIDE } from '../../circuit/workspace.js';
import type { Design } from '../../design/design.js';
import { range, sortedBy } from '../../numeric/arrays.js';
import type { Prior } from '../posterior/prior.js';
import { isNoiseOnly } from '../posterior/residual.js';
import { unseenEffect, type Effect } from './effect.js';
import { NAMED_STRAY_SIGMA } from './entries.js';

/** A fit that leaves only noise may still hide one, if its parasitics cost this much. */
const HIDING_COST = 10;
/** The `most` places are tried that would lower the cost by `leastGain`, and by this `share` of the best one's gain. */
const PLACES = { most: 3, leastGain: 16, share: 0.7 };

const priorsOf = (count: number, sigma: number): Prior[] =>
  range(0, count).map((index) => ({ index, centre: 0, sigma }));

/** Several places give the same zeros, so a crossing that was found may be in any other. */
export function otherCrossingsEffect(design: Design): Effect {
  const pairs = farPairs(design);
  return {
    ...unseenEffect('other crossings', pairs.length),
    priors: ({ parasitics }) => priorsOf(pairs.length, Math.abs(parasitics.crossing?.[2] ?? 0) || NAMED_STRAY_SIGMA),
    differentiate: ({ circuit, path, level }, at) =>
      pairs.forEach((pair, e) => circuit.differentiate(path, pair, level, 0, at + e * STRIDE)),
  };
}

export function crossingEffect(design: Design): Effect {
  const [pairs, everywhere] = [farPairs(design), otherCrossingsEffect(design)];
  return {
    name: 'crossing',
    size: 1,
    read: ({ parasitics }) => [parasitics.crossing?.[2] ?? 0],
    written(estimate, [value]) {
      const [i, j] = estimate.parasitics.crossing ?? [0, 0];
      return { ...estimate, parasitics: { ...estimate.parasitics, crossing: [i, j, value] } };
    },
    priors: () => priorsOf(1, NAMED_STRAY_SIGMA),
    differentiate({ circuit, estimate, path, level, count, columns }, at) {
      const [pair] = crossingPairs(design, estimate.parasitics);
      if (pair) circuit.differentiate(path, pair, level, 0, at);
      else columns.fill(0, at, at + 2 * count);
    },
    placed(fit, placing) {
      if (
        pairs.length === 0 ||
        !fit.parasitics.strays ||
        (isNoiseOnly(fit.residual) && fit.parasiticCost < HIDING_COST)
      )
        return [];
      const plain = placing.without(fit, 'strays');
      const gains = placing.gains(plain, everywhere);
      const least = Math.max(PLACES.leastGain, PLACES.share * Math.max(...gains));
      return sortedBy(
        range(0, pairs.length).filter((e) => gains[e] >= least),
        (e) => -gains[e],
      )
        .slice(0, PLACES.most)
        .map((e) => ({ ...plain, parasitics: { ...plain.parasitics, crossing: [...pairs[e], 0] } }));
    },
  };
}
