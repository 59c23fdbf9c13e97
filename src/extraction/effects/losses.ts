import type { Design } from '../../design/design.js';
import { STRIDE } from '../../circuit/workspace.js';
import { clamp, mean } from '../../numeric/arrays.js';
import { putScaled, type Effect } from './effect.js';

/** In the logarithm. A filter's resonators have about the same Q, but a damaged one has to be able to show. */
const LOSS_SIGMA = 0.7;

/** A loss for each resonator. They are fitted in their logarithm, which keeps every Q positive. */
export function lossesEffect({ order }: Design): Effect {
  return {
    name: 'losses',
    size: order,
    read: ({ losses }) => losses.map(Math.log),
    written: (estimate, logs) => ({ ...estimate, losses: logs.map((log) => Math.exp(clamp(log, -25, 5))) }),
    priors({ losses }) {
      const centre = mean(losses.map(Math.log));
      return losses.map((_, index) => ({ index, centre, sigma: LOSS_SIGMA }));
    },
    // A loss acts as −j times its resonator's own entry, and those are the first columns.
    differentiate(frame, at) {
      for (let e = 0; e < order; e++) putScaled(frame, at + e * STRIDE, e * STRIDE, 0, -frame.estimate.losses[e]);
    },
  };
}
