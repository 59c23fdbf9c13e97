/** Couplings that the design does not name. */
import type { Entry } from '../../filter/coupling-matrix.js';
import { designedEntries, type Design } from '../../filter/design.js';
import { leakagePairs, nearPairs } from '../../filter/parasitics.js';
import { topologyOf } from '../../filter/topology.js';
import { STRIDE } from '../../filter/workspace.js';
import { parasiticBlock, type Block } from './block.js';
import { NAMED_STRAY_SIGMA } from './entries.js';

/** Between open loops that are one loop apart, the coupling is 2 or 3 % of that between neighbours. */
const STRAY_SIGMA = 0.015;
/** An isolation of 45 dB between the feeds, as on a board without a lid. */
const LEAKAGE_SIGMA = 0.003;

function couplingsBlock(name: 'strays' | 'leakage', pairs: readonly Entry[], sigmaOf: (pair: Entry) => number): Block {
  const priors = pairs.map((pair, index) => ({ index, centre: 0, sigma: sigmaOf(pair) }));
  return {
    ...parasiticBlock(name, pairs.length),
    priors: () => priors,
    differentiate({ circuit, trace, level }, at) {
      for (let e = 0; e < pairs.length; e++, at += STRIDE) circuit.differentiate(trace, pairs[e], level, 0, at);
    },
  };
}

/** Two resonators that share two neighbours face each other across a quadruplet, and are as near as a named stray's. */
export function straysBlock(design: Design): Block {
  const neighbours = topologyOf(design.order, designedEntries(design));
  const shared = ([i, j]: Entry): number => neighbours[i].filter((node) => neighbours[j].includes(node)).length;
  return couplingsBlock('strays', nearPairs(design), (pair) => (shared(pair) > 1 ? NAMED_STRAY_SIGMA : STRAY_SIGMA));
}

export const leakageBlock = (design: Design): Block =>
  couplingsBlock('leakage', leakagePairs(design), () => LEAKAGE_SIGMA);
