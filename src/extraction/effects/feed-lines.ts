/** The phase, the delay and the loss of each port's feed line. */
import { portsOf } from '../../circuit/wiring.js';
import { STRIDE } from '../../circuit/workspace.js';
import type { Design } from '../../design/design.js';
import { range } from '../../numeric/arrays.js';
import { hasReflection } from '../fit-data.js';
import type { Prior } from '../posterior/prior.js';
import { passesOf, putLag, putScaled, type Effect } from './effect.js';

/** In nepers. It is loose enough for an attenuator that was left in the line. */
const LOSS_SIGMA = 1;
/** Without its reflection, a feed's loss trades off against the last coupling and Q, and is tied to a measured one's. */
const LOSS_DIFFERENCE_SIGMA = 0.01;

export function feedLinesEffect(design: Design, isLossFree = false): Effect {
  const ports = range(0, portsOf(design).length);
  return {
    name: 'feeds',
    size: 3 * ports.length,
    read: ({ feeds }) => feeds.flatMap(({ phase, slope, nepers }) => [phase, slope, nepers]),
    written: (estimate, x) => ({
      ...estimate,
      feeds: ports.map((port) => ({ phase: x[3 * port], slope: x[3 * port + 1], nepers: x[3 * port + 2] })),
    }),
    priors({ feeds }, data) {
      const seen = ports.find((port) => hasReflection(data, port)) ?? 0;
      return ports.flatMap((port): Prior[] => {
        const loss = { index: 3 * port + 2, centre: 0, sigma: LOSS_SIGMA };
        if (isLossFree || port === seen || hasReflection(data, port)) return [loss];
        const [index, relativeTo] = [port, seen].map((each) => 3 * each + 2).sort((a, b) => b - a);
        const tied = { index, relativeTo, centre: 0, sigma: LOSS_DIFFERENCE_SIGMA };
        if (data.traces.some((path) => passesOf(path, port) > 0)) return [loss, tied];
        // No trace shows this line at all, so it stays where it is.
        const still = [feeds[port].phase, feeds[port].slope].map((centre, k) => ({
          index: 3 * port + k,
          centre,
          sigma: 1,
        }));
        return [...still, loss, tied];
      });
    },
    differentiate(frame, at) {
      const { path } = frame;
      for (let port = 0; port < ports.length; port++, at += 3 * STRIDE) {
        putLag(frame, at, passesOf(path, port), 0);
        putLag(frame, at + STRIDE, passesOf(path, port), 1);
        // A loss acts as −j times a lag.
        putScaled(frame, at + 2 * STRIDE, at, 0, -1);
      }
    },
  };
}
