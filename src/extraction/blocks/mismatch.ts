import { STRIDE } from '../../filter/workspace.js';
import { parasiticBlock, type Block } from './block.js';

/** Of the real and of the imaginary part: |Γ| of 0.02, or 34 dB, which a fair connector and its launch have. */
export const MISMATCH_SIGMA = 0.014;
/** In radians per bandwidth, for a feed line that seems to have no length, as after a port extension. */
const LEAST_TURN_SIGMA = 0.3;

/** A reflection somewhere along each feed line. It is first looked for at the calibrated plane. */
export function mismatchBlock(): Block {
  return {
    ...parasiticBlock('mismatch', 6),
    read: ({ parasitics, feeds }) => parasitics.mismatch ?? feeds.flatMap(({ slope }) => [0, 0, 2 * slope]),
    // It may be anywhere along the line, so its turn is only kept from running away.
    priors: ({ feeds, parasitics: { mismatch } }) =>
      feeds.flatMap(({ slope }, port) => [
        { index: 3 * port, centre: 0, sigma: MISMATCH_SIGMA },
        { index: 3 * port + 1, centre: 0, sigma: MISMATCH_SIGMA },
        {
          index: 3 * port + 2,
          centre: mismatch?.[3 * port + 2] ?? 2 * slope,
          sigma: Math.hypot(slope, LEAST_TURN_SIGMA),
        },
      ]),
    // A change d of the reflection g before port 1 adds d − d*·S11² to S11, −d*·S11·S21 to S21, and −d*·S21² to S22,
    // turns each pass of the port by Im(d*·g), and does all that over 1 − |g|².
    differentiate({ circuit, estimate, data: { x }, trace, from, count, level, columns }, at) {
      const own = circuit.traces[trace];
      for (let port = 0; port < 2; port++, at += 3 * STRIDE) {
        const [real, imaginary] = estimate.parasitics.mismatch!.slice(3 * port);
        const passes = port === 0 ? 2 - trace : trace;
        const a = circuit.traces[passes === 0 ? 1 : 2 * port];
        const b = circuit.traces[passes === 2 ? 2 * port : 1];
        const direct = Number(passes === 2);
        const weight = level / (1 - real * real - imaginary * imaginary);
        const { re: cos, im: sin } = circuit.turns[port];
        for (let k = 0; k < count; k++) {
          const pr = a.re[k] * b.re[k] - a.im[k] * b.im[k];
          const pi = a.re[k] * b.im[k] + a.im[k] * b.re[k];
          const gr = real * cos[k] - imaginary * sin[k];
          const gi = real * sin[k] + imaginary * cos[k];
          for (let c = 0; c < 3; c++) {
            const dr = c === 0 ? cos[k] : c === 1 ? -sin[k] : -x[from + k] * gi;
            const di = c === 0 ? sin[k] : c === 1 ? cos[k] : x[from + k] * gr;
            const turn = passes * (dr * gi - di * gr);
            columns[at + c * STRIDE + k] = weight * (direct * dr - dr * pr - di * pi - turn * own.im[k]);
            columns[at + c * STRIDE + count + k] = weight * (direct * di - dr * pi + di * pr + turn * own.re[k]);
          }
        }
      }
    },
  };
}
