import type { Capture } from '../sweep/capture.js';
import { mergeFlipped } from '../sweep/sweep.js';
import type { Link } from './link.js';

/** For an analyzer with one path: the forward sweep is kept while the operator turns the filter round. */
export class FlipMode {
  /** `forward` is raw, since a calibration needs both directions at once. */
  constructor(readonly forward: Capture) {}

  /** Measures the filter turned round, and gives both directions as one sweep. */
  async finish(link: Link): Promise<Capture> {
    const turned = await link.borrow((analyzer, signal) => analyzer.capture(signal));
    return { ...turned, sweep: mergeFlipped(this.forward.sweep, turned.sweep) };
  }
}
