/** Feeds of waveguide, whose delay falls with frequency. Their phase has a term in x² beside the feed line's. */
import { STRIDE } from '../../circuit/workspace.js';
import type { Design } from '../../design/design.js';
import { parasiticEffect, passesOf, putLag, type Effect } from './effect.js';

/**
 * A guide's delay falls by fc²/(f² − fc²) of itself for each share that f rises: by 2 at the bottom of its band, and 0.4 at
 * the top. The term in x² is half of that, times the line's slope and the fractional bandwidth.
 */
const DISPERSION_SIGMA = 1;
/** For a guide that the design names, as a share of its dispersion. Some of a feed may be an adapter or a cable. */
const NAMED_SHARE = 0.5;
/** In radians per bandwidth. A port extension takes a line's slope away, and leaves its curve. */
const LEAST_SLOPE = 1;

export function guideEffect(design: Design): Effect {
  const fraction = design.bandwidthHz / design.centerHz;
  const { guideCutoffHz: cutoffHz, centerHz } = design;
  const dispersion = cutoffHz ? cutoffHz ** 2 / (centerHz ** 2 - cutoffHz ** 2) / 2 : 0;
  const effect = parasiticEffect('guide', design);
  return {
    ...effect,
    priors: ({ feeds }) =>
      feeds.map(({ slope }, index) => ({
        index,
        centre: -dispersion * fraction * slope,
        sigma: (NAMED_SHARE * dispersion || DISPERSION_SIGMA) * fraction * Math.hypot(slope, LEAST_SLOPE),
      })),
    differentiate(frame, at) {
      for (let port = 0; port < effect.size; port++) putLag(frame, at + port * STRIDE, passesOf(frame.path, port), 2);
    },
  };
}
