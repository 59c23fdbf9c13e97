/** Couplings that the design does not name. */
import type { Entry } from '../../circuit/coupling-matrix.js';
import { leakagePairs, nearPairs, slopedLeakagePairs } from '../../circuit/parasitics.js';
import { neighboursOf } from '../../circuit/wiring.js';
import { STRIDE } from '../../circuit/workspace.js';
import { entryScaleOf, type Design } from '../../design/design.js';
import { range } from '../../numeric/arrays.js';
import { Random } from '../../numeric/random.js';
import type { Estimate } from '../posterior/estimate.js';
import { parasiticEffect, putScaled, type Effect } from './effect.js';
import { NAMED_STRAY_SIGMA } from './entries.js';

/** Between open loops that are one loop apart, the coupling is 2 or 3 % of that between neighbours. */
const STRAY_SIGMA = 0.015;
/** An isolation of 45 dB between the feeds, as on a board without a lid. */
export const LEAKAGE_SIGMA = 0.003;
/** Per unit of Ω. A mode of the housing leaks more toward its own frequency, which is some bandwidths away. */
export const LEAKAGE_SLOPE_SIGMA = 0.0005;

/**
 * Other strays are tried in these `pairs` of opposite signs, so many `sigmas` out. Nearer ones mostly slide back. A model error
 * over `mostModelError` levels the ridges between the branches, and then any descent finds the best.
 */
const OTHERS = { pairs: 8, sigmas: 2, mostModelError: 0.0015 };

function couplingsEffect(
  name: 'strays' | 'leakage' | 'leakageSlope',
  design: Design,
  pairs: readonly Entry[],
  sigmaOf: (pair: Entry) => number,
): Effect {
  const priors = pairs.map((pair, index) => ({ index, centre: 0, sigma: sigmaOf(pair) }));
  return {
    ...parasiticEffect(name, design),
    priors: () => priors,
    differentiate({ circuit, path, level }, at) {
      for (let e = 0; e < pairs.length; e++, at += STRIDE) circuit.differentiate(path, pairs[e], level, 0, at);
    },
  };
}

const withStrays = (estimate: Estimate, strays: number[] | undefined): Estimate => ({
  ...estimate,
  parasitics: { ...estimate.parasitics, strays },
});

const reversed = (strays?: readonly number[]): number[] | undefined => strays?.map((stray) => -stray);

/**
 * Strays can be rotated into the entries, all but their sum and some of their products. So the strays that suit a sweep lie on
 * several branches, and no descent leads from one to another.
 */
function otherBranches(estimate: Estimate, sigmas: readonly number[]): Estimate[] {
  const random = new Random(1);
  const drawn = range(0, sigmas.length > 1 ? OTHERS.pairs : 0).flatMap(() => {
    const strays = sigmas.map((sigma) => random.choice([-sigma, sigma]) * OTHERS.sigmas);
    return [strays, reversed(strays)!];
  });
  // A few strays have fewer patterns of signs than that.
  const distinct = new Map(drawn.map((strays) => [strays.join(), strays]));
  return [...distinct.values()].map((strays) => withStrays(estimate, strays));
}

export function straysEffect(design: Design): Effect {
  const neighbours = neighboursOf(design);
  // Two resonators that share two neighbours face each other across a quadruplet, and are as near as a named stray's.
  const shared = ([i, j]: Entry): number => neighbours[i].filter((node) => neighbours[j].includes(node)).length;
  // The first resonators of two channels are coupled through whatever their junction has beside its susceptance.
  const isAcross = (pair: Entry): boolean => pair.every((node) => neighbours[0].includes(node));
  const sigmaOf = (pair: Entry): number =>
    (shared(pair) > 1 ? NAMED_STRAY_SIGMA : STRAY_SIGMA) * (isAcross(pair) ? 1 : entryScaleOf(design));
  const pairs = nearPairs(design);
  return {
    ...couplingsEffect('strays', design, pairs, sigmaOf),
    proposals: [
      // Large strays can stand in for wrong entries.
      { name: 'no strays, and nearer the design', first: 'drawn', starts: (fit) => [withStrays(fit, undefined)] },
      // A named stray leaves a flat valley, along which the sweep shows only the squares of the others.
      {
        name: 'the strays reversed',
        first: { held: 'strays' },
        starts: (fit) =>
          !design.nodes && design.entries.length > design.designed
            ? [withStrays(fit, reversed(fit.parasitics.strays))]
            : [],
      },
      {
        name: 'the strays on another branch',
        first: { held: 'strays' },
        isShared: true,
        isLast: true,
        // A board's field model knows its strays, and so their branch.
        starts: (fit) =>
          design.asDrawn || fit.residual.modelError > OTHERS.mostModelError
            ? []
            : otherBranches(fit, pairs.map(sigmaOf)),
      },
    ],
  };
}

export const leakageEffect = (design: Design): Effect =>
  couplingsEffect('leakage', design, leakagePairs(design), () => LEAKAGE_SIGMA);

/** Without it, a fit bends a tap and the strays to make the zero that it gives far out in the stopband. */
export function leakageSlopeEffect(design: Design): Effect {
  const level = couplingsEffect('leakageSlope', design, slopedLeakagePairs(design), () => LEAKAGE_SLOPE_SIGMA);
  return {
    ...level,
    differentiate(frame, at) {
      level.differentiate(frame, at);
      for (let e = 0; e < level.size; e++, at += STRIDE) putScaled(frame, at, at, 1, 0, 1);
    },
  };
}
