import type { Design } from '../../design/design.js';
import { neighboursOf, portsOf } from '../../circuit/wiring.js';
import { STRIDE } from '../../circuit/workspace.js';
import { clamp, mean } from '../../numeric/arrays.js';
import { passesOf, putScaled, type Effect } from './effect.js';

/** In the logarithm. A filter's resonators have about the same Q, but a damaged one has to be able to show. */
const LOSS_SIGMA = 0.7;
/** Where no trace shows a port, its resonator's loss cannot be told from its coupling. It is taken to be like the others'. */
const TIED_SIGMA = 0.15;

/** A loss for each resonator. They are fitted in their logarithm, which keeps every Q positive. */
export function lossesEffect(design: Design): Effect {
  const { order } = design;
  const [ports, neighbours] = [portsOf(design), neighboursOf(design)];
  return {
    name: 'losses',
    size: order,
    read: ({ losses }) => losses.map(Math.log),
    written: (estimate, logs) => ({ ...estimate, losses: logs.map((log) => Math.exp(clamp(log, -25, 5))) }),
    priors({ losses }, { traces }) {
      const centre = mean(losses.map(Math.log));
      const tied = ports.flatMap((node, port) => (traces.some((path) => passesOf(path, port)) ? [] : neighbours[node]));
      return losses.map((_, index) => ({ index, centre, sigma: tied.includes(index + 1) ? TIED_SIGMA : LOSS_SIGMA }));
    },
    // A loss acts as −j times its resonator's own entry, and those are the first columns.
    differentiate(frame, at) {
      for (let e = 0; e < order; e++) putScaled(frame, at + e * STRIDE, e * STRIDE, 0, -frame.estimate.losses[e]);
    },
  };
}
