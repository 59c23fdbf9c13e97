import { STRIDE } from '../../filter/workspace.js';
import { type Block } from './block.js';

const NEPERS = [2, 5];
/** Loose enough for an attenuator that was left in the line. */
const LOSS_SIGMA = 1;
/** With one reflection, the far feed's loss trades off against the last coupling and Q, and is tied to the near one's. */
const LOSS_DIFFERENCE_SIGMA = 0.01;

/** The phase, the delay and the loss of each port's feed line. */
export function feedLinesBlock(): Block {
  return {
    name: 'feeds',
    size: 6,
    read: ({ feeds }) => feeds.flatMap(({ phase, slope, nepers }) => [phase, slope, nepers]),
    written: (estimate, x) => ({
      ...estimate,
      feeds: [
        { phase: x[0], slope: x[1], nepers: x[2] },
        { phase: x[3], slope: x[4], nepers: x[5] },
      ],
    }),
    priors: (_, { traces }) => [
      ...NEPERS.map((index) => ({ index, centre: 0, sigma: LOSS_SIGMA })),
      ...(traces.includes(null)
        ? [{ index: NEPERS[1], relativeTo: NEPERS[0], centre: 0, sigma: LOSS_DIFFERENCE_SIGMA }]
        : []),
    ],
    differentiate({ circuit, data: { x }, trace, from, count, level, columns }, at) {
      const { re, im } = circuit.traces[trace];
      for (let port = 0; port < 2; port++, at += 3 * STRIDE) {
        const weight = level * (port === 0 ? 2 - trace : trace);
        for (let k = 0; k < count; k++) {
          columns[at + k] = weight * im[k];
          columns[at + count + k] = -weight * re[k];
          columns[at + STRIDE + k] = weight * im[k] * x[from + k];
          columns[at + STRIDE + count + k] = -weight * re[k] * x[from + k];
          columns[at + 2 * STRIDE + k] = -weight * re[k];
          columns[at + 2 * STRIDE + count + k] = -weight * im[k];
        }
      }
    },
  };
}
