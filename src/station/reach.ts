/** Widens the analyzer's span while resonators are far off, and narrows it again once they are in. */
import type { NamedCalibration } from '../../calibration/correct-capture.js';
import type { Design } from '../design/design.js';
import type { Diagnosed } from '../diagnosis/diagnosis.js';
import { isTrusted } from '../extraction/extraction.js';
import { range } from '../numeric/arrays.js';
import { isScrew } from '../tuning/changes.js';
import { wideReachHz } from './sweep-plan.js';

/** Sweeps in a row, so that a hand on a cable changes nothing. */
const LEAST_SWEEPS = 3;
/** In Ω from its target. The usual span shows a resonator well within the first figure, and hardly beyond the second. */
const DETUNING = { near: 0.8, far: 1.8 };

export class Reach {
  #isWide: boolean;
  #count = 0;

  constructor(private readonly design: Design) {
    this.#isWide = design.manufacturing.screwsOutHz !== undefined;
  }

  /** What is to be swept beside the design's own span, within the calibrations that are applied here. */
  reachHz(calibrations: readonly NamedCalibration[]): [number, number] | undefined {
    if (!this.#isWide) return undefined;
    const grids = calibrations.flatMap(({ calibration }) =>
      'frequencyHz' in calibration ? [calibration.frequencyHz] : [],
    );
    const [lowHz, highHz] = wideReachHz(this.design);
    return [Math.max(lowHz, ...grids.map((grid) => grid[0])), Math.min(highHz, ...grids.map((grid) => grid.at(-1)!))];
  }

  /** Gives whether the span is to change after this sweep. A design that names its span keeps it. */
  see(extraction: Diagnosed): boolean {
    const { order, target, knobs, sweep } = this.design;
    if (sweep.segments ?? (sweep.startHz && sweep.stopHz)) return false;
    const farthest = isTrusted(extraction)
      ? Math.max(...range(1, order + 1).map((k) => Math.abs(extraction.matrix[k][k] - target[k][k])))
      : null;
    const kind = extraction.doubt?.kind;
    const isHidden = extraction.faults?.some((fault) => fault.kind === 'shorted');
    const isLost =
      isHidden || kind === 'outside' || (knobs.some(isScrew) && (kind === 'misfit' || kind === 'uncertain'));
    const asksOther = this.#isWide
      ? farthest !== null && farthest < DETUNING.near
      : isLost || (farthest ?? 0) > DETUNING.far;
    this.#count = asksOther ? this.#count + 1 : 0;
    if (this.#count < LEAST_SWEEPS) return false;
    [this.#isWide, this.#count] = [!this.#isWide, 0];
    return true;
  }
}
