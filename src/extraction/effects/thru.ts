/** A phase of the transmissions alone. A calibration whose thru was longer or shorter than its kit says leaves one. */
import { STRIDE } from '../../circuit/workspace.js';
import type { Design } from '../../design/design.js';
import { parasiticEffect, putLag, type Effect } from './effect.js';

/** In radians. It is known only to within half a turn, so any is about as likely. */
const PHASE_SIGMA = 1;
/** An adapter that was left out of the kit. */
const DELAY_SIGMA_SECONDS = 100e-12;

export function thruEffect(design: Design): Effect {
  const sigmas = [PHASE_SIGMA, 2 * Math.PI * design.bandwidthHz * DELAY_SIGMA_SECONDS];
  return {
    ...parasiticEffect('thru', design),
    priors: () => sigmas.map((sigma, index) => ({ index, centre: 0, sigma })),
    differentiate(frame, at) {
      const passes = Number(frame.path.to !== frame.path.from);
      putLag(frame, at, passes, 0);
      putLag(frame, at + STRIDE, passes, 1);
    },
  };
}
